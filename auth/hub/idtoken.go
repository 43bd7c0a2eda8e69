package hub

import (
	"cmp"
	"context"
	"crypto/sha256"
	"slices"

	"github.com/golang-jwt/jwt/v5"
)

// signIDToken creates an ID token (OpenID Connect Core section 2). The token has no cid or scp, so the API refuses it.
func (h *Hub) signIDToken(access Grant, signedIn *signIn, accessToken, nonce string) (string, error) {
	claims := h.users[signedIn.username].standardClaims(access.Scopes)
	claims["aud"] = access.ClientID
	claims["auth_time"] = signedIn.time.Unix()
	claims["at_hash"] = digest(accessToken, sha256.Size/2)
	claims["cid"] = nil
	claims["scp"] = nil
	if nonce != "" {
		claims["nonce"] = nonce
	}
	return h.Sign(Grant{Subject: signedIn.username, Lifetime: access.Lifetime, Claims: claims})
}

// standardClaims describes a user in an ID token and in userinfo (OpenID Connect Core sections 5.1 and 5.4).
func (u User) standardClaims(scopes []string) map[string]any {
	claims := map[string]any{
		"sub":                u.Username,
		"name":               cmp.Or(u.DisplayName, u.Username),
		"preferred_username": u.Username,
	}
	if u.Email != "" && slices.Contains(scopes, emailScope) {
		claims["email"] = u.Email
		claims["email_verified"] = true // the address comes from the configuration, not from the user
	}
	return claims
}

// idToken identifies the user and the client for which an ID token was issued.
type idToken struct {
	username string
	clientID string
}

// readIDToken accepts an ID token from this hub, even if it has expired. It refuses an access token
// explicitly, because the aud of an access token could also be a client ID.
func (h *Hub) readIDToken(ctx context.Context, token string) (idToken, bool) {
	claims, err := h.verify(ctx, token, jwt.WithoutClaimsValidation())
	isAccessToken := claims.ClientID != "" || len(claims.Scopes) > 0
	if err != nil || isAccessToken || len(claims.Audience) != 1 {
		return idToken{}, false
	}
	return idToken{username: claims.Subject, clientID: claims.Audience[0]}, true
}
