// Package hub issues tokens, as Guidewire Hub does. A service exchanges its client ID and secret for a JWT, and a
// person gets one by signing in. A Hub is a plain http.Handler. The API knows nothing about it except its public keys.
package hub

import (
	"cmp"
	"crypto/rsa"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/internal/web/redirect"
)

// Config describes a hub. App, Issuer, Audience and Now are required.
type Config struct {
	App        auth.App
	Issuer     string
	Audience   string
	Deployment auth.Deployment
	Clients    []Client
	// Users are the people who can get tokens. Strategies holds the strategies that a sign-in may request.
	// It defaults to the built-in strategies.
	Users      []User
	Strategies *access.Registry
	// TokenLifetime defaults to an hour.
	TokenLifetime time.Duration
	// Key signs the tokens. If it is nil, the hub generates a key.
	Key *rsa.PrivateKey
	// SharesKeyWith, if set, replaces Key with that hub's first key. The key has another ID here, so neither hub accepts the other's tokens.
	SharesKeyWith *Hub
	Now           func() time.Time
	// Strict refuses a request that has no scope, and a request that sends client credentials both by HTTP Basic and in the form.
	Strict bool
	// Refuse lists individual leniencies to refuse: scope_omitted, two_client_credentials, logout_redirect, or "all". A leniency
	// is something that this hub accepts but that a tenant's hub would probably refuse.
	Refuse []string
}

// Client is a registered service, or an application in which people sign in.
type Client struct {
	ID               string
	Secret           string
	Roles            []string
	AllowUserContext bool
	// TokenLifetime defaults to Config.TokenLifetime.
	TokenLifetime time.Duration
	// RedirectURIs are the allowed redirects after a sign-in. A client with RedirectURIs and no Secret is a public client.
	RedirectURIs []string
	// PostLogoutRedirectURIs are the allowed redirects after a sign-out, in addition to RedirectURIs.
	PostLogoutRedirectURIs []string
}

func (c Client) isPublic() bool { return c.Secret == "" && len(c.RedirectURIs) > 0 }

// User is a person who can get a token.
type User struct {
	Username    string
	DisplayName string
	// Email is included in the ID token and in userinfo if the client requests the scope email.
	Email string
	// Password is needed to sign in. If Sample is set, the sign-in page shows the password to everyone.
	Password string
	Sample   bool
	// Strategy is the scope that selects the user's strategy, such as pc_username. Claims holds the strategy's IDs, and any groups.
	Strategy string
	Claims   map[string]any
}

// Hub is a token issuer. It is safe for concurrent use.
type Hub struct {
	config        Config
	clients       map[string]Client
	users         map[string]User
	ring          *keyRing
	issuerPath    string // without a trailing slash
	refused       lenient.Refused
	routes        []route
	codes         *tickets
	refreshTokens *tickets
}

// New returns a hub.
func New(config Config) (*Hub, error) {
	issuer, err := url.Parse(config.Issuer)
	if err != nil || issuer.Host == "" {
		return nil, fmt.Errorf("the issuer %q is not an absolute URL", config.Issuer)
	}
	if !config.App.Valid() || config.Audience == "" || config.Now == nil {
		return nil, errors.New("a hub needs an application, an audience and a clock")
	}
	config.TokenLifetime = cmp.Or(config.TokenLifetime, time.Hour)
	if config.Strategies == nil {
		if config.Strategies, err = access.NewRegistry(); err != nil {
			return nil, err
		}
	}
	refused, err := lenient.NewRefused(config.Strict, config.Refuse)
	if err != nil {
		return nil, err
	}
	h := &Hub{
		refused:       refused,
		config:        config,
		clients:       map[string]Client{},
		users:         map[string]User{},
		issuerPath:    strings.TrimRight(issuer.Path, "/"),
		codes:         newTickets(),
		refreshTokens: newTickets(),
	}
	for _, client := range config.Clients {
		for _, uri := range slices.Concat(client.RedirectURIs, client.PostLogoutRedirectURIs) {
			if err := redirect.Check(uri); err != nil {
				return nil, fmt.Errorf("the redirect URI %q %w", uri, err)
			}
		}
		h.clients[client.ID] = client
	}
	for _, user := range config.Users {
		h.users[user.Username] = user
	}
	h.routes = h.newRoutes()
	if config.SharesKeyWith != nil {
		h.ring = config.SharesKeyWith.ring.withNewKeyID()
	} else {
		h.ring = newKeyRing(config.Key)
	}
	return h, nil
}

// Reset invalidates every authorization code and refresh token.
func (h *Hub) Reset() {
	h.codes.clear()
	h.refreshTokens.clear()
}
