package tenant

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// Access says whether a caller's roles allow a call's endpoint, and each child that the call includes.
type Access struct {
	// Outcome combines the decisions.
	Outcome
	Own      Decision
	Includes []Decision
}

// Decisions returns the call's own decision, and then those of its includes.
func (a Access) Decisions() []Decision { return append([]Decision{a.Own}, a.Includes...) }

// CheckEndpoints decides endpoint access for a call. It does not look at fields.
func (t *Tenant) CheckEndpoints(caller *auth.Caller, method string, path Path) Access {
	own := t.decide(caller, method, t.Resolve(path))
	access := Access{Outcome: own.Outcome, Own: own}
	if own.Endpoint.Kind == NoSuchPath || own.Endpoint.Kind == WithoutAPI {
		return access
	}
	for _, name := range IncludedNames(path.RawQuery) {
		decision := t.decideInclude(caller, own, name)
		decision.Include = name
		access.Includes = append(access.Includes, decision)
		access.Outcome = access.and(decision.Outcome)
	}
	return access
}

// IncludedNames returns each child that a query's include names, once. It reads what it can of a malformed query.
func IncludedNames(query string) []string {
	if !strings.Contains(query, "include") && !strings.Contains(query, "%") {
		return nil
	}
	var names []string
	for parameter := range strings.SplitSeq(query, "&") {
		key, list, _ := strings.Cut(parameter, "=")
		if unescaped(key) != "include" {
			continue
		}
		for name := range strings.SplitSeq(unescaped(list), ",") {
			name = strings.TrimSpace(name)
			if name != "" && name != none {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// none is the value that makes filter, sort or include do nothing.
const none = "*none"

func unescaped(text string) string {
	if decoded, err := url.QueryUnescape(text); err == nil {
		return decoded
	}
	return text
}

// decideInclude requires GET on the child's path.
func (t *Tenant) decideInclude(caller *auth.Caller, parent Decision, name string) Decision {
	if parent.Endpoint.Kind != KnownRoute {
		return t.decideIncludeOfUnknownPath(caller, parent.Endpoint, name)
	}
	if route, found := t.Definitions.Offline().Included(parent.Method, parent.Endpoint.Path.String(), name); found {
		return t.decide(caller, http.MethodGet, endpointOf(route))
	}

	child := t.Resolve(childOfRoute(parent.Endpoint, name))
	decision := t.decide(caller, http.MethodGet, child)
	quoted := safetext.Clip(name, 100)
	switch {
	case t.isDefined(parent.Endpoint):
		decision.Outcome = cannotTell("The API definition does not say what include=" + quoted + " needs on this path. " +
			"Check the name, or ask without include.")
	case child.Kind != KnownRoute && decision.Answer != Allowed: // the tenant's version of a built-in API has more includes
		decision.Outcome = cannotTell("This server does not know what include=" + quoted + " needs. " +
			"Pass the tenant's API definitions with --definitions, or ask without include.")
	}
	return decision
}

// childOfRoute returns the path that an include usually reads. A list needs the child of every record.
func childOfRoute(parent Endpoint, name string) Path {
	path := parent.Path
	isAction := slices.Equal(parent.Route.Methods, []string{http.MethodPost}) && !strings.HasSuffix(parent.Pattern, "/*")
	switch {
	case parent.Route.IsCollection:
		return path.withSegments(AnyID, name)
	case isAction:
		path.Segments = path.Segments[:len(path.Segments)-1]
	}
	return path.withSegments(name)
}

// decideIncludeOfUnknownPath tries the path's last segment both as an id and as the name of a collection.
// If it is not certain which it is, and the answers differ, it cannot tell.
func (t *Tenant) decideIncludeOfUnknownPath(caller *auth.Caller, parent Endpoint, name string) Decision {
	path := parent.Path
	last := len(path.Segments) - 1
	likely := t.decide(caller, http.MethodGet, t.Resolve(path.withSegments(name)))
	if path.IsCertain(last) && path.IsLikelyID(last) {
		return likely
	}

	other := t.decide(caller, http.MethodGet, t.Resolve(path.withSegments(AnyID, name)))
	isPlural := strings.HasSuffix(strings.TrimSuffix(path.Segments[last], "_Ext"), "s")
	if !path.IsLikelyID(last) && (path.HasTemplate || isPlural) {
		likely, other = other, likely
	}
	likely.mayGrant = other.Entries()
	if !path.HasTemplate && likely.Answer != other.Answer {
		asRecord := parent.Pattern + "/" + safetext.Clip(name, 100)
		asList := parent.Pattern + "/*/" + safetext.Clip(name, 100)
		likely.Outcome = cannotTell("include=" + safetext.Clip(name, 100) + " needs GET " + asRecord + " if the path names one record, and GET " +
			asList + " if it is a collection. The roles allow only one of them. Pass the tenant's API definitions with --definitions.")
	}
	return likely
}
