package hub

import (
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/hint"
	"github.com/cloudapi/cloudapi/internal/secret"
)

const (
	clientCredentials = "client_credentials"
	formType          = "application/x-www-form-urlencoded"
	maxFormBytes      = 64 << 10

	invalidRequest = "invalid_request"
	serverError    = "server_error"
)

// issue is the client credentials grant of RFC 6749 section 4.4.
func (h *Hub) issue(r *http.Request) Answer {
	form, err := readForm(r)
	if err != nil {
		return refusal(http.StatusBadRequest, invalidRequest, "The request "+err.Error()+".")
	}
	client, authenticated := h.authenticate(r, form)
	if !authenticated {
		return refusal(http.StatusUnauthorized, "invalid_client",
			"The client ID or secret is wrong or missing. Send them by HTTP Basic, or as client_id and client_secret in the form.")
	}
	answer := h.grant(client, form)
	answer.ClientID = client.ID
	return answer
}

func readForm(r *http.Request) (url.Values, error) {
	if query := r.URL.Query(); query.Has("client_secret") {
		return nil, errors.New("has credentials in its URL, where logs keep them; send them by HTTP Basic or in the form")
	}
	if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType != formType {
		return nil, errors.New("must be a form, with the Content-Type " + formType)
	}
	body, err := io.ReadAll(io.LimitReader(r.Body, maxFormBytes+1))
	if err != nil {
		return nil, errors.New("was cut off")
	}
	if len(body) > maxFormBytes {
		return nil, errors.New("is larger than the limit of 64 KiB")
	}
	form, err := url.ParseQuery(strings.TrimRight(string(body), "\r\n"))
	if err != nil { // its text would repeat a part of the form
		return nil, errors.New("is not a valid form; percent-encode each value")
	}
	for _, name := range []string{"grant_type", "scope", "client_id", "client_secret"} {
		if len(form[name]) > 1 {
			return nil, errors.New("repeats " + name + "; send it once")
		}
	}
	return form, nil
}

// authenticate does the same work for an unknown client as for a wrong secret.
func (h *Hub) authenticate(r *http.Request, form url.Values) (Client, bool) {
	formID, formSecret := form.Get("client_id"), form.Get("client_secret")
	id, given, isBasic := r.BasicAuth()
	if !isBasic {
		return h.clients[formID], secret.Matches(formSecret, h.clients[formID].Secret)
	}
	// RFC 6749 form-encodes the two before Basic does its own encoding; curl -u does not.
	decodedID, _ := url.QueryUnescape(id)
	decodedSecret, _ := url.QueryUnescape(given)
	for _, attempt := range [][2]string{{decodedID, decodedSecret}, {id, given}} {
		client := h.clients[attempt[0]]
		// Some clients repeat their credentials in the form. Those must not name somebody else.
		agrees := (formID == "" || formID == attempt[0]) && (formSecret == "" || formSecret == attempt[1])
		if secret.Matches(attempt[1], client.Secret) && agrees {
			return client, true
		}
	}
	return Client{}, false
}

func (h *Hub) grant(client Client, form url.Values) Answer {
	switch form.Get("grant_type") {
	case clientCredentials:
	case "":
		return refusal(http.StatusBadRequest, invalidRequest, "The form lacks grant_type=client_credentials.")
	default:
		return refusal(http.StatusBadRequest, "unsupported_grant_type", "The only grant_type is client_credentials.")
	}
	grant := h.ClientGrant(client)
	if requested := strings.Fields(form.Get("scope")); len(requested) > 0 {
		registered := grant.Scopes
		grant.Scopes = nil
		for _, scope := range requested {
			passesThrough := auth.IsDeploymentScope(scope) && !strings.Contains(scope, ",")
			if !passesThrough && !slices.Contains(registered, scope) {
				return refusal(http.StatusBadRequest, "invalid_scope", h.explainScope(scope, registered))
			}
			if !slices.Contains(grant.Scopes, scope) {
				grant.Scopes = append(grant.Scopes, scope)
			}
		}
	}
	token, err := h.Sign(grant)
	if err != nil {
		return refusal(http.StatusInternalServerError, serverError, err.Error())
	}
	return Answer{Status: http.StatusOK, body: struct {
		TokenType   string `json:"token_type"`
		ExpiresIn   int64  `json:"expires_in"`
		AccessToken string `json:"access_token"`
		Scope       string `json:"scope"`
	}{"Bearer", int64(grant.Lifetime.Seconds()), token, strings.Join(grant.Scopes, " ")}}
}

func (h *Hub) explainScope(scope string, registered []string) string {
	message := "The scope " + hint.Quote(scope) + " is not registered for this client. "
	if strings.Contains(scope, ",") {
		return message + "Separate scopes with a space, not a comma."
	}
	if before, app, after := auth.SplitScope(scope); app.Valid() && app != h.config.App {
		return message + "Its prefix is for the application " + string(app) + ", and this server plays " + string(h.config.App) +
			": ask for " + hint.Quote(before+string(h.config.App)+after) + ", or start the server with --app " + string(app) + "."
	}
	return message + "It may ask for: " + strings.Join(registered, " ")
}
