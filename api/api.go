// Package api serves Cloud API. Gin matches each request (internal/serving/router), and every request, also one for an
// unknown path or method, goes through the checks in internal/serving/pipeline. The package knows neither the hub nor the
// sandbox's control routes, and would run unchanged behind a real hub.
package api

import (
	"cmp"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/features"
	"github.com/cloudapi/cloudapi/api/internal/features/capture"
	"github.com/cloudapi/cloudapi/api/internal/features/learn"
	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/openapi"
	"github.com/cloudapi/cloudapi/api/internal/serving/anonymous"
	"github.com/cloudapi/cloudapi/api/internal/serving/async"
	"github.com/cloudapi/cloudapi/api/internal/serving/effects"
	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/session"
)

// Config holds the API's settings and dependencies. Auth, Sessions, Store, Logger and TokenURL are required.
type Config struct {
	Auth     auth.Config
	Sessions *session.Manager
	Store    domain.Store
	Logger   *slog.Logger
	// TokenURL is where the API definitions tell clients to get a token.
	TokenURL string
	// SignInURL, if set, is where the API definitions send a user to sign in.
	SignInURL string
	// AnonymousIssuer is the iss claim of the tokens that PolicyCenter issues to callers who open an account without
	// credentials. If it is empty, accounts cannot be opened anonymously. AnonymousLifetime defaults to an hour.
	AnonymousIssuer   string
	AnonymousLifetime time.Duration
	// Definitions, if not nil, are served in addition to the built-in APIs. Roles must be compiled against their Catalogue.
	Definitions *Definitions
	// Typelists adds codes to typelists, by typelist name. A typelist that accepted any code then accepts only these codes.
	Typelists map[string][]domain.Typekey
	// Strict refuses requests that this server otherwise accepts, but that a tenant would probably refuse.
	Strict bool
	// Refuse names additional leniencies to refuse, or "all". See docs/fidelity.md.
	Refuse []string
	// SharesWith, if set, is an API with the same Definitions, Typelists, URLs for tokens, and effects. The new API shares its model,
	// its rendered definitions and its limit on uploads, and so costs little time and memory.
	SharesWith *API
	// Hooks is for package sandbox.
	Hooks trace.Hooks
}

// API is an http.Handler.
type API struct {
	config    Config
	model     *model
	columns   []domain.Column
	pipeline  *pipeline.Pipeline
	explainer *explain.Server
	history   *capture.History
	redaction *capture.Model
	features  *features.Server
}

// New returns the API. It takes Gin out of debug mode, which prints to standard output.
func New(config Config) (*API, error) {
	if config.SharesWith != nil {
		return newAPI(config, config.SharesWith.model)
	}
	model, err := config.Definitions.modelWith(config.Typelists, config.Hooks.ReplacesCodes)
	if err != nil {
		return nil, err
	}
	return newAPI(config, model)
}

func newAPI(config Config, model *model) (*API, error) {
	if config.Sessions == nil || config.Store == nil || config.Logger == nil {
		return nil, errors.New("the API needs sessions, a store and a logger")
	}
	anonymousIssuer := newAnonymousIssuer(config)
	if anonymousIssuer != nil {
		config.Auth.Issuers = append(slices.Clone(config.Auth.Issuers), anonymousIssuer.Trusted())
	}
	authenticator, err := auth.NewAuthenticator(config.Auth)
	if err != nil {
		return nil, err
	}
	refused, err := lenient.NewRefused(config.Strict, config.Refuse)
	if err != nil {
		return nil, err
	}
	catalogue := model.catalogue
	a := &API{
		config:    config,
		model:     model,
		explainer: &explain.Server{App: config.Auth.App, Roles: config.Auth.Roles, Catalogue: catalogue},
	}
	a.history = &capture.History{Server: a.explainer}
	a.pipeline = &pipeline.Pipeline{
		Authenticator:   authenticator,
		Sessions:        config.Sessions,
		Store:           config.Store,
		Catalogue:       catalogue,
		Router:          model.router(config.Auth.App),
		Logger:          config.Logger,
		AnonymousIssuer: anonymousIssuer,
		HasDefinitions:  config.Definitions != nil,
		Refused:         refused,
		IsProduction:    config.Auth.Deployment.PlanetClass == "prod",
	}
	a.features = &features.Server{Pipeline: a.pipeline, Explainer: a.explainer}
	if config.SharesWith != nil {
		a.share(config.SharesWith)
	} else if err := a.buildShareable(); err != nil {
		return nil, err
	}
	if store, keepsIndexes := config.Store.(domain.Indexer); keepsIndexes {
		store.Index(a.columns)
	}
	if config.Hooks.Learn {
		allPowerful, err := a.features.AllPowerfulCaller()
		if err != nil {
			return nil, err
		}
		a.pipeline.RolesOf = learn.RolesOf(allPowerful)
	}
	return a, nil
}

