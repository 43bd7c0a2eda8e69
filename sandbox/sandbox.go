// Package sandbox wires the hub, the API, the store and the control routes into one server. It is the
// only place where the parts meet: the binary and sandboxtest both start with New.
package sandbox

import (
	"cmp"
	"net/http"
	"sync"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain/memstore"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/tree"
	"github.com/cloudapi/cloudapi/sandbox/internal/clock"
	"github.com/cloudapi/cloudapi/sandbox/internal/control"
	"github.com/cloudapi/cloudapi/sandbox/internal/faults"
	"github.com/cloudapi/cloudapi/sandbox/internal/liveroles"
	"github.com/cloudapi/cloudapi/sandbox/internal/recorder"
	"github.com/cloudapi/cloudapi/sandbox/internal/usage"
	"github.com/cloudapi/cloudapi/session"
)

// Server is a running sandbox. Servers share nothing, so one process can run many.
type Server struct {
	// URL is where the server is reached, such as http://127.0.0.1:8080.
	URL string
	// Issuer is the iss of its tokens, and TokenURL where a client gets one.
	Issuer   string
	TokenURL string

	config    Config
	directory *directory
	people    []hub.User
	roles     *liveroles.Roles
	store     *memstore.Store
	hub       *hub.Hub
	api       *api.API
	control   *control.Handler
	public    http.Handler // all but the control routes

	listener   *listener
	stopping   chan struct{}
	stopOnce   sync.Once
	background sync.WaitGroup
}

// New loads and checks everything that config names, binds the port, and serves until Close.
func New(config Config) (*Server, error) {
	config, err := config.withDefaults()
	if err != nil {
		return nil, err
	}
	if config.Definitions, err = config.LoadDefinitions(); err != nil {
		return nil, err
	}
	s := &Server{config: config, stopping: make(chan struct{})}
	s.reportDefinitions()
	catalogue := config.Definitions.Catalogue()
	watchRoles, err := s.loadRoles(catalogue)
	if err != nil {
		return nil, err
	}
	if s.directory, err = newDirectory(config, s.roles.Current()); err != nil {
		return nil, err
	}
	// The default issuer holds the port, so the rest has to wait for the bind.
	if s.listener, err = listen(config); err != nil {
		return nil, err
	}
	s.URL = s.listener.url
	if err := s.assemble(catalogue); err != nil {
		s.listener.abandon()
		return nil, err
	}

	s.warn()
	if watchRoles != nil {
		s.background.Go(func() { watchRoles(s.stopping) })
	}
	s.listener.serve(s, &s.background)
	return s, nil
}

func (s *Server) loadRoles(catalogue role.Catalogue) (watch func(stop <-chan struct{}), err error) {
	s.roles = &liveroles.Roles{Catalogue: catalogue, Logger: s.config.Logger}
	switch s.roles.BuiltIn, err = s.config.builtInRoles(s.config.Definitions); {
	case err != nil:
		return nil, err
	case s.config.RolesFS != nil:
		return nil, s.roles.Load(liveroles.Folder{Name: "roles", Files: s.config.RolesFS})
	}
	folders := s.config.MoreRolesDirs
	if s.config.RolesDir != "" {
		folders = append([]string{s.config.RolesDir}, folders...)
	}
	if len(folders) == 0 {
		return nil, nil
	}
	return s.roles.Follow(folders)
}

