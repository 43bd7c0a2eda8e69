package explain

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/roles/rolefile"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// EndpointRefusal returns the error response for a Decision that refuses an endpoint.
func EndpointRefusal(decision auth.Decision, caller *auth.Caller, method string, endpoint *resource.Endpoint) *problem.Error {
	if decision.Reason == auth.CredentialsMissing {
		return problem.Refused(decision.Reason, `No credentials were sent. Get a token from the hub, and send it as "Authorization: Bearer TOKEN".`)
	}
	var refusing []string
	hasNoRoles := false
	hasMissingRole := false
	for i, verdict := range decision.Verdicts {
		if verdict.Allowed {
			continue
		}
		party := caller.Parties[i]
		refusing = append(refusing, partyName(caller, i))
		hasNoRoles = hasNoRoles || len(party.Roles) == 0
		hasMissingRole = hasMissingRole || len(party.Missing) > 0
	}
	fix := "Add that endpoint and method to one of its role files"
	switch {
	case caller.Kind == auth.NoStrategy && len(caller.Scopes) == 0:
		fix = "The token has no scp claim, which supplies the roles and the strategy; a claim named scope is ignored"
	case hasNoRoles && !hasMissingRole && len(caller.Ignored) > 0:
		fix = "It has no API roles on this server. A role's scope must have the form scp.<application>.<role>, and its group " +
			"gwa.<planet class>.<application>.<role>. The log lists the ones that do not match this server under \"ignored\""
	case hasNoRoles:
		fix = "It has no API roles on this server: check that its scopes, groups or user roles match the names of the role files"
	case endpoint.Operation(method) == nil:
		fix = "The path does not support this method either; it supports " + strings.Join(endpoint.Methods(), ", ")
	case decision.Reason == auth.OperationNotAllowed:
		fix = "A role entry grants the path but not the method: add the method to that entry's methods"
	}
	return problem.Refused(decision.Reason, "No API role of %s allows %s %s. %s.",
		strings.Join(refusing, " or of "), safetext.Clip(methodInRoles(method), 20), pathpattern.For(endpoint.Path), fix)
}

func methodInRoles(method string) string {
	if method == http.MethodHead {
		return http.MethodGet
	}
	return method
}

func entries(party auth.Party) []*role.Entry {
	var all []*role.Entry
	for _, held := range party.Roles {
		all = append(all, held.Entries...)
	}
	return all
}

// nearestEntry names the entry whose pattern is most like the path.
func (p part) nearestEntry(party auth.Party) string {
	all := entries(party)
	nearest, _ := suggest.Nearest(pathpattern.For(p.Endpoint.Path), func(yield func(string) bool) {
		for _, entry := range all {
			if !yield(entry.Endpoint) {
				return
			}
		}
	})
	for _, entry := range all {
		if entry.Endpoint == nearest {
			return fmt.Sprintf(" Closest match: %s has %s.", entry.Place(), entry.Endpoint)
		}
	}
	return ""
}

// callerHints describes common mistakes in a token. The hints are given even if the call succeeded, because the most common
// symptom of these mistakes is a 200 with an empty list.
func (c *Call) callerHints() []string {
	var hints []string
	app := c.Server.App
	caller := c.Found.Caller
	for _, entry := range caller.Ignored {
		if before, other, after := auth.SplitScope(entry); other.Valid() {
			hints = append(hints, fmt.Sprintf("%s has the prefix of another application, and grants nothing on a %s server. "+
				"Use %s, or start the server with --app %s.",
				entry, app, before+string(app)+after, other))
		} else {
			hints = append(hints, fmt.Sprintf("The group %s does not name a role on this server. The expected form is %s.",
				entry, app.Group("<planet class>", "<Role>")))
		}
	}
	if caller.User != "" && !caller.Internal && len(caller.Parties) > 0 && len(hints) == 0 {
		if user := caller.Parties[len(caller.Parties)-1]; len(user.Roles)+len(user.Missing) == 0 {
			hints = append(hints, fmt.Sprintf("An external user's roles come from the groups claim, which is empty. "+
				"Add an entry of the form %s.", app.Group("<planet class>", "<Role>")))
		}
	}
	if caller.Kind == auth.NoStrategy {
		hints = append(hints, fmt.Sprintf("The token lacks %s, so it has no resource access strategy and cannot access any record. "+
			"A service must request that scope in addition to its roles.", app.ServiceScope()))
	}
	for _, party := range caller.Parties {
		for _, name := range party.Missing {
			hints = append(hints, c.missingRoleHint(name))
		}
	}
	return hints
}

