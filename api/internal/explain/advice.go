package explain

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/roles/rolefile"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// EndpointRefusal words a Decision that denies, for the caller.
func EndpointRefusal(decision auth.Decision, caller *auth.Caller, method string, endpoint *resource.Endpoint) *problem.Error {
	if decision.Reason == auth.CredentialsMissing {
		return problem.Refused(decision.Reason, `No credentials were sent. Get a token from the hub, and send it as "Authorization: Bearer TOKEN".`)
	}
	var refusing []string
	roleless := false
	for i, verdict := range decision.Verdicts {
		if !verdict.Allowed {
			refusing, roleless = append(refusing, partyName(caller, i)), roleless || len(caller.Parties[i].Roles) == 0
		}
	}
	mend := "Add that endpoint and method to one of its role files"
	switch {
	case caller.Kind == auth.NoStrategy && len(caller.Scopes) == 0:
		mend = "The token has no claim scp, from which roles and strategy are read; a claim named scope is not read"
	case roleless:
		mend = "It has no role here: check its scopes, groups or user roles against the names of the role files"
	case endpoint.Operation(method) == nil:
		mend = "The path has no such method either; it has " + strings.Join(endpoint.Methods(), ", ")
	case decision.Reason == auth.OperationNotAllowed:
		mend = "The path is granted and the method is not: add it to the entry's methods"
	}
	return problem.Refused(decision.Reason, "No API role of %s allows %s %s. %s.",
		strings.Join(refusing, " or of "), safetext.Clip(asInRoles(method), 20), pathpattern.For(endpoint.Path), mend)
}

func asInRoles(method string) string {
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
			return fmt.Sprintf(" Nearest miss: %s has %s.", entry.Place(), entry.Endpoint)
		}
	}
	return ""
}

// callerHints names the usual slips in a token. They are worth naming even when the call went through:
// an empty list is their commonest sign.
func (c *Call) callerHints() []string {
	var hints []string
	app := c.Server.App
	caller := c.Found.Caller
	for _, entry := range caller.Ignored {
		if before, other, after := auth.SplitScope(entry); other.Valid() {
			hints = append(hints, fmt.Sprintf("%s has the prefix of another application, and grants nothing at a %s server. Use %s, or start the server with --app %s.",
				entry, app, before+string(app)+after, other))
		} else {
			hints = append(hints, fmt.Sprintf("The group %s names no role at this server. The form here is %s.", entry, app.Group("<planet class>", "<Role>")))
		}
	}
	if caller.User != "" && !caller.Internal && len(caller.Parties) > 0 && len(hints) == 0 {
		if user := caller.Parties[len(caller.Parties)-1]; len(user.Roles)+len(user.Missing) == 0 {
			hints = append(hints, fmt.Sprintf("An external user's roles come from groups, which is empty. Add an entry of the form %s.", app.Group("<planet class>", "<Role>")))
		}
	}
	if caller.Kind == auth.NoStrategy {
		hints = append(hints, fmt.Sprintf("The token lacks %s, so it names no strategy and reaches no record. A service asks for that scope beside its roles.", app.ServiceScope()))
	}
	for _, party := range caller.Parties {
		for _, name := range party.Missing {
			hints = append(hints, c.missingRoleHint(name))
		}
	}
	return hints
}

// patternHints names the entries that were probably meant to match the part's path.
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
			if slip := p.patternSlip(entry.Endpoint); slip != "" {
				hints = append(hints, fmt.Sprintf("%s has %s: %s.", entry.Place(), entry.Endpoint, slip))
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

// patternSlip says how a pattern that misses the call was probably meant, or returns "".
func (p part) patternSlip(written string) string {
	fits := func(text string) bool {
		pattern, _ := pathpattern.Parse(text) // a pattern in error matches nothing
		return slices.ContainsFunc(p.Endpoint.Templates, func(template string) bool { _, ok := pattern.Bind(template); return ok })
	}
	trimmed := strings.TrimSuffix(written, "/")
	parent := strings.TrimSuffix(strings.TrimRight(trimmed, "*"), "/")
	_, withoutRest, hasRest := strings.Cut(trimmed, "/rest/")
	switch {
	case fits(written):
		return "it names one literal id, and this call has another; write * for any id"
	case hasRest && fits("/"+withoutRest):
		return "patterns leave out /rest, so write /" + withoutRest
	case parent != trimmed && fits(parent):
		return "that is what lies below " + parent + ", which needs an entry of its own"
	case parent == trimmed && strings.HasSuffix(p.Endpoint.Path, "}") && fits(trimmed+"/*"):
		return "that is the collection, and its elements need an entry of their own, " + trimmed + "/*"
	case fits("/" + trimmed):
		return "a pattern starts with a slash"
	}
	return ""
}

// grant returns the lines of a role file that would lift what the roles refused, in any part.
func (c *Call) grant() string {
	var lines rolefile.Role
	for _, p := range c.Found.All() {
		refused := len(p.Decision.Verdicts) > 0 && !p.Decision.Allowed
		if refused && c.Found.Caller.Kind != auth.Unauthenticated && p.Endpoint.Operation(p.Method) != nil {
			lines.Allow(p.Endpoint.Path, asInRoles(p.Method))
		}
		for _, short := range refusedShortGrants(p) {
			if short.endpoint.Operation(short.method) != nil {
				lines.Allow(short.endpoint.Path, short.method)
			}
		}
		for _, lack := range p.Fields.Missing {
			grantLack(&lines, lack, cmp.Or(lack.Of, p.Endpoint.Resource))
		}
	}
	return lines.String()
}

func grantLack(lines *rolefile.Role, lack findings.MissingGrant, of *resource.Resource) {
	switch {
	case lack.Include != nil:
		lines.Allow(lack.Include.Path, http.MethodGet)
	case lack.Special.Permission != "":
		lines.Permissions = append(lines.Permissions, lack.Special.Permission)
	case lack.Reason == auth.FieldNotViewable:
		lines.Grant(rolefile.Type{Name: of.Name, View: of.NamesOf(lack.Fields)})
	default:
		lines.Grant(rolefile.Type{Name: of.Name, Edit: of.NamesOf(lack.Fields)})
	}
}