func (s *Server) assemble(catalogue role.Catalogue) error {
	config, app := s.config, auth.App(s.config.App)
	hubPath := "/oauth2/" + config.Hub.ServerID
	tokenPath := hubPath + "/v1/token"
	s.Issuer, s.TokenURL = cmp.Or(config.Hub.Issuer, s.URL+hubPath), s.URL+tokenPath
	s.store = memstore.New(s.directory.internal, config.MaxStoredBytes)
	s.control = &control.Handler{
		Guard:   control.Guard{Disabled: config.NoControl, Token: config.ControlToken, LoopbackBind: s.listener.loopback},
		Backend: backend{s}, Catalogue: catalogue, Clock: &clock.Clock{}, Recorder: &recorder.Recorder{}, Usage: &usage.Tally{},
		App: config.App, Strict: config.Strict,
	}
	now := s.control.Clock.Now

	key, err := config.Hub.signingKey()
	if err != nil {
		return err
	}
	clients, serviceAccounts := s.registerClients()
	s.people = s.directory.people(config)
	if s.hub, err = hub.New(hub.Config{
		App: app, Issuer: s.Issuer, Audience: config.Hub.Audience, Deployment: config.Deployment,
		Clients: clients, TokenLifetime: config.Hub.TokenLifetime, Key: key, Now: now, Strict: config.Strict,
		Users: s.people, Strategies: s.directory.strategies,
	}); err != nil {
		return err
	}
	issuers, err := config.issuers(auth.Issuer{URL: s.Issuer, Audience: config.Hub.Audience, Keys: s.hub, ServiceAccounts: serviceAccounts})
	if err != nil {
		return err
	}

	plugin := config.Plugin
	if plugin == nil {
		plugin = s.directory.proxies
	}
	if s.api, err = api.New(api.Config{
		Auth: auth.Config{
			App: app, Issuers: issuers, Deployment: config.Deployment, Now: now,
			Roles: s.roles.Current, Accounts: s.directory.accounts(), Strategies: s.directory.strategies,
		},
		Sessions: &session.Manager{Users: s.directory.internal, Plugin: plugin, Now: now},
		Store:    s.store, Logger: config.Logger, TokenURL: tokenPath, Hooks: s.hooks(catalogue),
		Definitions: config.Definitions, Typelists: config.Typelists, Strict: config.Strict, SignInURL: hubPath + "/v1/authorize",
		AnonymousIssuer: s.URL + "/pc/rest", AnonymousLifetime: config.Hub.TokenLifetime,
	}); err != nil {
		return err
	}
	s.public = s.withCORS(http.HandlerFunc(s.servePublic))

	if data := config.dataFile(); data != nil {
		if err = s.api.LoadData(data, s.directory.proxies.Default); err == nil && data.Root.Kind == tree.Null {
			config.Logger.Warn("the data file is empty, so the server has no records", "file", data.Name)
		}
	}
	s.config.Data = nil // it may be large, and the store has it now
	s.store.Mark()
	return err
}

// hooks joins the API to the control routes.
func (s *Server) hooks(catalogue role.Catalogue) trace.Hooks {
	s.control.Faults = &faults.Table{IsHubPath: s.hub.Handles, Stopping: s.stopping, Timeout: requestTimeout}
	for _, endpoint := range catalogue.Endpoints {
		s.control.Faults.APITemplates = append(append(s.control.Faults.APITemplates, endpoint.Path), endpoint.Aliases...)
	}
	if s.config.NoControl {
		return trace.Hooks{Learn: s.config.Learn}
	}
	return trace.Hooks{Learn: s.config.Learn, Intercept: s.control.Faults.OnAPI, Record: s.control.Recorder.Record, Use: s.control.Usage.Add}
}

// Scopes returns all that a service is registered for, which a strict hub wants it to ask for. It is nil for any other client.
func (s *Server) Scopes(clientID string) []string {
	for _, client := range s.directory.clients {
		if client.ID == clientID && !client.isPublic() {
			return s.hub.ClientGrant(client.registration()).Scopes
		}
	}
	return nil
}

func (s *Server) warn() {
	s.warnOfUnexpandedSecrets()
	if s.config.Learn {
		s.config.Logger.Warn("learn mode: endpoint and field checks are NOT enforced for services and signed-in users; " +
			"`cloudapi roles suggest` prints the role that they need")
	}
	if !s.listener.loopback && s.directory.usesSampleSecret() {
		s.config.Logger.Warn("the server is not bound to loopback and uses the sample secrets, which are public: anyone who reaches it can sign in; set samples: false", "addr", s.config.Addr)
	}
}
