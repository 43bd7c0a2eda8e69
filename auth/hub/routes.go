package hub

import (
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/web/drain"
	"github.com/cloudapi/cloudapi/internal/web/redirect"
)

// The hub's routes, as the log names them.
const (
	tokenRoute     = "/oauth2/{serverId}/v1/token" //nolint:gosec // a path
	authorizeRoute = "/oauth2/{serverId}/v1/authorize"
	userInfoRoute  = "/oauth2/{serverId}/v1/userinfo"
	keysRoute      = "/oauth2/{serverId}/v1/keys"
	discoveryRoute = "/oauth2/{serverId}/.well-known/{document}"
)

var (
	tokenPath     = regexp.MustCompile(`^/oauth2/(([^/]+/)?v1/)?token$`)
	keysPath      = regexp.MustCompile(`^/oauth2/([^/]+/)?v1/keys$`)
	authorizePath = regexp.MustCompile(`^/oauth2/([^/]+/)?v1/authorize$`)
	userInfoPath  = regexp.MustCompile(`^/oauth2/([^/]+/)?v1/userinfo$`)
	// discoveryPath is where discovery also answers: behind a proxy, the issuer's own path may never arrive.
	discoveryPath = regexp.MustCompile(`^/oauth2/[^/]+/\.well-known/(openid-configuration|oauth-authorization-server)$`)
	// otherTokenPath has the token paths of other providers, at which a client is told the right one.
	otherTokenPath = regexp.MustCompile(
		`^(/oauth|/connect|/auth|/v1|(/.*)?/protocol/openid-connect|/[^/]+/oauth2/v2\.0)?/token$|^/as/token\.oauth2$`)
)

func (h *Hub) route(path string) string {
	const openID, oauth = "/.well-known/openid-configuration", "/.well-known/oauth-authorization-server"
	rest, underIssuer := strings.CutPrefix(path, h.issuerPath)
	switch {
	case underIssuer && rest == "/v1/token", tokenPath.MatchString(path):
		return tokenRoute
	case underIssuer && rest == "/v1/keys", keysPath.MatchString(path):
		return keysRoute
	case underIssuer && rest == "/v1/authorize", authorizePath.MatchString(path):
		return authorizeRoute
	case underIssuer && rest == "/v1/userinfo", userInfoPath.MatchString(path):
		return userInfoRoute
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

// AllowsOrigin reports whether a request to the hub comes from a page at one of the redirect URIs, and is for a
// route that a script may call. The sign-in page is for navigation alone (RFC 9700 section 2.6).
func (h *Hub) AllowsOrigin(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	if origin == "" || h.route(r.URL.Path) == authorizeRoute {
		return false
	}
	for _, client := range h.clients {
		if slices.ContainsFunc(client.RedirectURIs, func(uri string) bool { return redirect.IsOriginOf(uri, origin) }) {
			return true
		}
	}
	return false
}

// ServeHTTP answers a request.
func (h *Hub) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w, r = drain.Before(w, r)
	h.Answer(r).Write(w)
}

// Answer works out the reply to a request.
func (h *Hub) Answer(r *http.Request) Answer {
	route := h.route(r.URL.Path)
	methods := methodsOf(route)
	var answer Answer
	switch {
	case route == "":
		answer = refusal(http.StatusNotFound, "not_found", "The hub has no such path. Tokens come from POST /oauth2/default/v1/token.")
	case !slices.Contains(methods, r.Method):
		answer = refusal(http.StatusMethodNotAllowed, invalidRequest, "This path needs the method "+methods[0]+".")
		answer.allow = strings.Join(methods, ", ")
	case route == tokenRoute:
		answer = h.issue(r)
	case route == authorizeRoute:
		answer = h.authorize(r)
	case route == userInfoRoute:
		answer = h.userInfo(r)
	case route == keysRoute:
		answer = h.publishKeys()
	default:
		answer = h.describe()
	}
	answer.Route = route
	return answer
}

func methodsOf(route string) []string {
	switch route {
	case tokenRoute:
		return []string{http.MethodPost}
	case authorizeRoute, userInfoRoute:
		return []string{http.MethodGet, http.MethodHead, http.MethodPost}
	}
	return []string{http.MethodGet, http.MethodHead}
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
