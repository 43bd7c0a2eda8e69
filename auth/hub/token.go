package hub

import (
	"encoding/base64"
	"net/http"
	"net/url"
	"strings"

	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/internal/web/secret"
)

// The grant types.
const (
	clientCredentials = "client_credentials"
	authorizationCode = "authorization_code"
	refreshToken      = "refresh_token"
)

// tokenReply is the body of a successful token response (RFC 6749 section 5.1).
type tokenReply struct {
	TokenType    string `json:"token_type"`
	ExpiresIn    int64  `json:"expires_in"`
	AccessToken  string `json:"access_token"`
	Scope        string `json:"scope"`
	IDToken      string `json:"id_token,omitempty"`
	RefreshToken string `json:"refresh_token,omitempty"`
}

var tokenParameters = []string{
	"client_id", "client_secret", "grant_type", "scope", "code", "code_verifier", "redirect_uri", "refresh_token",
}

// issue is the token endpoint, RFC 6749 section 3.2. It checks the client ID and secret, and passes the form to one of the grants.
// For a service that is grantClientCredentials, in servicegrant.go. The token itself is built in claims.go.
func (h *Hub) issue(r *http.Request) Answer {
	form, err := readForm(r, tokenParameters)
	if err != nil {
		return refusal(http.StatusBadRequest, invalidRequest, describeMalformed(err))
	}
	return h.withClient(r, form, h.grant)
}

// withClient authenticates the client (RFC 6749 section 3.2.1), and only then calls next.
func (h *Hub) withClient(r *http.Request, form url.Values, next func(Client, url.Values) Answer) Answer {
	_, _, isBasic := r.BasicAuth()
	twoCredentials := isBasic && (form.Has("client_id") || form.Has("client_secret"))
	client, authenticated := h.authenticate(r, form)

	var answer Answer
	switch {
	case twoCredentials && h.refused.Has(lenient.TwoClientCredentials):
		answer = strictRefusal(lenient.TwoClientCredentials, invalidRequest)
	case !authenticated:
		answer = refuseClient(form)
	default:
		answer = next(client, form)
		answer.ClientID = client.ID
		answer.Checked = "The secret is correct for the client " + client.ID + "."
		if client.isPublic() {
			answer.Checked = "The client " + client.ID + " is public, and has no secret."
		}
	}
	answer.twoCredentials = twoCredentials
	return answer
}

// authenticate does the same work for an unknown client as for a wrong secret, so that timing does not reveal which client IDs exist.
func (h *Hub) authenticate(r *http.Request, form url.Values) (Client, bool) {
	formID := form.Get("client_id")
	formSecret := form.Get("client_secret")
	id, given, isBasic := r.BasicAuth()
	if !isBasic {
		if formID == "" && formSecret == "" {
			formID = basicIDWithoutSecret(r)
		}
		client := h.clients[formID]
		return client, client.accepts(formSecret)
	}
	// RFC 6749 requires clients to form-encode the ID and secret before the Basic encoding, but curl -u does not. Try both.
	decodedID, _ := url.QueryUnescape(id)
	decodedSecret, err := url.QueryUnescape(given)
	if err != nil {
		decodedSecret = given
	}
	for _, attempt := range [][2]string{{decodedID, decodedSecret}, {id, given}} {
		client := h.clients[attempt[0]]
		// Some clients repeat their credentials in the form. The form must then agree with the header.
		agrees := (formID == "" || formID == attempt[0]) && (formSecret == "" || formSecret == attempt[1])
		if client.accepts(attempt[1]) && agrees {
			return client, true
		}
	}
	return Client{}, false
}

// basicIDWithoutSecret reads a Basic header that has no colon, which is how okta-auth-js names a public client.
func basicIDWithoutSecret(r *http.Request) string {
	scheme, encoded, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	id, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || !strings.EqualFold(scheme, "Basic") {
		return ""
	}
	return string(id)
}

func (c Client) accepts(givenSecret string) bool {
	return secret.Matches(givenSecret, c.Secret) || c.isPublic() && givenSecret == ""
}

func refuseClient(form url.Values) Answer {
	cause := "The client ID or secret is wrong or missing."
	if form.Has("client_assertion") {
		cause = "A client_assertion is not supported: this hub authenticates a client by its ID and secret."
	}
	return refusal(http.StatusUnauthorized, invalidClient,
		cause+" Send them by HTTP Basic, or as client_id and client_secret in the form. A public client sends only its ID.")
}

func (h *Hub) grant(client Client, form url.Values) Answer {
	switch form.Get("grant_type") {
	case clientCredentials:
		answer := h.grantClientCredentials(client, form)
		answer.scopeOmitted = strings.TrimSpace(form.Get("scope")) == ""
		return answer
	case authorizationCode:
		return h.grantAuthorizationCode(client, form)
	case refreshToken:
		return h.grantRefreshToken(client, form)
	case "":
		return refusal(http.StatusBadRequest, invalidRequest, "The form has no grant_type. A service sends grant_type=client_credentials.")
	}
	return refusal(http.StatusBadRequest, "unsupported_grant_type",
		"The grant_type must be client_credentials, authorization_code or refresh_token.")
}

func (h *Hub) replyWith(grant Grant) (tokenReply, error) {
	token, err := h.Sign(grant)
	return tokenReply{
		TokenType:   "Bearer",
		ExpiresIn:   int64(grant.Lifetime.Seconds()),
		AccessToken: token,
		Scope:       strings.Join(grant.Scopes, " "),
	}, err
}
