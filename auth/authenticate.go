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

// Config configures an Authenticator. App, Issuers and Roles are required.
type Config struct {
	App        App
	Issuers    []Issuer
	Deployment Deployment
	// Roles is called for every request, so a change to the roles also applies to tokens that are already in use.
	Roles func() *role.Set
	// Accounts holds the internal users, by user name.
	Accounts map[string]Account
	// ExpandToken, if not nil, adds groups and IDs to the tokens of external users.
	ExpandToken ExpandTokenPlugin
	// Strategies defaults to the built-in strategies, and Now defaults to time.Now.
	Strategies *access.Registry
	Now        func() time.Time
}

// Account holds the password and the roles of an internal user.
type Account struct {
	Password string // if empty, the user cannot use Basic authentication
	Roles    []string
	// Unrestricted makes the user's Party unrestricted. Such a user can never be the user in GW-User-Context.
	Unrestricted bool
}

// Authenticator identifies the caller of a request. It is safe for concurrent use.
type Authenticator struct {
	config Config
	tokens *tokenCache
}

// NewAuthenticator returns an Authenticator, or an error if the Config is not valid.
func NewAuthenticator(config Config) (*Authenticator, error) {
	if !config.App.Valid() {
		return nil, fmt.Errorf("the application must be pc, cc or bc, not %q", config.App)
	}
	if config.Roles == nil {
		return nil, errors.New("roles are required")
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
	tokens, err := newTokenCache(verifier, config.Now)
	if err != nil {
		return nil, err
	}
	return &Authenticator{config, tokens}, nil
}

// Authenticate identifies the caller from the Authorization and GW-User-Context headers.
//
// An error is always a *Refusal. The Caller that is returned with an error has no roles. It has at
// most a Subject, a ClientID and Expanded, for the log and the explanation.
func (a *Authenticator) Authenticate(request *http.Request) (*Caller, error) {
	r := callerBuilder{Config: &a.config, roles: a.config.Roles(), caller: &Caller{}}
	err := a.readCredentials(&r, request)
	if contexts := request.Header[userContextHeader]; err == nil && len(contexts) > 0 {
		err = r.userContext(contexts)
	}
	if err != nil {
		return &Caller{Subject: r.caller.Subject, ClientID: r.caller.ClientID, Expanded: r.caller.Expanded}, err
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
		token, err := a.tokens.verify(request.Context(), strings.TrimLeft(credentials, " "))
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
		return refuse(CredentialsInvalid,
			"The user name or password is wrong. If you have a client ID and secret, send them to the hub to get a token.")
	}
	return r.internalUser(BasicUser, username)
}
