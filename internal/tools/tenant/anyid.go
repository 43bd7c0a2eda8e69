package tenant

import (
	"slices"

	"github.com/cloudapi/cloudapi/auth"
)

// FindAllowedIDs looks for ids that would let a caller make a call whose path has AnyID. It returns the first result that is not
// a refusal. In that result's path, AnyID remains where every id would do.
func (t *Tenant) FindAllowedIDs(caller *auth.Caller, call Call) (result Result, found bool) {
	asked := t.CheckEndpoints(caller, call.Method, call.Path)
	for _, segments := range t.pathsThatRolesTellApart(caller, asked) {
		call.Path.Segments = segments
		result := t.Check(caller, call)
		// A pattern such as /claims/search looks as if it named an id, but it is another route.
		isSameRoute := result.Access.Own.Endpoint.Route.Template == asked.Own.Endpoint.Route.Template
		if isSameRoute && result.Answer != Refused {
			return result, true
		}
	}
	return Result{}, false
}

// pathsThatRolesTellApart replaces each AnyID with the ids that the caller's entries name, in every combination.
// The roles treat all other ids as they treat AnyID.
func (t *Tenant) pathsThatRolesTellApart(caller *auth.Caller, asked Access) [][]string {
	own := asked.Own.Endpoint.Path.Segments
	paths := [][]string{own}
	for position, segment := range own {
		if segment != AnyID {
			continue
		}
		withoutID := paths
		for _, id := range t.idsNamedAt(position, caller, asked) {
			for _, path := range withoutID {
				withID := slices.Clone(path)
				withID[position] = id
				paths = append(paths, withID)
			}
		}
	}
	return paths
}

// idsNamedAt returns the ids that the caller's entries have at one position of a call's path, or of a child that it includes.
func (t *Tenant) idsNamedAt(position int, caller *auth.Caller, asked Access) []string {
	var ids []string
	for _, decision := range asked.Decisions() {
		templates, _ := t.formsOf(decision.Endpoint)
		fromEnd := len(decision.Endpoint.Path.Segments) - position // a short path has the same end as the full path
		for _, template := range templates {
			ids = append(ids, t.literalsAt(len(split(template))-fromEnd, template, caller)...)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func (t *Tenant) literalsAt(position int, template string, caller *auth.Caller) []string {
	var literals []string
	for _, party := range caller.Parties {
		for _, held := range party.Roles {
			for _, entry := range held.Entries {
				_, fits := t.patterns[entry].Bind(template)
				segments := t.patterns[entry].Segments()
				if fits && position >= 0 && position < len(segments) && segments[position] != "" {
					literals = append(literals, segments[position])
				}
			}
		}
	}
	return literals
}
