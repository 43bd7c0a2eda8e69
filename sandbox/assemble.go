package sandbox

import (
	"cmp"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain/memstore"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/sandbox/internal/clock"
	"github.com/cloudapi/cloudapi/sandbox/internal/control"
	"github.com/cloudapi/cloudapi/sandbox/internal/faults"
	"github.com/cloudapi/cloudapi/sandbox/internal/recorder"
	"github.com/cloudapi/cloudapi/sandbox/internal/usage"
	"github.com/cloudapi/cloudapi/session"
)

func (s *Server) assemble(catalogue role.Catalogue) error {
	s.Issuer = cmp.Or(s.config.Hub.Issuer, s.URL+s.hubPath())
	s.TokenURL = s.URL + s.hubPath() + "/v1/token"
	s.store = memstore.New(s.directory.internal, s.config.MaxStoredBytes)
	s.control = s.newControl(catalogue)

	ownIssuer, err := s.assembleHub()
	if err != nil {
		return err
	}
	if err := s.assembleAPI(ownIssuer, catalogue); err != nil {
		return err
	}
	s.engine = s.newEngine()
	return s.loadData()
}

func (s *Server) hubPath() string { return "/oauth2/" + s.config.Hub.ServerID }

func (s *Server) newControl(catalogue role.Catalogue) *control.Handler {
	return &control.Handler{
		Guard:     control.Guard{Disabled: s.config.NoControl, Token: s.config.ControlToken, LoopbackBind: s.listener.loopback},
		Backend:   backend{s},
		Catalogue: catalogue,
		Clock:     &clock.Clock{},
		Recorder:  &recorder.Recorder{},
		Usage:     &usage.Tally{},
		App:       s.config.App,
		FullPaths: s.refused.Has(lenient.ShortPath),
	}
}

// assembleHub creates the hub, and returns the only information that the API gets about it.
func (s *Server) assembleHub() (auth.Issuer, error) {
	config := s.config
	key, err := config.Hub.signingKey()
	if err != nil {
		return auth.Issuer{}, err
	}
	clients, serviceAccounts := s.registerClients()
	s.people = s.directory.people(config)
	s.hub, err = hub.New(hub.Config{
		App:           auth.App(config.App),
		Issuer:        s.Issuer,
		Audience:      config.Hub.Audience,
		Deployment:    config.Deployment,
		Clients:       clients,
		Users:         s.people,
		Strategies:    s.directory.strategies,
		TokenLifetime: config.Hub.TokenLifetime,
		Key:           key,
		Now:           s.control.Clock.Now,
		Strict:        config.Strict,
		Refuse:        config.Refuse,
	})
	return auth.Issuer{URL: s.Issuer, Audience: config.Hub.Audience, Keys: s.hub, ServiceAccounts: serviceAccounts}, err
}

func (s *Server) assembleAPI(ownIssuer auth.Issuer, catalogue role.Catalogue) error {
	config := s.config
	issuers, err := config.issuers(ownIssuer)
	if err != nil {
		return err
	}
	plugin := config.Plugin
	if plugin == nil {
		plugin = s.directory.proxies
	}
	hooks := s.hooks(catalogue)
	if hooks.Effects, err = config.declaredEffects(); err != nil {
		return err
	}
	s.api, err = api.New(api.Config{
		Auth: auth.Config{
			App:        auth.App(config.App),
			Issuers:    issuers,
			Deployment: config.Deployment,
			Roles:      s.roles.Current,
			Accounts:   s.directory.accounts(),
			Strategies: s.directory.strategies,
			Now:        s.control.Clock.Now,
		},
		Sessions:          &session.Manager{Users: s.directory.internal, Plugin: plugin, Now: s.control.Clock.Now},
		Store:             s.store,
		Logger:            config.Logger,
		TokenURL:          s.hubPath() + "/v1/token",
		SignInURL:         s.hubPath() + "/v1/authorize",
		AnonymousIssuer:   s.URL + "/pc/rest",
		AnonymousLifetime: config.Hub.TokenLifetime,
		Definitions:       config.Definitions,
		Typelists:         config.Typelists,
		Strict:            config.Strict,
		Refuse:            config.Refuse,
		Hooks:             hooks,
	})
	return err
}

// loadData loads the data file. A reset returns the store to this state.
func (s *Server) loadData() error {
	data := s.config.dataFile()
	s.config.Data = nil // it may be large, and has been read
	if data == nil {
		return nil
	}
	if err := s.api.Features().LoadData(data, s.directory.proxies.Default); err != nil {
		return err
	}
	for _, warning := range data.Warnings {
		s.config.Logger.Warn(warning.Error() + "; the record was loaded as it is, but a request with this value would be refused")
	}
	if data.Root.Kind == parsetree.Null {
		s.config.Logger.Warn("the data file is empty, so the server has no records", "file", data.Name)
	}
	s.store.Mark()
	return nil
}

// hooks connects the API to the control routes.
func (s *Server) hooks(catalogue role.Catalogue) trace.Hooks {
	s.control.Faults = &faults.Table{IsHubPath: s.hub.Handles, Stopping: s.stopping, Timeout: requestTimeout}
	for _, endpoint := range catalogue.Endpoints {
		s.control.Faults.APITemplates = append(s.control.Faults.APITemplates, endpoint.Path)
		s.control.Faults.APITemplates = append(s.control.Faults.APITemplates, endpoint.Aliases...)
	}
	hooks := trace.Hooks{Learn: s.config.Learn, KeyGeneration: s.keyGeneration.Load}
	if !s.config.NoControl {
		hooks.Intercept = s.control.Faults.OnAPI
		hooks.Record = s.control.Recorder.RecordWithRequest
		hooks.Use = s.control.Usage.Add
	}
	return hooks
}
