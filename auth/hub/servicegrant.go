package hub

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// grantClientCredentials implements the client credentials grant (RFC 6749 section 4.4).
func (h *Hub) grantClientCredentials(client Client, form url.Values) Answer {
	if client.isPublic() {
		return refusal(http.StatusBadRequest, "unauthorized_client",
			"A public client has no secret, so it cannot use client_credentials. Sign a user in with authorization_code instead.")
	}
	grant := h.ClientGrant(client)
	requested := strings.Fields(form.Get("scope"))
	if len(requested) == 0 && h.refused.Has(lenient.ScopeOmitted) {
		answer := strictRefusal(lenient.ScopeOmitted, invalidScope)
		answer.Message += " The client can request: " + strings.Join(grant.Scopes, " ")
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
	reply, err := h.replyWith(grant)
	if err != nil {
		return refusal(http.StatusInternalServerError, serverError, err.Error())
	}
	return Answer{Status: http.StatusOK, body: reply}
}

func (h *Hub) explainScope(scope string, registered []string) string {
	message := "The scope " + safetext.Quote(scope) + " is not registered for this client. "
	if strings.Contains(scope, ",") {
		return message + "Separate scopes with a space, not a comma."
	}
	if before, app, after := auth.SplitScope(scope); app.Valid() && app != h.config.App {
		return message + "Its prefix is for the application " + string(app) + ", but this server simulates " + string(h.config.App) +
			". Request " + safetext.Quote(before+string(h.config.App)+after) + ", or start the server with --app " + string(app) + "."
	}
	return message + "The client can request: " + strings.Join(registered, " ")
}
