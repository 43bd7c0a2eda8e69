package hub

import (
	"cmp"
	"encoding/json"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/drain"
	"github.com/cloudapi/cloudapi/internal/lenient"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// The hub's routes, as the log names them.
const (
	tokenRoute     = "/oauth2/{serverId}/v1/token" //nolint:gosec // a path
	keysRoute      = "/oauth2/{serverId}/v1/keys"
	discoveryRoute = "/oauth2/{serverId}/.well-known/{document}"
)

var (
	tokenPath = regexp.MustCompile(`^/oauth2/(([^/]+/)?v1/)?token$`)
	keysPath  = regexp.MustCompile(`^/oauth2/([^/]+/)?v1/keys$`)
	// discoveryPath is where discovery also answers: behind a proxy, the issuer's own path may never arrive.
	discoveryPath = regexp.MustCompile(`^/oauth2/[^/]+/\.well-known/(openid-configuration|oauth-authorization-server)$`)
	// otherTokenPath has the token paths of other providers, at which a client is told the right one.
	otherTokenPath = regexp.MustCompile(`^(/oauth|/connect|/auth|/v1|(/.*)?/protocol/openid-connect|/[^/]+/oauth2/v2\.0)?/token$|^/as/token\.oauth2$`)
)

func (h *Hub) route(path string) string {
	const openID, oauth = "/.well-known/openid-configuration", "/.well-known/oauth-authorization-server"
	rest, underIssuer := strings.CutPrefix(path, h.issuerPath)
	switch {
	case underIssuer && rest == "/v1/token", tokenPath.MatchString(path):
		return tokenRoute
	case underIssuer && rest == "/v1/keys", keysPath.MatchString(path):
		return keysRoute
	case underIssuer && (rest == openID || rest == oauth), strings.HasPrefix(path, oauth) && path[len(oauth):] == h.issuerPath,
		discoveryPath.MatchString(path):
		return discoveryRoute
	}
	return ""
}

// Handles reports whether a path is the hub's to answer.
func (h *Hub) Handles(path string) bool {
	if strings.HasPrefix(path, "/oauth2/") || strings.Contains(path, "/token") && otherTokenPath.MatchString(path) {
		return true
	}
	mayBeRoute := strings.Contains(path, "/.well-known/") || strings.HasPrefix(path, h.issuerPath)
	return mayBeRoute && h.route(path) != ""
}

// Answer is the hub's reply to one request. It is a value, so that it can be logged before it is sent.
type Answer struct {
	Route    string
	Status   int
	Reason   string // the OAuth error code, or "strict"
	Message  string
	ClientID string // set once the client has authenticated

	allow string
	body  any
	// code is the OAuth error code of a strict hub's refusal.
	code                         string
	scopeOmitted, twoCredentials bool
}

// Lenient names what a tenant's hub would likely refuse in the request: scope_omitted, two_client_credentials.
func (a Answer) Lenient() []string {
	var names []string
	if a.twoCredentials {
		names = append(names, string(lenient.TwoClientCredentials))
	}
	if a.scopeOmitted {
		names = append(names, string(lenient.ScopeOmitted))
	}
	return names
}

// ServeHTTP answers a request.
func (h *Hub) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w, r = drain.Before(w, r)
	h.Answer(r).Write(w)
}

// Answer works out the reply to a request.
func (h *Hub) Answer(r *http.Request) Answer {
	route := h.route(r.URL.Path)
	methods := []string{http.MethodGet, http.MethodHead}
	if route == tokenRoute {
		methods = []string{http.MethodPost}
	}
	var answer Answer
	switch {
	case route == "":
		answer = refusal(http.StatusNotFound, "not_found", "The hub has no such path. Tokens come from POST /oauth2/default/v1/token.")
	case !slices.Contains(methods, r.Method):
		answer = refusal(http.StatusMethodNotAllowed, invalidRequest, "This path needs the method "+methods[0]+".")
		answer.allow = strings.Join(methods, ", ")
	case route == tokenRoute:
		answer = h.issue(r)
	case route == keysRoute:
		answer = h.publishKeys()
	default:
		answer = h.describe()
	}
	answer.Route = route
	return answer
}

func refusal(status int, code, message string) Answer {
	return Answer{Status: status, Reason: code, Message: message}
}

// Write sends the reply, with the headers and the error form of RFC 6749 section 5.
func (a Answer) Write(w http.ResponseWriter) {
	header := w.Header()
	header.Set("Content-Type", "application/json")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cache-Control", "no-store")
	header.Set("Pragma", "no-cache")
	if a.allow != "" {
		header.Set("Allow", a.allow)
	}
	if a.Status == http.StatusUnauthorized {
		header.Set("WWW-Authenticate", `Basic realm="hub"`)
	}
	if a.Reason != "" {
		header.Set(trace.ReasonHeader, a.Reason)
		a.body = map[string]string{"error": cmp.Or(a.code, a.Reason), "error_description": strings.Map(descriptionRune, a.Message)}
	}
	w.WriteHeader(a.Status)
	_ = json.NewEncoder(w).Encode(a.body) // fails only if the client has left
}

// descriptionRune keeps to the characters that RFC 6749 allows in an error_description.
func descriptionRune(r rune) rune {
	switch {
	case r == '"':
		return '\''
	case r < ' ' || r > '~' || r == '\\':
		return '?'
	}
	return r
}

func (h *Hub) publishKeys() Answer {
	keys, err := h.ring.keys()
	if err != nil {
		return refusal(http.StatusInternalServerError, serverError, err.Error())
	}
	public := make([]jwk, len(keys))
	for i, key := range keys {
		public[i] = key.jwk
	}
	return Answer{Status: http.StatusOK, body: map[string][]jwk{"keys": public}}
}

// describe never looks at the request's Host, which the caller chooses.
func (h *Hub) describe() Answer {
	base := strings.TrimRight(h.config.Issuer, "/")
	return Answer{Status: http.StatusOK, body: struct {
		Issuer        string   `json:"issuer"`
		TokenEndpoint string   `json:"token_endpoint"`
		Keys          string   `json:"jwks_uri"`
		GrantTypes    []string `json:"grant_types_supported"`
		AuthMethods   []string `json:"token_endpoint_auth_methods_supported"`
		ResponseTypes []string `json:"response_types_supported"`
		SubjectTypes  []string `json:"subject_types_supported"`
		Algorithms    []string `json:"id_token_signing_alg_values_supported"`
	}{
		h.config.Issuer, base + "/v1/token", base + "/v1/keys", []string{clientCredentials},
		[]string{"client_secret_basic", "client_secret_post"}, []string{"token"}, []string{"public"}, []string{"RS256"},
	}}
}