// patternHints describes the role entries that were probably meant to match the part's path.
func (p part) patternHints() []string {
	var hints []string
	for _, short := range refusedShortGrants(p.Part) {
		hints = append(hints, short.hint())
	}
	for i, verdict := range p.Decision.Verdicts {
		if verdict.Allowed || verdict.Entry != nil {
			continue
		}
		for _, entry := range entries(p.call.Caller.Parties[i]) {
			if mistake := p.patternMistake(entry.Endpoint); mistake != "" {
				hints = append(hints, fmt.Sprintf("%s has %s: %s.", entry.Place(), entry.Endpoint, mistake))
			}
		}
	}
	return hints
}

func (c *Call) missingRoleHint(name string) string {
	names := c.Server.Roles().Names()
	if nearest, _ := suggest.Nearest(name, names); nearest != name && strings.EqualFold(nearest, name) {
		return fmt.Sprintf("The role %s differs only by case from the file %s.role.yaml, and names must match exactly.", name, nearest)
	}
	return fmt.Sprintf("There is no file %s.role.yaml%s", name, suggest.DidYouMean(name, names))
}

// patternMistake describes the likely mistake in a pattern that does not match the call, or returns "".
func (p part) patternMistake(written string) string {
	fits := func(text string) bool {
		pattern, _ := pathpattern.Parse(text) // an invalid pattern matches nothing
		return slices.ContainsFunc(p.Endpoint.Templates, func(template string) bool { _, ok := pattern.Bind(template); return ok })
	}
	trimmed := strings.TrimSuffix(written, "/")
	parent := strings.TrimSuffix(strings.TrimRight(trimmed, "*"), "/")
	_, withoutRest, hasRest := strings.Cut(trimmed, "/rest/")
	switch {
	case fits(written):
		return "the pattern has a literal id, and this call has a different id; write * to match any id"
	case hasRest && fits("/"+withoutRest):
		return "patterns do not include /rest, so write /" + withoutRest
	case parent != trimmed && fits(parent):
		return "the pattern matches only paths below " + parent + ", so that path needs its own entry"
	case parent == trimmed && strings.HasSuffix(p.Endpoint.Path, "}") && fits(trimmed+"/*"):
		return "the pattern matches only the collection, so its elements need their own entry, " + trimmed + "/*"
	case fits("/" + trimmed):
		return "a pattern must start with a slash"
	}
	return ""
}

// MissingGrants returns what to add to a role file so that the roles allow everything that they refused, in any part.
func (c *Call) MissingGrants() *rolefile.Role {
	var lines rolefile.Role
	for _, p := range c.Found.All() {
		refused := len(p.Decision.Verdicts) > 0 && !p.Decision.Allowed
		if refused && c.Found.Caller.Kind != auth.Unauthenticated && p.Endpoint.Operation(p.Method) != nil {
			lines.Allow(p.Endpoint.Path, methodInRoles(p.Method))
		}
		for _, short := range refusedShortGrants(p) {
			if short.endpoint.Operation(short.method) != nil {
				lines.Allow(short.endpoint.Path, short.method)
			}
		}
		for _, missing := range p.Fields.Missing {
			addMissingGrant(&lines, missing, cmp.Or(missing.Of, p.Endpoint.Resource))
		}
	}
	return &lines
}

func addMissingGrant(lines *rolefile.Role, missing findings.MissingGrant, of *resource.Resource) {
	switch {
	case missing.Include != nil:
		lines.Allow(missing.Include.Path, http.MethodGet)
	case missing.Special.Permission != "":
		lines.Permissions = append(lines.Permissions, missing.Special.Permission)
	case missing.Reason == auth.FieldNotViewable:
		lines.Grant(rolefile.Type{Name: of.Name, View: of.NamesOf(missing.Fields)})
	default:
		lines.Grant(rolefile.Type{Name: of.Name, Edit: of.NamesOf(missing.Fields)})
	}
}