// buildShareable builds the parts that other APIs can share.
func (a *API) buildShareable() error {
	catalogue := a.model.catalogue
	a.columns = catalogue.Columns()
	a.redaction = capture.NewModel(a.pipeline.Router, catalogue)
	a.pipeline.Budget = request.NewBudget()
	a.pipeline.AsyncRequests = async.NewStore()
	a.pipeline.Documents = sync.OnceValues(a.buildDefinitions)
	a.features.AllPowerfulCaller = sync.OnceValues(func() (*auth.Caller, error) { return learn.AllPowerfulCaller(catalogue) })
	compiled, warnings, err := effects.Compile(a.config.Hooks.Effects, catalogue, a.config.Sessions.Users)
	if err != nil {
		return err
	}
	a.pipeline.Effects = compiled
	for _, warning := range warnings {
		a.config.Logger.Warn(warning)
	}
	a.warnOfMisspeltTypelists()
	return nil
}

func (a *API) share(other *API) {
	a.columns = other.columns
	a.redaction = other.redaction
	a.pipeline.Budget = other.pipeline.Budget
	a.pipeline.AsyncRequests = other.pipeline.AsyncRequests.NewSibling()
	a.pipeline.Documents = other.pipeline.Documents
	a.features.AllPowerfulCaller = other.features.AllPowerfulCaller
	a.pipeline.Effects = other.pipeline.Effects
}

// Features is how package sandbox reaches dry runs, the data file and examples. Its result is internal, and changes between releases.
func (a *API) Features() *features.Server { return a.features }

// newAnonymousIssuer returns nil for an application that has no anonymous users.
func newAnonymousIssuer(config Config) *anonymous.Issuer {
	if config.Auth.App != auth.PolicyCenter || config.AnonymousIssuer == "" || len(config.Auth.Issuers) == 0 {
		return nil
	}
	issuer := &anonymous.Issuer{
		URL:           config.AnonymousIssuer,
		Audience:      config.Auth.Issuers[0].Audience,
		Lifetime:      cmp.Or(config.AnonymousLifetime, time.Hour),
		Deployment:    config.Auth.Deployment,
		Now:           config.Auth.Now,
		KeyGeneration: config.Hooks.KeyGeneration,
		FirstKey:      sync.OnceValues(anonymous.GenerateKey),
	}
	if other := config.SharesWith; other != nil && other.pipeline.AnonymousIssuer != nil {
		issuer.FirstKey = other.pipeline.AnonymousIssuer.FirstKey
	}
	if issuer.Now == nil {
		issuer.Now = time.Now
	}
	return issuer
}

// buildDefinitions lists a service's scopes only if the hub requires them, because Swagger UI cannot then get a token without them.
func (a *API) buildDefinitions() (map[string]pipeline.Document, error) {
	config := a.config.Auth
	hub := openapi.Hub{TokenURL: a.config.TokenURL, SignInURL: a.config.SignInURL}
	// A strategy's scope is not offered: a token always gets that of its user, and the hub refuses any other.
	hub.UserScopes = append(config.Deployment.Scopes(), "openid")
	if a.pipeline.Refused.Has(lenient.ScopeOmitted) {
		hub.Scopes = append(config.Deployment.Scopes(), config.App.ServiceScope(), config.App.UserContextScope())
		for name := range config.Roles().Names() {
			hub.Scopes = append(hub.Scopes, config.App.RoleScope(name))
		}
	}
	builtIn := builtin.CatalogueWith(a.config.Typelists, a.config.Hooks.ReplacesCodes)
	texts, err := openapi.Build(builtIn, a.config.Definitions.loaded(), hub)
	return pipeline.NewDocuments(texts, a.model.catalogue), err
}

// warnOfMisspeltTypelists warns only about likely typos. Other unused typelists are fine, because a client may just read them.
func (a *API) warnOfMisspeltTypelists() {
	if a.config.Hooks.ReplacesCodes { // the names come from a tenant
		return
	}
	for name := range a.config.Typelists {
		if nearest, isTypo := suggest.Nearest(name, a.pipeline.Catalogue.Typelists.Used()); isTypo && nearest != name {
			a.config.Logger.Warn("no attribute has the typelist " + safetext.Quote(name) +
				"; did you mean " + safetext.Quote(nearest) + "?")
		}
	}
}

// Catalogue returns the endpoints, fields and special permissions that roles are compiled against.
func Catalogue() role.Catalogue { return builtInModel().catalogue.ForRoles() }
