package hub

import (
	"net/http"
	"slices"
	"strings"

	"github.com/golang-jwt/jwt/v5"
)

// userInfo is the UserInfo endpoint (OpenID Connect Core section 5.3). It accepts any access token that this hub issued to a user.
func (h *Hub) userInfo(r *http.Request) Answer {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		missing := refusal(http.StatusUnauthorized, invalidRequest, `Send a user's access token, as "Authorization: Bearer TOKEN".`)
		missing.challenge = `Bearer realm="hub"`
		return missing
	}
	claims, err := h.verify(r.Context(), strings.TrimSpace(token),
		jwt.WithAudience(h.config.Audience), jwt.WithExpirationRequired(), jwt.WithTimeFunc(h.config.Now))
	user, known := h.users[claims.Subject]
	if err != nil || !known || claims.ClientID == "" || !slices.Contains(claims.Scopes, user.Strategy) {
		invalid := refusal(http.StatusUnauthorized, "invalid_token",
			"The token has expired, or is not a user's access token from this hub. ID tokens and service tokens are not accepted.")
		invalid.challenge = `Bearer realm="hub", error="invalid_token"`
		return invalid
	}
	return Answer{
		Status:   http.StatusOK,
		ClientID: claims.ClientID,
		User:     user.Username,
		Checked:  "The token belongs to the user " + user.Username + ".",
		body:     user.standardClaims(claims.Scopes),
	}
}
