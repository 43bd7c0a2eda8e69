package hub

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/internal/web/redirect"
)

var logoutParameters = []string{"id_token_hint", "client_id", "post_logout_redirect_uri", "state"}

// logout is the end session endpoint, OpenID Connect RP-Initiated Logout 1.0. The hub keeps no browser session, so
// there is none to end: it finds out which client is asking (section 2), and sends the browser back to it (section 3).
func (h *Hub) logout(r *http.Request) Answer {
	request, err := readBrowserRequest(r, logoutParameters)
	if err == nil {
		err = checkNotRepeated(request.Values, logoutParameters)
	}
	if err != nil {
		return refuseLogout(invalidRequest, describeMalformed(err))
	}
	client, username, refused := h.identifyAtLogout(r.Context(), request)
	if refused.Reason != "" {
		return refused
	}
	answer := h.redirectAfterLogout(request, client)
	answer.ClientID = client.ID
	if username != "" {
		answer.User = username
		answer.Checked = "The ID token belongs to the user " + username + "."
	}
	return answer
}

// identifyAtLogout returns the client, and the user if there is an id_token_hint. Otherwise it returns a refusal.
func (h *Hub) identifyAtLogout(ctx context.Context, request browserRequest) (client Client, username string, refused Answer) {
	var hint idToken
	if request.Has("id_token_hint") {
		var valid bool
		if hint, valid = h.readIDToken(ctx, request.Get("id_token_hint")); !valid {
			return Client{}, "", refuseLogout(invalidRequest,
				"The id_token_hint is not an ID token that this hub signed with a current key. "+
					"Restarting the hub or rotating its key creates a new key. "+
					"Send the id_token of the sign-in unchanged, or send only the client_id.")
		}
	}
	clientID := cmp.Or(request.Get("client_id"), hint.clientID)
	client, known := h.clients[clientID]
	switch {
	case clientID == "":
		refused = refuseLogout(invalidRequest, "The request does not identify a client. Send an id_token_hint or a client_id.")
	case request.Has("id_token_hint") && hint.clientID != clientID:
		refused = refuseLogout(invalidRequest, "The client_id is "+safetext.Quote(clientID)+
			", but the id_token_hint was issued to the client "+safetext.Quote(hint.clientID)+". Both must name the same client.")
	case !known:
		refused = refuseLogout(invalidClient, "The client "+safetext.Quote(clientID)+" is unknown. Send the ID of a registered client.")
	}
	return client, hint.username, refused
}

func (h *Hub) redirectAfterLogout(request browserRequest, client Client) Answer {
	uri := request.Get("post_logout_redirect_uri")
	registered := slices.Concat(client.PostLogoutRedirectURIs, client.RedirectURIs)
	isExact := slices.Contains(client.PostLogoutRedirectURIs, uri)
	switch {
	case uri == "":
		return Answer{Status: http.StatusOK, page: &page{Heading: signedOutHeading}}
	case !redirect.MatchesAny(registered, uri):
		return refuseLogout(redirectURIInvalid, "The post_logout_redirect_uri "+quoteURI(uri)+" is not registered for this client. "+
			"Add it to the client's postLogoutRedirectUris. Registered URIs: "+cmp.Or(quoteURIs(registered), "none")+".")
	case !isExact && h.refused.Has(lenient.LogoutRedirect):
		answer := refuseLogout(lenient.Reason, lenient.LogoutRedirect.Refusal()+" Add "+quoteURI(uri)+" to them.")
		answer.inexactLogoutURI = true
		return answer
	case request.Has("state"):
		uri = withQuery(uri, url.Values{"state": {request.Get("state")}})
	}
	return Answer{Status: request.redirectStatus(), location: uri, inexactLogoutURI: !isExact}
}

func refuseLogout(reason, message string) Answer {
	return errorPage(signOutFailedHeading, reason, message)
}
