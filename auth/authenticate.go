package auth

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/web/secret"
)

// Config is what an Authenticator needs. App, Issuers and Roles are required.
type Config struct {
	App        App
	Issuers    []Issuer
	Deployment Deployment
	// Roles is asked on every call, so a change of roles reaches tokens that are already in use.
	Roles func() *role.Set
	// Accounts has the internal users, by user name.
	Accounts map[string]Account
	// Strategies defaults to the built-in ones, and Now to time.Now.
	Strategies *access.Registry
	Now        func() time.Time
}

// Account is how an internal user signs in, and with which roles.
type Account struct {
	Password string // without one, the user cannot use Basic
	Roles    []string
	// Unrestricted makes the user's Party unrestricted. Such a user can never be the user in GW-User-Context.
	Unrestricted bool
}

// Authenticator recognises callers. It is safe for concurrent use.
type Authenticator struct {
	config   Config
	verifier *verifier
}

// NewAuthenticator checks a Config.
func NewAuthenticator(config Config) (*Authenticator, error) {
	if !config.App.Valid() {
		return nil, fmt.Errorf("the application must be pc, cc or bc, not %q", config.App)
	}
	if config.Roles == nil {
		return nil, errors.New("roles are needed")
	}
	if config.Now == nil {
		config.Now = time.Now
	}
	var err error
	if config.Strategies == nil {
		if config.Strategies, err = access.NewRegistry(); err != nil {
			return nil, err
		}
	}
	verifier, err := newVerifier(config.Issuers, config.Deployment, config.Now)
	if err != nil {
		return nil, err
	}
	return &Authenticator{config, verifier}, nil
}

// Authenticate reads the Authorization and GW-User-Context headers. Its error is a *Refusal; the Caller
// that comes with one has no role, and at most the Subject and ClientID for the log.
func (a *Authenticator) Authenticate(request *http.Request) (*Caller, error) {
	r := callerBuilder{Config: &a.config, roles: a.config.Roles(), caller: &Caller{}}
	err := a.readCredentials(&r, request)
	if contexts := request.Header[userContextHeader]; err == nil && len(contexts) > 0 {
		err = r.userContext(contexts)
	}
	if err != nil {
		return &Caller{Subject: r.caller.Subject, ClientID: r.caller.ClientID}, err
	}
	return r.caller, nil
}

func (a *Authenticator) readCredentials(r *callerBuilder, request *http.Request) error {
	headers := request.Header["Authorization"]
	if len(headers) == 0 {
		r.unauthenticated()
		return nil
	}
	if len(headers) > 1 {
		return refuse(CredentialsMalformed, "The Authorization header is repeated. Send it once.")
	}
	scheme, credentials, _ := strings.Cut(headers[0], " ")
	if strings.EqualFold(scheme, "Bearer") {
		token, err := a.verifier.verify(request.Context(), strings.TrimLeft(credentials, " "))
		if token != nil {
			r.caller.Subject = token.registered.Subject
			r.caller.ClientID = token.clientID
			r.caller.Scopes = token.scopes
		}
		if err != nil {
			return err
		}
		return r.tokenHolder(token)
	}
	username, password, isBasic := request.BasicAuth()
	if !isBasic {
		return refuse(CredentialsMalformed, `The Authorization header must be "Bearer" and a token, or "Basic" and base64 of user:password.`)
	}
	if !secret.Matches(password, a.config.Accounts[username].Password) {
		return refuse(CredentialsInvalid, "The user name or password is wrong. A client ID and secret go to the hub, for a token, and not to the API.")
	}
	return r.internalUser(BasicUser, username)
}
