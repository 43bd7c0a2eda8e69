package hub

import (
	"net/http"
	"net/url"
)

var revocationParameters = []string{"client_id", "client_secret", "token", "token_type_hint"}

// revoke is the revocation endpoint, RFC 7009. It authenticates the client as the token endpoint does (section 2.1).
func (h *Hub) revoke(r *http.Request) Answer {
	form, err := readForm(r, revocationParameters)
	if err != nil {
		return refusal(http.StatusBadRequest, invalidRequest, describeMalformed(err))
	}
	return h.withClient(r, form, h.revokeRefreshToken)
}

// revokeRefreshToken needs no token_type_hint, because only refresh tokens can be revoked.
// The API verifies an access token without asking the hub, so an access token stays valid until it expires (section 3).
func (h *Hub) revokeRefreshToken(client Client, form url.Values) Answer {
	token := form.Get("token")
	if token == "" {
		return refusal(http.StatusBadRequest, invalidRequest,
			"The form has no token to revoke. Send the refresh token in the parameter token.")
	}
	signedIn, known := h.refreshTokens.find(token)
	if !known { // section 2.2: an unknown token is not an error
		return Answer{Status: http.StatusOK}
	}
	if signedIn.clientID != client.ID {
		return refusal(http.StatusBadRequest, invalidGrant,
			"The refresh token was issued to another client. Only that client can revoke it.")
	}
	signedIn.revoked.Store(true)
	return Answer{Status: http.StatusOK, User: signedIn.username}
}
