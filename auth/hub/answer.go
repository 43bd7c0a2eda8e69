package hub

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// The error codes of OAuth and OpenID Connect that more than one route returns.
const (
	invalidRequest = "invalid_request"
	invalidClient  = "invalid_client"
	invalidGrant   = "invalid_grant"
	invalidScope   = "invalid_scope"
	serverError    = "server_error"
)

// redirectURIInvalid is the hub's own reason code for a URI that it refuses to redirect to.
const redirectURIInvalid = "redirect_uri_invalid"

// Answer is the hub's response to one request. Handlers return it instead of writing it, so that it can be logged before it is sent.
type Answer struct {
	Route   string
	Status  int
	Reason  string // the OAuth error code, or one of the hub's own
	Message string
	// ClientID is set once the client is identified. If the client has a secret and the route accepts one,
	// the secret has been checked.
	ClientID string
	// User is set once the user is identified.
	User string
	// Checked describes what the hub verified. It never contains a credential.
	Checked string

	allow     string
	challenge string
	// At most one of location, page and body is sent.
	location string
	page     *page
	body     any
	// code is the OAuth error code of a strict hub's refusal.
	code                         string
	scopeOmitted, twoCredentials bool
	inexactLogoutURI             bool
}

func refusal(status int, code, message string) Answer {
	return Answer{Status: status, Reason: code, Message: message}
}

func strictRefusal(name lenient.Name, code string) Answer {
	answer := refusal(name.Rule().Status, lenient.Reason, name.Refusal())
	answer.code = code
	return answer
}

// Lenient lists the leniencies that the request relied on, which a tenant's hub would probably refuse.
// The possible names are scope_omitted, two_client_credentials and logout_redirect.
func (a Answer) Lenient() []string {
	var names []string
	if a.twoCredentials {
		names = append(names, string(lenient.TwoClientCredentials))
	}
	if a.scopeOmitted {
		names = append(names, string(lenient.ScopeOmitted))
	}
	if a.inexactLogoutURI {
		names = append(names, string(lenient.LogoutRedirect))
	}
	return names
}

// Write sends the response. Unless it is for a browser, it uses the headers and the error format of RFC 6749 section 5.
func (a Answer) Write(w http.ResponseWriter) {
	header := w.Header()
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cache-Control", "no-store")
	header.Set("Pragma", "no-cache")
	if a.allow != "" {
		header.Set("Allow", a.allow)
	}
	if a.Status == http.StatusUnauthorized {
		header.Set("WWW-Authenticate", cmp.Or(a.challenge, `Basic realm="hub"`))
	}
	if a.Reason != "" {
		header.Set(trace.ReasonHeader, a.Reason)
		a.body = a.errorFields()
	}
	switch {
	case a.location != "":
		header.Set("Location", a.location)
		w.WriteHeader(a.Status)
	case a.page != nil:
		a.page.write(w, a.Status)
	case a.body == nil:
		w.WriteHeader(a.Status)
	default:
		header.Set("Content-Type", "application/json")
		w.WriteHeader(a.Status)
		_ = json.NewEncoder(w).Encode(a.body) // fails only if the client has disconnected
	}
}

func (a Answer) errorFields() map[string]string {
	return map[string]string{"error": cmp.Or(a.code, a.Reason), "error_description": strings.Map(descriptionRune, a.Message)}
}

// descriptionRune replaces the characters that RFC 6749 does not allow in an error_description.
func descriptionRune(r rune) rune {
	switch {
	case r == '"':
		return '\''
	case r < ' ' || r > '~' || r == '\\':
		return '?'
	}
	return r
}
