package hub

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/hint"
	"github.com/cloudapi/cloudapi/internal/lenient"
	"github.com/cloudapi/cloudapi/internal/secret"
)

const (
	clientCredentials = "client_credentials"

	invalidRequest = "invalid_request"
	invalidScope   = "invalid_scope"
	serverError    = "server_error"
)

// issue is the client credentials grant of RFC 6749 section 4.4.
func (h *Hub) issue(r *http.Request) Answer {
	form, err := readForm(r)
	if err != nil {
		return refusal(http.StatusBadRequest, invalidRequest, "The request "+err.Error()+".")
	}
	_, _, isBasic := r.BasicAuth()
	twoCredentials := isBasic && (form.Get("client_id") != "" || form.Get("client_secret") != "")
	answer := h.answerForm(r, form, twoCredentials)
	answer.twoCredentials = twoCredentials
	return answer
}

func (h *Hub) answerForm(r *http.Request, form url.Values, twoCredentials bool) Answer {
	if twoCredentials && h.config.Strict {
		return strictRefusal(lenient.TwoClientCredentials, invalidRequest)
	}
	client, authenticated := h.authenticate(r, form)
	if !authenticated {
		cause := "The client ID or secret is wrong or missing."
		if form.Has("client_assertion") {
			cause = "A client_assertion is not supported: this hub knows a client by its ID and secret."
		}
		return refusal(http.StatusUnauthorized, "invalid_client",
			cause+" Send them by HTTP Basic, or as client_id and client_secret in the form.")
	}
	answer := h.grant(client, form)
	answer.ClientID = client.ID
	answer.scopeOmitted = form.Get("grant_type") == clientCredentials && strings.TrimSpace(form.Get("scope")) == ""
	return answer
}

func strictRefusal(name lenient.Name, code string) Answer {
	answer := refusal(name.Rule().Status, lenient.Reason, name.Refusal())
	answer.code = code
	return answer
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
	requested := strings.Fields(form.Get("scope"))
	if len(requested) == 0 && h.config.Strict {
		answer := strictRefusal(lenient.ScopeOmitted, invalidScope)
		answer.Message += " It may ask for: " + strings.Join(grant.Scopes, " ")
		return answer
	}
	if len(requested) > 0 {
		registered := grant.Scopes
		grant.Scopes = nil
		for _, scope := range requested {
			passesThrough := auth.IsDeploymentScope(scope) && !strings.Contains(scope, ",")
			if !passesThrough && !slices.Contains(registered, scope) {
				return refusal(http.StatusBadRequest, invalidScope, h.explainScope(scope, registered))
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
