package sandbox

import (
	"crypto/rand"
	"crypto/rsa"
	"net/http"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/auth/role"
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

// anonymousIssuerPath follows the server's URL in the issuer of anonymous users' tokens.
const anonymousIssuerPath = "/pc/rest"

// assemble builds a server or an instance around its store. An instance takes what it can share from s.parent.
func (s *Server) assemble(catalogue role.Catalogue) error {
	s.TokenURL = s.URL + s.hubPath() + "/v1/token"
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
	handler := &control.Handler{
		Guard:     control.Guard{Disabled: s.config.NoControl, Token: s.config.ControlToken, LoopbackBind: s.listener.loopback},
		Backend:   backend{s},
		Instances: s.instances,
		BasePath:  s.basePath,
		Catalogue: catalogue,
		Clock:     &clock.Clock{},
		Recorder:  &recorder.Recorder{},
		Usage:     &usage.Tally{},
		App:       s.config.App,
		Run:       rand.Text(),
		FullPaths: s.refused.Has(lenient.ShortPath),
	}
	if s.parent != nil {
		handler.Instances = noInstances{}
		handler.Recorder = s.parent.control.Recorder.NewSibling()
		handler.Usage = s.parent.control.Usage
	}
	return handler
}

// assembleHub creates the hub, and returns the only information that the API gets about it.
func (s *Server) assembleHub() (auth.Issuer, error) {
	config := s.config
	var key *rsa.PrivateKey
	var keyOwner *hub.Hub
	var err error
	if s.parent != nil {
		keyOwner = s.parent.hub
		s.people = s.parent.people
	} else {
		if key, err = config.Hub.signingKey(); err != nil {
			return auth.Issuer{}, err
		}
		s.people = s.directory.people(config)
	}
	clients, serviceAccounts := s.registerClients()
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
		SharesKeyWith: keyOwner,
		Now:           s.control.Clock.Now,
		Strict:        config.Strict,
		Refuse:        config.Refuse,
	})
	return auth.Issuer{URL: s.Issuer, Audience: config.Hub.Audience, Keys: s.hub, ServiceAccounts: serviceAccounts}, err
}

func (s *Server) assembleAPI(ownIssuer auth.Issuer, catalogue role.Catalogue) error {
	config := s.config
	hooks := s.hooks(catalogue)
	var sharesWith *api.API
	var err error
	if s.parent != nil {
		sharesWith = s.parent.api
		s.trusted = s.parent.trusted // with the keys that it has fetched
	} else {
		if s.trusted, err = config.trustedIssuers(ownIssuer); err != nil {
			return err
		}
		if hooks.Effects, err = config.declaredEffects(); err != nil {
			return err
		}
	}
	plugin := config.Plugin
	if plugin == nil {
		plugin = s.directory.proxies
	}
	hooks.ReplacesCodes = config.typelistsFile.node != nil
	s.api, err = api.New(api.Config{
		Auth: auth.Config{
			App:         auth.App(config.App),
			Issuers:     append([]auth.Issuer{ownIssuer}, s.trusted...),
			Deployment:  config.Deployment,
			Roles:       s.roles.Current,
			Accounts:    s.directory.accounts(),
			ExpandToken: s.expandTokenPlugin(),
			Strategies:  s.directory.strategies,
			Now:         s.control.Clock.Now,
		},
		Sessions:          &session.Manager{Users: s.directory.internal, Plugin: plugin, Now: s.control.Clock.Now},
		Store:             s.store,
		Logger:            config.Logger,
		TokenURL:          s.hubPath() + "/v1/token",
		SignInURL:         s.hubPath() + "/v1/authorize",
		AnonymousIssuer:   s.URL + anonymousIssuerPath,
		AnonymousLifetime: config.Hub.TokenLifetime,
		Definitions:       config.Definitions,
		Typelists:         config.Typelists,
		Strict:            config.Strict,
		Refuse:            config.Refuse,
		SharesWith:        sharesWith,
		Hooks:             hooks,
	})
	return err
}

// loadData loads the data file. A reset returns the store to this state.
func (s *Server) loadData() error {
	if s.parent != nil && s.config.Data == nil { // the store already has the server's data
		return nil
	}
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
	table := &faults.Table{IsHubPath: s.hub.Handles, ClientOf: s.clientOf, Stopping: s.stopping, Timeout: requestTimeout}
	table.Endpoints = catalogue.Endpoints
	s.control.Faults = table
	hooks := trace.Hooks{Learn: s.config.Learn, KeyGeneration: s.keyGeneration.Load}
	if !s.config.NoControl {
		hooks.Intercept = table.OnAPI
		hooks.Record = s.control.Recorder.RecordWithRequest
		hooks.Use = s.control.Usage.Add
	}
	if s.learned != nil {
		hooks.Use = func(clientID string, uses []trace.Use) {
			s.control.Usage.Add(clientID, uses)
			s.learned.Add(clientID, uses)
		}
	}
	return hooks
}

// clientOf returns "" unless the signature of the request's token is valid.
func (s *Server) clientOf(r *http.Request) string {
	caller, _ := s.api.Features().Authenticate(r) // a refused caller has a client too
	return caller.ClientID
}
