package tenant

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// Answer says whether the tenant would allow something. The zero Answer is not a yes.
type Answer int

// The answers.
const (
	// CannotTell is the answer whenever a yes or a no would depend on a guess, or on an input that was not checked.
	CannotTell Answer = iota
	Refused
	Allowed
)

// The reason codes that are not in package auth.
const (
	NotFound         = "not_found"
	MethodNotAllowed = "method_not_allowed"
	badInput         = "bad_input"
)

// Outcome is an Answer with its cause.
type Outcome struct {
	Answer Answer
	// Status and Reason are those of a refusal. Message is empty if the Answer is Allowed.
	Status  int
	Reason  string
	Message string
}

func cannotTell(message string) Outcome { return Outcome{Answer: CannotTell, Message: message} }

// and combines the outcomes of two things that a call needs. One refusal is enough, whatever else is unknown.
func (o Outcome) and(next Outcome) Outcome {
	if o.Answer == Allowed || o.Answer == CannotTell && next.Answer == Refused {
		return next
	}
	return o
}

// Decision says whether a caller's roles allow one method on one endpoint.
type Decision struct {
	Outcome
	// Method is GET for a HEAD.
	Method   string
	Endpoint Endpoint
	// Include is the name in the include parameter, if the decision is about an included child.
	Include string
	// Verdicts has one entry for each of the caller's Parties. It is empty for an open endpoint.
	Verdicts []Verdict
	// IsUndefined is set if the API definition lacks the path or the method, so that no role entry can allow the call.
	IsUndefined bool
	// mayGrant has the entries that grant another path that the call may need.
	mayGrant []*role.Entry
}

// Verdict is what the roles of one party (a service or a user) say.
type Verdict struct {
	Unrestricted bool
	// Granting has every entry that grants the call. Nearest is an entry that matches the path, but lacks the method.
	Granting []*role.Entry
	Nearest  *role.Entry
}

// Allows reports whether the party may make the call.
func (v Verdict) Allows() bool { return v.Unrestricted || len(v.Granting) > 0 }

// Entries returns every entry that the call uses, or may use.
func (d Decision) Entries() []*role.Entry {
	entries := slices.Clone(d.mayGrant)
	for _, verdict := range d.Verdicts {
		entries = append(entries, verdict.Granting...)
	}
	return entries
}

// PartyName returns the name that messages use for one of a caller's parties.
func PartyName(caller *auth.Caller, index int) string {
	switch {
	case len(caller.Parties) < 2:
		return "the caller"
	case index == 0:
		return "the service"
	}
	return "the context user"
}

// decide checks in the server's order: the path, then the roles, and then whether the path has the method.
func (t *Tenant) decide(caller *auth.Caller, method string, endpoint Endpoint) Decision {
	if method == http.MethodHead {
		method = http.MethodGet
	}
	decision := Decision{Method: method, Endpoint: endpoint}
	decision.Answer = Allowed
	if !endpoint.Route.Open {
		for _, party := range caller.Parties {
			decision.Verdicts = append(decision.Verdicts, t.verdict(party, method, endpoint))
		}
		decision.Outcome = outcomeOfRoles(caller, decision)
	}

	lacksMethod := t.isDefined(endpoint) && !slices.Contains(endpoint.Route.Methods, method)
	decision.IsUndefined = lacksMethod || endpoint.Kind == NoSuchPath
	switch {
	case endpoint.Kind == WithoutAPI:
		decision.Outcome = cannotTell(NeedsFullPath)
	case endpoint.Kind == NoSuchPath:
		message := "The API definition has no such path. The closest path is " + t.NearestPath(endpoint) + "."
		decision.Outcome = Outcome{Refused, http.StatusNotFound, NotFound, message}
	case endpoint.Route.Short && t.refuses(lenient.ShortPath):
		decision.Outcome = Outcome{Refused, http.StatusNotFound, NotFound, lenient.ShortPath.Refusal()}
	case lacksMethod && decision.Answer == Allowed:
		decision.Outcome = Outcome{Refused, http.StatusMethodNotAllowed, MethodNotAllowed, describeMethods(decision)}
	case lacksMethod:
		decision.Message += " " + describeMethods(decision)
	}
	return decision
}

