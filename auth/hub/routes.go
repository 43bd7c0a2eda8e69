package hub

import (
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/web/drain"
	"github.com/cloudapi/cloudapi/internal/web/redirect"
)

// The names of the routes in the log.
const (
	tokenRoute     = "/oauth2/{serverId}/v1/token" //nolint:gosec // a path
	authorizeRoute = "/oauth2/{serverId}/v1/authorize"
	userInfoRoute  = "/oauth2/{serverId}/v1/userinfo"
	revokeRoute    = "/oauth2/{serverId}/v1/revoke"
	logoutRoute    = "/oauth2/{serverId}/v1/logout"
	keysRoute      = "/oauth2/{serverId}/v1/keys"
	discoveryRoute = "/oauth2/{serverId}/.well-known/{document}"
)

const oauthDiscoveryPath = "/.well-known/oauth-authorization-server"

// otherTokenPath matches the token paths of other providers. A client that uses one is told the right path.
var otherTokenPath = regexp.MustCompile(
	`^(/oauth|/connect|/auth|/v1|(/.*)?/protocol/openid-connect|/[^/]+/oauth2/v2\.0)?/token$|^/as/token\.oauth2$`)

// route is one of the hub's endpoints.
type route struct {
	name    string
	methods []string
	handler func(*http.Request) Answer
	// path goes after /oauth2/{serverId}, and after the issuer's own path.
	path string
	// shortPaths go directly after /oauth2.
	shortPaths []string
}

func (h *Hub) newRoutes() []route {
	get := []string{http.MethodGet, http.MethodHead}
	post := []string{http.MethodPost}
	getOrPost := []string{http.MethodGet, http.MethodHead, http.MethodPost}
	return []route{
		{tokenRoute, post, h.issue, "/v1/token", []string{"/v1/token", "/token"}},
		{authorizeRoute, getOrPost, h.authorize, "/v1/authorize", []string{"/v1/authorize"}},
		{userInfoRoute, getOrPost, h.userInfo, "/v1/userinfo", []string{"/v1/userinfo"}},
		{revokeRoute, post, h.revoke, "/v1/revoke", []string{"/v1/revoke"}},
		{logoutRoute, getOrPost, h.logout, "/v1/logout", []string{"/v1/logout"}},
		{keysRoute, get, h.publishKeys, "/v1/keys", []string{"/v1/keys"}},
		{discoveryRoute, get, h.describe, "/.well-known/openid-configuration", nil},
		{discoveryRoute, get, h.describe, oauthDiscoveryPath, nil},
	}
}

func (route *route) answer(r *http.Request) Answer {
	answer := route.handler(r)
	answer.Route = route.name
	return answer
}

// Register passes each route to a router. A path is relative to /oauth2, and :serverId in it matches any one segment.
// Send the router's unmatched requests to Answer, if Handles reports true for them.
func (h *Hub) Register(add func(methods []string, path string, handler func(*http.Request) Answer)) {
	for i := range h.routes {
		route := &h.routes[i]
		add(slices.Clone(route.methods), "/:serverId"+route.path, route.answer)
		for _, path := range route.shortPaths {
			add(slices.Clone(route.methods), path, route.answer)
		}
	}
}

// findRoute lets the hub work without a router. It returns nil for an unknown path.
func (h *Hub) findRoute(path string) *route {
	belowIssuer, isBelowIssuer := strings.CutPrefix(path, h.issuerPath)
	afterDiscovery, isDiscovery := strings.CutPrefix(path, oauthDiscoveryPath)
	if isDiscovery && afterDiscovery == h.issuerPath { // RFC 8414 puts the issuer's path last
		belowIssuer, isBelowIssuer = oauthDiscoveryPath, true
	}
	belowOAuth, isBelowOAuth := strings.CutPrefix(path, "/oauth2/")
	if !isBelowIssuer && !isBelowOAuth {
		return nil
	}
	serverID, belowServerID, _ := strings.Cut(belowOAuth, "/")
	for i := range h.routes {
		route := &h.routes[i]
		switch {
		case isBelowIssuer && belowIssuer == route.path,
			isBelowOAuth && serverID != "" && belowServerID == route.path[1:],
			isBelowOAuth && slices.Contains(route.shortPaths, "/"+belowOAuth):
			return route
		}
	}
	return nil
}

// Handles reports whether a path belongs to the hub.
func (h *Hub) Handles(path string) bool {
	isOtherTokenPath := strings.Contains(path, "/token") && otherTokenPath.MatchString(path)
	return strings.HasPrefix(path, "/oauth2/") || isOtherTokenPath || h.findRoute(path) != nil
}

// AllowsOrigin reports whether a request to the hub comes from a page at one of the redirect URIs, and is for a
// route that a script may call. Signing in and signing out are for navigation only (RFC 9700 section 2.6).
func (h *Hub) AllowsOrigin(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	route := h.findRoute(r.URL.Path)
	isForNavigation := route != nil && (route.name == authorizeRoute || route.name == logoutRoute)
	if origin == "" || isForNavigation {
		return false
	}
	for _, client := range h.clients {
		if slices.ContainsFunc(client.RedirectURIs, func(uri string) bool { return redirect.IsOriginOf(uri, origin) }) {
			return true
		}
	}
	return false
}

// ServeHTTP implements http.Handler.
func (h *Hub) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w, r = drain.Before(w, r)
	h.Answer(r).Write(w)
}

// Answer returns the response to a request, without sending it.
func (h *Hub) Answer(r *http.Request) Answer {
	route := h.findRoute(r.URL.Path)
	if route == nil {
		return refusal(http.StatusNotFound, "not_found", "The hub has no such path. To get a token, use POST /oauth2/default/v1/token.")
	}
	if !slices.Contains(route.methods, r.Method) {
		answer := refusal(http.StatusMethodNotAllowed, invalidRequest, "This path requires the method "+route.methods[0]+".")
		answer.Route = route.name
		answer.allow = strings.Join(route.methods, ", ")
		return answer
	}
	return route.answer(r)
}
