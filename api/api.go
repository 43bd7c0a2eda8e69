// Package api serves Cloud API over Gin. Every request, 404 and 405 too, goes through the stages in
// pipeline.go. The package knows neither the hub nor the control routes, and would run unchanged
// behind a real hub.
package api

import (
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/anonymous"
	"github.com/cloudapi/cloudapi/api/internal/builtin"
	"github.com/cloudapi/cloudapi/api/internal/datafile"
	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/openapi"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/session"
)

// Config is what the API is made from. Auth, Sessions, Store, Logger and TokenURL are required.
type Config struct {
	Auth     auth.Config
	Sessions *session.Manager
	Store    domain.Store
	Logger   *slog.Logger
	// TokenURL is where the API definitions tell clients to get a token.
	TokenURL string
	// SignInURL, if given, is where they send a person to sign in.
	SignInURL string
	// AnonymousIssuer is the iss of the tokens that PolicyCenter gives to callers who open an account with no
	// credentials. Without one, nobody can. AnonymousLifetime defaults to an hour.
	AnonymousIssuer   string
	AnonymousLifetime time.Duration
	// Definitions, if not nil, are served beside the built-in APIs. Roles must be compiled against their Catalogue.
	Definitions *Definitions
	// Typelists adds codes to typelists, by their name. It closes one in which any code would pass.
	Typelists map[string][]domain.Typekey
	// Strict refuses what passes here otherwise, and what a tenant would likely refuse.
	Strict bool
	// Hooks is for package sandbox.
	Hooks trace.Hooks
}

// API is an http.Handler.
type API struct {
	config        Config
	authenticator *auth.Authenticator
	anonymous     *anonymous.Issuer // nil if there are no anonymous users
	catalogue     *resource.Catalogue
	router        *router
	// rolesOf returns whose API roles decide a caller's calls. It is the one seam of learn mode.
	rolesOf      func(*auth.Caller) *auth.Caller
	unrestricted func() (*auth.Caller, error)
	budget       *request.Budget
	explaining   *explain.Server
	definitions  func() (map[string][][]byte, error)
	calls        sync.Pool
}

// New returns the API. It takes Gin out of debug mode, which prints to standard output.
func New(config Config) (*API, error) {
	catalogue, err := config.Definitions.model(config.Typelists)
	if err != nil {
		return nil, err
	}
	return newAPI(config, catalogue)
}

func newAPI(config Config, catalogue *resource.Catalogue) (*API, error) {
	if config.Sessions == nil || config.Store == nil || config.Logger == nil {
		return nil, errors.New("the API needs sessions, a store and a logger")
	}
	ownIssuer := newAnonymousIssuer(config)
	if ownIssuer != nil {
		config.Auth.Issuers = append(slices.Clone(config.Auth.Issuers), ownIssuer.Trusted())
	}
	authenticator, err := auth.NewAuthenticator(config.Auth)
	if err != nil {
		return nil, err
	}
	a := &API{
		config:        config,
		authenticator: authenticator,
		anonymous:     ownIssuer,
		catalogue:     catalogue,
		router:        newRouter(catalogue.Endpoints, config.Auth.App),
		rolesOf:       ownRoles,
		budget:        request.NewBudget(),
		explaining:    &explain.Server{App: config.Auth.App, Roles: config.Auth.Roles, Catalogue: catalogue},
		calls:         sync.Pool{New: func() any { return new(call) }},
	}
	a.definitions = sync.OnceValues(a.buildDefinitions)
	a.warnOfMisspeltTypelists()
	if store, keepsIndexes := config.Store.(domain.Indexer); keepsIndexes {
		store.Index(catalogue.Columns())
	}
	a.unrestricted = sync.OnceValues(func() (*auth.Caller, error) { return withEveryRight(catalogue) })
	if config.Hooks.Learn {
		standIn, err := a.unrestricted()
		if err != nil {
			return nil, err
		}
		a.rolesOf = standingIn(standIn)
	}
	return a, nil
}

// buildDefinitions offers a service's scopes only on a strict server, where Swagger UI gets no token without them.
func (a *API) buildDefinitions() (map[string][][]byte, error) {
	config := a.config.Auth
	hub := openapi.Hub{TokenURL: a.config.TokenURL, SignInURL: a.config.SignInURL}
	hub.UserScopes = append(config.Deployment.Scopes(), "openid")
	if config.Strategies != nil {
		for name := range config.Strategies.Names() {
			hub.UserScopes = append(hub.UserScopes, config.App.StrategyClaim(name))
		}
	}
	if a.config.Strict {
		hub.Scopes = append(config.Deployment.Scopes(), config.App.ServiceScope(), config.App.UserContextScope())
		for name := range config.Roles().Names() {
			hub.Scopes = append(hub.Scopes, config.App.RoleScope(name))
		}
	}
	return openapi.Build(builtin.Catalogue(a.config.Typelists), a.config.Definitions.loaded(), hub)
}

// warnOfMisspeltTypelists lets any other unused typelist pass: a client may only want to read it.
func (a *API) warnOfMisspeltTypelists() {
	for name := range a.config.Typelists {
		if nearest, isTypo := suggest.Nearest(name, a.catalogue.Typelists.Used()); isTypo && nearest != name {
			a.config.Logger.Warn("no attribute has the typelist " + safetext.Quote(name) + "; did you mean " + safetext.Quote(nearest) + "?")
		}
	}
}

// Catalogue returns the endpoints, fields and special permissions that roles are compiled against.
func Catalogue() role.Catalogue { return builtInModel().ForRoles() }

// LoadData stores the records of a data file, all of them or none. Those that name no author get this one.
// It is for package sandbox.
func (a *API) LoadData(file *userfile.File, author string) error {
	sessions := *a.config.Sessions
	sessions.Plugin = session.ProxyUsers{Default: author}
	actor, err := sessions.Open(&auth.Caller{})
	if err != nil {
		return err
	}
	return datafile.Load(file, datafile.Target{
		Catalogue: a.catalogue,
		Find:      a.findInFile(),
		Store:     a.config.Store,
		Users:     sessions.Users,
		Author:    actor,
	})
}

// findInFile also knows the built-in paths that a definition lacks, so that a data file opens with definitions as it does without.
func (a *API) findInFile() func(path string) (findings.Route, error) {
	replaced := sync.OnceValue(func() *router { return newRouter(a.catalogue.Replaced, a.config.Auth.App) })
	return func(path string) (findings.Route, error) {
		route, err := a.router.findURI(path)
		if err != nil || route.Endpoint != nil && route.Endpoint.HoldsChildren() {
			return route, err
		}
		return replaced().findURI(path)
	}
}