// NeedsFullPath says why a path that does not name its API cannot be checked.
const NeedsFullPath = "The path does not name its API, and a tenant likely has no short paths. " +
	"Use the full path, as in /rest/claim/v1/claims."

func describeMethods(decision Decision) string {
	return fmt.Sprintf("This path does not support %s. It supports %s.", decision.Method, strings.Join(decision.Endpoint.Route.Methods, ", "))
}

// outcomeOfRoles requires every party to allow the call.
func outcomeOfRoles(caller *auth.Caller, decision Decision) Outcome {
	var refusing []string
	reason := auth.OperationNotAllowed
	for i, verdict := range decision.Verdicts {
		if verdict.Allows() {
			continue
		}
		refusing = append(refusing, PartyName(caller, i))
		if verdict.Nearest == nil {
			reason = auth.EndpointNotAllowed
		}
	}
	switch {
	case len(caller.Parties) == 0:
		return cannotTell("The caller is not known.")
	case len(refusing) == 0:
		return Outcome{Answer: Allowed}
	case caller.Kind == auth.Unauthenticated:
		reason = auth.CredentialsMissing
	}
	message := fmt.Sprintf("No API role of %s allows %s %s.", strings.Join(refusing, " or of "), decision.Method, decision.Endpoint.Pattern)
	return Outcome{Refused, reason.Status(), string(reason), message}
}

func (t *Tenant) verdict(party auth.Party, method string, endpoint Endpoint) Verdict {
	verdict := Verdict{Unrestricted: party.Unrestricted}
	templates, ids := t.formsOf(endpoint)
	for _, held := range party.Roles {
		for _, entry := range held.Entries {
			if !matchesAny(t.patterns[entry], templates, ids) {
				continue
			}
			if slices.Contains(entry.Methods, method) || slices.Contains(entry.Methods, "*") {
				verdict.Granting = append(verdict.Granting, entry)
			} else if verdict.Nearest == nil {
				verdict.Nearest = entry
			}
		}
	}
	return verdict
}

// Matches reports whether a pattern matches an endpoint. The pattern need not be in a role.
func (t *Tenant) Matches(text string, endpoint Endpoint) bool {
	pattern, _ := pathpattern.Parse(text) // an invalid pattern matches nothing
	templates, ids := t.formsOf(endpoint)
	return matchesAny(pattern, templates, ids)
}

func matchesAny(pattern pathpattern.Pattern, templates, ids []string) bool {
	return slices.ContainsFunc(templates, func(template string) bool { return pattern.Matches(template, ids) })
}

// formsOf returns the templates that a role's pattern may match, and the ids in them. The matcher writes AnyID as "".
func (t *Tenant) formsOf(endpoint Endpoint) (templates, ids []string) {
	if endpoint.Kind == KnownRoute {
		templates = []string{endpoint.Route.Template}
		ids = slices.Clone(endpoint.Route.IDs)
	} else { // every segment is treated as an id, which a pattern matches by * or by its exact text
		templates = []string{strings.Repeat("/{}", len(endpoint.Path.Segments))}
		ids = slices.Clone(endpoint.Path.Segments)
	}
	if t.sandbox != nil && !t.refuses(lenient.ShortPattern) {
		templates = append(templates, endpoint.Route.Aliases...)
	}
	for i, id := range ids {
		if id == AnyID {
			ids[i] = ""
		}
	}
	return templates, ids
}

func (t *Tenant) refuses(leniency lenient.Name) bool {
	return t.sandbox != nil && t.sandbox.Refused.Has(leniency)
}
