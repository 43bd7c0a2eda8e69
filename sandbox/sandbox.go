// Package sandbox combines the hub, the API, the store and the control routes into one server. No other package connects them: the
// cloudapi command and sandboxtest both call New.
package sandbox

import (
	"cmp"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/gin-gonic/gin"
	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain/memstore"
	"github.com/cloudapi/cloudapi/internal/rolefolder"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/sandbox/internal/control"
	"github.com/cloudapi/cloudapi/sandbox/internal/usage"
)

// Server is a running sandbox. Servers share nothing, so one process can run many.
type Server struct {
	// URL is the server's base URL, such as http://127.0.0.1:8080.
	URL string
	// Issuer is the iss claim of the server's tokens. TokenURL is where a client gets a token.
	Issuer   string
	TokenURL string

	config    Config
	refused   lenient.Refused
	directory *directory
	people    []hub.User
	roles     *rolefolder.Roles
	store     *memstore.Store
	hub       *hub.Hub
	api       *api.API
	control   *control.Handler
	engine    *gin.Engine
	// trusted has the issuers other than the hub and the API.
	trusted []auth.Issuer
	// learned has every call of the server and its instances, and no reset erases it. It is nil unless the server is learning.
	learned   *usage.Tally
	instances *instances
	// parent is the server that an instance belongs to, and basePath is the start of the instance's paths. Both are unset for a server.
	parent   *Server
	basePath string
	// keyGeneration counts the key rotations that invalidated all earlier tokens.
	keyGeneration atomic.Uint64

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
	if s.refused, err = config.refusedLeniencies(); err != nil {
		return nil, err
	}
	s.reportDefinitions()
	catalogue := config.Definitions.Catalogue()
	watchRoles, err := s.loadRoles(catalogue)
	if err != nil {
		return nil, err
	}
	if s.directory, err = newDirectory(config, s.roles.Current()); err != nil {
		return nil, err
	}
	// The default issuer URL contains the port, so the port must be bound before the hub and the API are created.
	if s.listener, err = listen(config); err != nil {
		return nil, err
	}
	s.URL = s.listener.url
	s.Issuer = cmp.Or(config.Hub.Issuer, s.URL+s.hubPath())
	s.store = memstore.New(s.directory.internal, config.MaxStoredBytes)
	s.instances = newInstances(s)
	if config.Learn {
		s.learned = &usage.Tally{}
	}
	if err := s.assemble(catalogue); err != nil {
		s.listener.abandon()
		return nil, err
	}

	s.warn()
	s.warnOfExpansionIssuers()
	if watchRoles != nil {
		s.background.Go(func() { watchRoles(s.stopping) })
	}
	s.listener.serve(s, &s.background)
	return s, nil
}

func (s *Server) loadRoles(catalogue role.Catalogue) (watch func(stop <-chan struct{}), err error) {
	s.roles = &rolefolder.Roles{Catalogue: catalogue, Logger: s.config.Logger}
	s.roles.BuiltIn, err = s.config.builtInRoles(s.config.Definitions)
	if err != nil {
		return nil, err
	}
	if s.config.RolesFS != nil {
		return nil, s.roles.Load(rolefolder.Folder{Name: "roles", Files: s.config.RolesFS})
	}
	folders := s.config.roleFolders()
	if len(folders) == 0 {
		return nil, nil
	}
	return s.roles.Watch(folders)
}

// Scopes returns every scope that a service is registered for. In strict mode, the hub requires a service to request its scopes.
// Scopes returns nil for a public or unknown client.
func (s *Server) Scopes(clientID string) []string {
	for _, client := range s.directory.clients {
		if client.ID == clientID && !client.isPublic() {
			return s.hub.ClientGrant(client.registration()).Scopes
		}
	}
	return nil
}

// LearnedRoles returns the smallest role file for each client that has called the server or one of its instances, by client ID.
// Unlike "cloudapi roles suggest", it includes the calls before a reset. It requires Config.Learn.
func (s *Server) LearnedRoles() (map[string]string, error) {
	if s.learned == nil {
		return nil, errors.New("the server is not in learn mode")
	}
	return s.learned.SuggestAll(s.control.Catalogue)
}

func (s *Server) warn() {
	s.warnOfUnexpandedSecrets()
	if s.config.Learn {
		s.config.Logger.Warn("learn mode: endpoint and field checks are NOT enforced for services and signed-in users; " +
			"`cloudapi roles suggest` prints the role that they need")
	}
	if !s.listener.loopback && s.directory.usesSampleSecret() {
		s.config.Logger.Warn("the server is not bound to loopback and uses the sample secrets, which are public: "+
			"anyone who can connect to it can sign in; set samples: false", "addr", s.config.Addr)
	}
}
