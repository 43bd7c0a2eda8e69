package hub

import (
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// The scopes of OpenID Connect that change what a client gets.
const (
	openID        = "openid"
	emailScope    = "email"
	offlineAccess = "offline_access"
)

// signInScopes returns every scope that a sign-in may request.
func (h *Hub) signInScopes() []string {
	scopes := []string{openID, "profile", emailScope, offlineAccess}
	for _, name := range slices.Sorted(h.config.Strategies.Names()) {
		scopes = append(scopes, h.config.App.StrategyClaim(name))
	}
	return append(scopes, h.config.Deployment.Scopes()...)
}

// canonicalScope converts pc.username to pc_username. It returns any other scope unchanged.
func (h *Hub) canonicalScope(scope string) string {
	if name := (access.Username{}).Name(); scope == string(h.config.App)+"."+name {
		return h.config.App.StrategyClaim(name)
	}
	return scope
}

// isUnchecked reports whether a scope names a deployment although the hub has no deployment configured.
func (h *Hub) isUnchecked(scope string) bool {
	return h.config.Deployment == auth.Deployment{} && auth.IsDeploymentScope(scope) && !strings.Contains(scope, ",")
}

// scopeProblem explains why a scope is not valid for any user. It returns "" for a valid scope.
func (h *Hub) scopeProblem(scope string) string {
	offered := h.signInScopes()
	before, app, after := auth.SplitScope(scope)
	switch {
	case slices.Contains(offered, h.canonicalScope(scope)) || h.isUnchecked(scope):
		return ""
	case app == h.config.App && (before != "" || after == ".service" || after == ".allowusercontext"):
		return "The scope " + safetext.Quote(scope) +
			" is for services. A user's roles come from the user's configuration. Request the scope of the user's strategy instead."
	}
	return h.explainScope(scope, offered)
}

// otherStrategy returns a scope that names a strategy other than the user's, or "".
func (h *Hub) otherStrategy(user User, scopes []string) string {
	for _, scope := range scopes {
		if _, app, _ := auth.SplitScope(scope); app == h.config.App && h.canonicalScope(scope) != user.Strategy {
			return scope
		}
	}
	return ""
}

// hasGranted reports whether a sign-in granted a scope. That includes the scopes that every token of
// the user has, even if the client did not request them.
func (h *Hub) hasGranted(signedIn *signIn, scope string) bool {
	implied := append(h.config.Deployment.Scopes(), h.users[signedIn.username].Strategy)
	return slices.Contains(signedIn.scopes, scope) || slices.Contains(implied, h.canonicalScope(scope))
}
