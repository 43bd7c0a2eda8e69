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

// signInScopes returns all that a sign-in may ask for.
func (h *Hub) signInScopes() []string {
	scopes := []string{openID, "profile", emailScope, offlineAccess}
	for _, name := range slices.Sorted(h.config.Strategies.Names()) {
		scopes = append(scopes, h.config.App.StrategyClaim(name))
	}
	return append(scopes, h.config.Deployment.Scopes()...)
}

// usualSpelling makes pc_username of pc.username.
func (h *Hub) usualSpelling(scope string) string {
	if name := (access.Username{}).Name(); scope == string(h.config.App)+"."+name {
		return h.config.App.StrategyClaim(name)
	}
	return scope
}

// isUnchecked reports whether a scope names a deployment at a hub that has none.
func (h *Hub) isUnchecked(scope string) bool {
	return h.config.Deployment == auth.Deployment{} && auth.IsDeploymentScope(scope) && !strings.Contains(scope, ",")
}

// scopeProblem says why no user could have a scope, or returns "".
func (h *Hub) scopeProblem(scope string) string {
	offered := h.signInScopes()
	before, app, after := auth.SplitScope(scope)
	switch {
	case slices.Contains(offered, h.usualSpelling(scope)) || h.isUnchecked(scope):
		return ""
	case app == h.config.App && (before != "" || after == ".service" || after == ".allowusercontext"):
		return "The scope " + safetext.Quote(scope) + " is for services. A user's roles come with the user; ask for the name of the strategy."
	}
	return h.explainScope(scope, offered)
}

// otherStrategy returns a scope that names another strategy than the user's, or "".
func (h *Hub) otherStrategy(user User, scopes []string) string {
	for _, scope := range scopes {
		if _, app, _ := auth.SplitScope(scope); app == h.config.App && h.usualSpelling(scope) != user.Strategy {
			return scope
		}
	}
	return ""
}

// hasGranted counts the scopes that every token of the user has, asked for or not.
func (h *Hub) hasGranted(signedIn *signIn, scope string) bool {
	implied := append(h.config.Deployment.Scopes(), h.users[signedIn.username].Strategy)
	return slices.Contains(signedIn.scopes, scope) || slices.Contains(implied, h.usualSpelling(scope))
}
