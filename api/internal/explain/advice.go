package explain

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/hint"
	"github.com/cloudapi/cloudapi/internal/pathpattern"
	"github.com/cloudapi/cloudapi/internal/rolefile"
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
	case roleless:
		mend = "It has no role here: check its scopes, groups or user roles against the names of the role files"
	case endpoint.Operation(method) == nil:
		mend = "The path has no such method either; it has " + strings.Join(endpoint.Methods(), ", ")
	case decision.Reason == auth.OperationNotAllowed:
		mend = "The path is granted and the method is not: add it to the entry's methods"
	}
	return problem.Refused(decision.Reason, "No API role of %s allows %s %s. %s.",
		strings.Join(refusing, " or of "), hint.Clip(asInRoles(method), 20), pathpattern.For(endpoint.Path), mend)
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
func (f *Facts) nearestEntry(party auth.Party) string {
	all := entries(party)
	nearest, _ := hint.Nearest(pathpattern.For(f.Endpoint.Path), func(yield func(string) bool) {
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

// hints names the usual slips. Those in the token are worth naming even when the call went through:
// an empty list is their commonest sign.
func (f *Facts) hints() []string {
	var hints []string
	app := f.Server.App
	for _, entry := range f.Caller.Ignored {
		if before, other, after := auth.SplitScope(entry); other.Valid() {
			hints = append(hints, fmt.Sprintf("%s has the prefix of another application, and grants nothing at a %s server. Use %s, or start the server with --app %s.",
				entry, app, before+string(app)+after, other))
		} else {
			hints = append(hints, fmt.Sprintf("The group %s names no role at this server. The form here is %s.", entry, app.Group("<planet class>", "<Role>")))
		}
	}
	if c := f.Caller; c.User != "" && !c.Internal && len(c.Parties) > 0 && len(hints) == 0 {
		if user := c.Parties[len(c.Parties)-1]; len(user.Roles)+len(user.Missing) == 0 {
			hints = append(hints, fmt.Sprintf("An external user's roles come from groups, which is empty. Add an entry of the form %s.", app.Group("<planet class>", "<Role>")))
		}
	}
	if f.Caller.Kind == auth.NoStrategy {
		hints = append(hints, fmt.Sprintf("The token lacks %s, so it names no strategy and reaches no record. A service asks for that scope beside its roles.", app.ServiceScope()))
	}
	for i, party := range f.Caller.Parties {
		for _, name := range party.Missing {
			hints = append(hints, f.missingRoleHint(name))
		}
		if i < len(f.Decision.Verdicts) && f.Decision.Verdicts[i].Entry == nil {
			for _, entry := range entries(party) {
				if slip := f.patternSlip(entry.Endpoint); slip != "" {
					hints = append(hints, fmt.Sprintf("%s has %s: %s.", entry.Place(), entry.Endpoint, slip))
				}
			}
		}
	}
	return hints
}

func (f *Facts) missingRoleHint(name string) string {
	names := f.Server.Roles().Names()
	if nearest, _ := hint.Nearest(name, names); nearest != name && strings.EqualFold(nearest, name) {
		return fmt.Sprintf("The role %s differs only by case from the file %s.role.yaml, and names must match exactly.", name, nearest)
	}
	return fmt.Sprintf("There is no file %s.role.yaml%s", name, hint.DidYouMean(name, names))
}

// patternSlip says how a pattern that misses the call was probably meant, or returns "".
func (f *Facts) patternSlip(written string) string {
	fits := func(text string) bool {
		pattern, _ := pathpattern.Parse(text) // a pattern in error matches nothing
		return slices.ContainsFunc(f.Endpoint.Templates, func(template string) bool { _, ok := pattern.Bind(template); return ok })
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
	case parent == trimmed && strings.HasSuffix(f.Endpoint.Path, "}") && fits(trimmed+"/*"):
		return "that is the collection, and its elements need an entry of their own, " + trimmed + "/*"
	case fits("/" + trimmed):
		return "a pattern starts with a slash"
	}
	return ""
}

// grant returns the lines of a role file that would lift what the roles refused.
func (f *Facts) grant() string {
	var lines rolefile.Role
	if len(f.Decision.Verdicts) > 0 && !f.Decision.Allowed && f.Caller.Kind != auth.Unauthenticated && f.Endpoint.Operation(f.Method) != nil {
		lines.Allow(f.Endpoint.Path, asInRoles(f.Method))
	}
	if f.RefusedInclude != nil {
		lines.Allow(f.RefusedInclude.Path, http.MethodGet)
	}
	if f.NotEditable|f.NotViewable != 0 {
		of := f.Endpoint.Resource
		lines.Types = []rolefile.Type{{Name: of.Name, View: of.NamesOf(f.NotViewable), Edit: of.NamesOf(f.NotEditable)}}
	}
	lines.Permissions = slices.DeleteFunc(slices.Clone(f.Special), f.Caller.Has)
	return lines.String()
}
