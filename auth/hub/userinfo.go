package hub

import (
	"net/http"
	"slices"
	"strings"

	"github.com/golang-jwt/jwt/v5"
)

// userInfo is OpenID Connect Core section 5.3. It takes any access token that this hub gave for one of its users.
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
			"The token has expired, or is no user's access token from this hub. An ID token or a service's token will not do.")
		invalid.challenge = `Bearer realm="hub", error="invalid_token"`
		return invalid
	}
	return Answer{
		Status:   http.StatusOK,
		ClientID: claims.ClientID,
		User:     user.Username,
		Checked:  "The token is that of the user " + user.Username + ".",
		body:     user.standardClaims(claims.Scopes),
	}
}
