package hub

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
)

// This file builds the claims of an access token, and signs them. For a service, withClient (token.go) first checks the client's
// secret. Then grantClientCredentials (servicegrant.go) calls ClientGrant, keeps only the requested scopes, and signs.

// Grant describes the contents of a token.
type Grant struct {
	Subject  string
	ClientID string
	Scopes   []string
	// Lifetime is negative for a token that has already expired.
	Lifetime time.Duration
	// Claims are added to the token, replacing any claim with the same name. A nil value removes a claim.
	Claims map[string]any
}

// NewGrant returns a grant with these scopes, the deployment's scopes, and the hub's token lifetime.
func (h *Hub) NewGrant(subject, clientID string, scopes ...string) Grant {
	return Grant{
		Subject:  subject,
		ClientID: clientID,
		Scopes:   slices.Concat(scopes, h.config.Deployment.Scopes()),
		Lifetime: h.config.TokenLifetime,
	}
}

// ClientGrant returns a grant with every scope that the client is registered for.
// For example, the scope cc.service names the resource access strategy, and scp.cc.Reader grants the API role Reader.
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

// UserGrant returns the grant for a user who signs in to a client.
func (h *Hub) UserGrant(user User, clientID string) Grant {
	grant := h.NewGrant(user.Username, clientID, user.Strategy)
	grant.Claims = maps.Clone(user.Claims)
	return grant
}

// Sign creates and signs the token for a grant. It does not check the grant, so code that can call Sign can impersonate anyone.
func (h *Hub) Sign(grant Grant) (string, error) {
	keys, err := h.ring.keys()
	if err != nil {
		return "", err
	}
	now := h.config.Now()
	claims := jwt.MapClaims{
		"iss": h.config.Issuer,
		"aud": h.config.Audience,
		"jti": uuid.NewString(),
		"iat": now.Unix(),
		"exp": expiry(now, grant.Lifetime),
		"sub": grant.Subject,
		"cid": grant.ClientID,
		"scp": grant.Scopes,
	}
	maps.Copy(claims, grant.Claims)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })

	newestKey := keys[0]
	token := jwt.NewWithClaims(jwt.SigningMethodRS256, claims)
	token.Header["kid"] = newestKey.ID // tells the API which public key verifies the signature
	return token.SignedString(newestKey.private)
}

// expiry rounds up to a whole second, so that a token lasts at least its expires_in.
// For a token that should already have expired, it rounds down.
func expiry(now time.Time, lifetime time.Duration) int64 {
	if lifetime > 0 {
		lifetime += time.Second - time.Nanosecond
	}
	return now.Add(lifetime).Unix()
}
