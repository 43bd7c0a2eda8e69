package unverified

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// likeRoleScope also matches a role scope whose prefix is incomplete, is in the wrong case, or has other separators.
var likeRoleScope = regexp.MustCompile(`^(?i)(scp[._:])?((?:pc|cc|bc)[._:])?(.+)$`)

// hintAtScopes adds a hint for each scope that is probably a typo.
func (d *diagnosis) hintAtScopes() {
	for _, scope := range d.caller.Scopes {
		intended := d.intendedScope(scope)
		if intended == "" || intended == scope || slices.Contains(d.caller.Scopes, intended) {
			continue
		}
		mistake := "prefix"
		if strings.EqualFold(scope, intended) {
			mistake = "case"
		}
		d.hint("The scope %s has the wrong %s, and grants nothing on a %s server. Use %s.", safetext.Clip(scope, 200), mistake, d.app,
			safetext.Clip(intended, 200))
	}
	if len(d.caller.Scopes) == 0 {
		d.hint("The token has no scopes in the claim scp, which supplies the roles and the strategy. A claim named scope is ignored.")
	}
	if d.caller.Kind == auth.NoStrategy {
		d.warn("The token lacks %s, so it has no resource access strategy and cannot access any record. "+
			"A service must request that scope in addition to its roles. "+
			"If the tenant maps this client to a service account, set its serviceAccount in the config.", d.app.ServiceScope())
	}
}

// intendedScope returns the correct form of a scope that looks like a service's or a role's, or "".
func (d *diagnosis) intendedScope(scope string) string {
	parts := likeRoleScope.FindStringSubmatch(scope)
	if parts == nil {
		return ""
	}
	hasScp, hasApp, name := parts[1] != "", parts[2] != "", parts[3]
	switch {
	case hasScp && hasApp && d.tenant.Roles.Get(name) != nil:
		return d.app.RoleScope(name)
	case hasApp && strings.EqualFold(name, "service"):
		return d.app.ServiceScope()
	case hasApp && strings.EqualFold(name, "allowusercontext"):
		return d.app.UserContextScope()
	case hasScp && hasApp:
		return d.app.RoleScope(name)
	case !hasScp && d.tenant.Strategies.Get(name) != nil:
		return ""
	}
	afterLastDot := name[strings.LastIndexByte(name, '.')+1:]
	for _, known := range slices.Sorted(d.tenant.Roles.Names()) {
		if strings.EqualFold(known, afterLastDot) && !auth.IsDeploymentScope(scope) {
			return d.app.RoleScope(known)
		}
	}
	return ""
}

// hintAtRoles adds hints about the roles that have no file, and the groups and user roles that had no effect.
func (d *diagnosis) hintAtRoles() {
	for _, party := range d.caller.Parties {
		for _, name := range party.Missing {
			d.hint("The role %s has no file, so it grants nothing.%s", safetext.Quote(name), d.describeClosestRole(name))
		}
	}
	form := d.app.Group("<planet class>", "<Role>")
	for _, ignored := range d.caller.Ignored {
		if !slices.Contains(d.caller.Scopes, ignored) {
			d.hint("The group %s does not name a role of this application and planet class. The form is %s.", safetext.Quote(ignored), form)
		}
	}
	if d.caller.Internal {
		return
	}
	if user := d.caller.Parties[len(d.caller.Parties)-1]; d.caller.User != "" && len(user.Roles)+len(user.Missing) == 0 {
		d.hint("An external user's roles come from the groups claim, which lists no roles. Add an entry of the form %s.", form)
	}
	if len(d.question.UserRoles) > 0 {
		d.hint("The user roles that you passed were not used, because the caller is not an internal user and does not act for one.")
	}
}

