// Package hub issues tokens: a client ID and a secret buy a JWT. It is a plain http.Handler in the
// shape of Guidewire Hub, and the API knows it only by its public keys.
package hub

import (
	"cmp"
	"crypto/rsa"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/cloudapi/cloudapi/auth"
)

// Config describes a hub. App, Issuer, Audience and Now are required.
type Config struct {
	App        auth.App
	Issuer     string
	Audience   string
	Deployment auth.Deployment
	Clients    []Client
	// TokenLifetime defaults to an hour.
	TokenLifetime time.Duration
	// Key signs the tokens. Without one, the hub makes its own.
	Key *rsa.PrivateKey
	Now func() time.Time
	// Strict refuses a request with no scope, and one with two kinds of client credentials.
	Strict bool
}

// Client is a registered service.
type Client struct {
	ID               string
	Secret           string
	Roles            []string
	AllowUserContext bool
	// TokenLifetime defaults to the hub's.
	TokenLifetime time.Duration
}

// Hub is a token issuer. It is safe for concurrent use.
type Hub struct {
	config     Config
	clients    map[string]Client
	ring       *keyRing
	issuerPath string // without a final slash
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
	h := &Hub{config: config, clients: map[string]Client{}, ring: newKeyRing(config.Key), issuerPath: strings.TrimRight(issuer.Path, "/")}
	for _, client := range config.Clients {
		h.clients[client.ID] = client
	}
	return h, nil
}

// Grant is what a token will say.
type Grant struct {
	Subject  string
	ClientID string
	Scopes   []string
	// Lifetime is negative for a token that has already expired.
	Lifetime time.Duration
	// Claims are added to the token's, or replace them. A nil value removes one.
	Claims map[string]any
}

// NewGrant returns a grant of these scopes and the deployment's, for the hub's token lifetime.
func (h *Hub) NewGrant(subject, clientID string, scopes ...string) Grant {
	return Grant{Subject: subject, ClientID: clientID, Scopes: slices.Concat(scopes, h.config.Deployment.Scopes()), Lifetime: h.config.TokenLifetime}
}

// ClientGrant returns a grant of all that the client is registered for.
func (h *Hub) ClientGrant(client Client) Grant {
	scopes := []string{h.config.App.ServiceScope()}
	for _, role := range client.Roles {
		scopes = append(scopes, h.config.App.RoleScope(role))
	}
	if client.AllowUserContext {
		scopes = append(scopes, h.config.App.UserContextScope())
	}
	grant := h.NewGrant(client.ID, client.ID, scopes...)
	grant.Lifetime = cmp.Or(client.TokenLifetime, grant.Lifetime)
	return grant
}

// Sign makes the token for a grant. It checks nothing: whoever can call it can be anyone.
func (h *Hub) Sign(grant Grant) (string, error) {
	keys, err := h.ring.keys()
	if err != nil {
		return "", err
	}
	now := h.config.Now()
	claims := jwt.MapClaims{
		"iss": h.config.Issuer, "aud": h.config.Audience, "jti": uuid.NewString(),
		"iat": now.Unix(), "exp": expiry(now, grant.Lifetime),
		"sub": grant.Subject, "cid": grant.ClientID, "scp": grant.Scopes,
	}
	maps.Copy(claims, grant.Claims)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	token := jwt.NewWithClaims(jwt.SigningMethodRS256, claims)
	token.Header["kid"] = keys[0].ID
	return token.SignedString(keys[0].private)
}

// expiry rounds up to a whole second, so that a token lasts at least its expires_in.
// One that is meant to have expired is rounded down.
func expiry(now time.Time, lifetime time.Duration) int64 {
	if lifetime > 0 {
		lifetime += time.Second - time.Nanosecond
	}
	return now.Add(lifetime).Unix()
}