// hintAtExpansion names the plugin if an external user's token is not allowed, and lacks something that the plugin could add.
func (d *diagnosis) hintAtExpansion() {
	if d.why.Allowed || len(d.caller.Expanded) > 0 {
		return
	}
	for _, scope := range d.caller.Scopes {
		name, isStrategy := strings.CutPrefix(scope, d.app.StrategyClaim(""))
		strategy := d.tenant.Strategies.Get(name)
		if !isStrategy || strategy == nil || strategy == (access.Username{}) {
			continue
		}
		namesRole := func(group string) bool { return strings.HasPrefix(group, "gwa.") }
		if !slices.ContainsFunc(d.claims.texts("groups"), namesRole) || len(d.claims.texts(scope)) == 0 {
			d.hint("The token lacks groups or IDs, but a tenant's IExpandTokenPlugin can add them after it verifies the token. " +
				"If yours does, list what it adds under tokenExpansion in the config.")
		}
	}
}

func (d *diagnosis) describeClosestRole(name string) string {
	closest, isTypo := suggest.Typo(name, d.tenant.Roles.Names())
	if !isTypo {
		return ""
	}
	sentence := " The closest file is " + closest + ".role.yaml."
	if strings.EqualFold(closest, name) {
		return sentence + " It differs only by case, and names must match exactly."
	}
	return sentence
}

// hintAtPatterns describes the entries that were probably meant to match, for each party that has no entry for the path.
func (d *diagnosis) hintAtPatterns(decision tenant.Decision) {
	for i, verdict := range decision.Verdicts {
		if verdict.Allows() || verdict.Nearest != nil {
			continue
		}
		for _, held := range d.caller.Parties[i].Roles {
			for _, entry := range held.Entries {
				if mistake := d.patternMistake(entry.Endpoint, decision.Endpoint); mistake != "" {
					d.hint("%s has %s: %s.", entry.Place(), entry.Endpoint, mistake)
				}
			}
		}
	}
}

var restInPattern = regexp.MustCompile(`^.*?/?\brest/`)

// patternMistake describes the likely mistake in a pattern that does not match a path, or returns "".
func (d *diagnosis) patternMistake(written string, endpoint tenant.Endpoint) string {
	path := endpoint.Path
	fits := func(pattern string) bool { return d.tenant.Matches(pattern, endpoint) }
	trimmed := strings.TrimSuffix(written, "/")
	parent := strings.TrimSuffix(strings.TrimRight(trimmed, "*"), "/")
	withoutRest := restInPattern.ReplaceAllString(trimmed, "/")
	inFull := "/" + strings.Join(path.Segments[:min(2, len(path.Segments))], "/") + trimmed
	needed := endpoint.Pattern
	switch {
	case withoutRest != trimmed && fits(withoutRest):
		return "patterns do not include /rest, so write " + withoutRest
	case withoutRest != trimmed && fits(withoutRest+"/*"):
		return "patterns do not include /rest, and an element needs its own entry, so write " + withoutRest + "/*"
	case parent == trimmed && fits(trimmed+"/*") && strings.HasSuffix(needed, "*"):
		return "the pattern matches only the collection, so its elements need their own entry, " + trimmed + "/*"
	case parent != trimmed && fits(parent):
		return "the pattern matches only paths below " + parent + ", so that path needs its own entry"
	case fits("/" + trimmed):
		return "a pattern must start with a slash"
	case tenant.Path{Segments: strings.Split(strings.TrimPrefix(trimmed, "/"), "/")}.NamesAPI():
		return ""
	case fits(inFull):
		return "the pattern is a short path, which grants nothing on a tenant; write " + inFull
	case parent == trimmed && fits(inFull+"/*"), coversShortPath(written, endpoint):
		return "the pattern is a short path, which grants nothing on a tenant; this call needs " + needed
	}
	return ""
}

func coversShortPath(written string, endpoint tenant.Endpoint) bool {
	pattern, _ := pathpattern.Parse(written) // it was already parsed when the role was loaded
	return slices.ContainsFunc(endpoint.Route.Aliases, func(alias string) bool {
		_, fits := pattern.Bind(alias)
		return fits
	})
}
