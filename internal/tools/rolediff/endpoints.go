package rolediff

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// A few test calls are enough to decide whether an entry allows more than a set of other entries. Replace each wildcard in the entry
// with the fresh segment. Only a wildcard can match that segment, so any pattern that allows this call also allows every call of the
// same length that the entry allows. That leaves one call for each known route that the entry matches, where both the full and the
// short path count. For unknown paths it leaves one call for each length, and a pattern counts only as it is written.

// call is a path to test: a known route's template with its IDs, or an all-parameter template with an unknown path's segments.
type call struct {
	// route is nil for an unknown path.
	route     *role.Endpoint
	templates []string
	ids       []string
	path      string
}

func (k call) isMatchedBy(pattern pathpattern.Pattern) bool {
	return slices.ContainsFunc(k.templates, func(template string) bool { return pattern.Matches(template, k.ids) })
}

// side holds the roles that a candidate is compared with, for one method.
type side struct {
	caller   *auth.Caller
	method   string
	patterns []pathpattern.Pattern
	// longest counts the segments of the longest pattern.
	longest int
}

// candidate is an entry and a method that the other side does not have in identical form.
type candidate struct {
	Change
	pattern pathpattern.Pattern
	method  string
	// calls are the calls that the candidate allows and the other side refuses.
	calls []call
}

func (c *comparer) endpointsBeyond(having, lacking auth.Party) []Change {
	if lacking.Unrestricted {
		return nil
	}
	type written struct{ method, endpoint string }
	seen := map[written]bool{}
	sides := map[string]*side{}
	caller := &auth.Caller{Parties: []auth.Party{lacking}}
	sideOf := func(method string) *side {
		if sides[method] == nil {
			sides[method] = &side{caller: caller, method: method}
		}
		return sides[method]
	}
	for _, held := range lacking.Roles {
		for _, entry := range held.Entries {
			for _, method := range tenant.MethodsOf(entry) {
				seen[written{method, entry.Endpoint}] = true
				sideOf(method).add(c.patterns[entry])
			}
		}
	}

	var candidates []candidate
	for _, held := range having.Roles {
		for _, entry := range held.Entries {
			for _, method := range tenant.MethodsOf(entry) {
				if key := (written{method, entry.Endpoint}); !seen[key] && c.budget >= 0 {
					seen[key] = true
					candidates = append(candidates, c.try(entry, sideOf(method)))
				}
			}
		}
	}
	return c.withoutCovered(candidates)
}

func (s *side) add(pattern pathpattern.Pattern) {
	s.patterns = append(s.patterns, pattern)
	s.longest = max(s.longest, pattern.Len())
}

func (c *comparer) try(entry *role.Entry, against *side) candidate {
	tried := candidate{pattern: c.patterns[entry], method: against.method}
	tried.Kind = endpointKind
	tried.What = against.method + " " + entry.Endpoint
	tried.Source = source(entry.File, entry.Line)
	tried.BuiltIn = entry.BuiltIn
	tried.cause = entry.Endpoint

	var withoutTheMethod []call
	refused := c.refusedOnKnownRoutes(tried.pattern, against)
	slices.SortStableFunc(refused, func(a, b call) int { return strings.Compare(a.route.Path, b.route.Path) })
	for _, known := range refused {
		if slices.Contains(known.route.Methods, against.method) {
			tried.calls = append(tried.calls, known)
			tried.Routes = append(tried.Routes, against.method+" "+known.route.Path)
		} else {
			withoutTheMethod = append(withoutTheMethod, known)
		}
	}
	tried.calls = slices.Concat(tried.calls, withoutTheMethod, c.refusedOnOtherPaths(tried.pattern, against))
	tried.Routes = slices.Compact(tried.Routes) // both the full and the short path may match
	tried.width = 1 + len(tried.Routes)
	if tried.pattern.IsOpen() {
		tried.width += unbounded
	}
	return tried
}

func (c *comparer) refusedOnKnownRoutes(pattern pathpattern.Pattern, against *side) []call {
	var refused []call
	for _, number := range c.routes.Find(pattern) {
		route := &c.catalogue.Endpoints[number]
		templates := pathForms(*route)
		for _, template := range templates {
			ids, fits := pattern.Bind(template)
			if !fits || route.Open || !c.spend(100+10*len(against.patterns)) {
				continue
			}
			ids = c.withFresh(ids)
			if auth.Authorize(against.caller, auth.Request{Method: against.method, Endpoint: route.Path, IDs: ids}).Allowed {
				continue
			}
			if path := c.pathTo(route, ids); path != "" {
				refused = append(refused, call{route, templates, ids, path})
			}
		}
	}
	return refused
}

// pathTo returns "" if these ids make every form of the path match another route, as the ID "search" can.
func (c *comparer) pathTo(route *role.Endpoint, ids []string) string {
	for _, template := range pathForms(*route) {
		path := pathpattern.Fill(template, ids)
		if c.tenant.TemplateOf(path) == route.Path {
			return path
		}
	}
	return ""
}

func (c *comparer) withFresh(segments []string) []string {
	for i, segment := range segments {
		if segment == "" {
			segments[i] = c.fresh
		}
	}
	return segments
}

func (c *comparer) refusedOnOtherPaths(pattern pathpattern.Pattern, against *side) []call {
	shortest := pattern.Len()
	longest := shortest
	if pattern.IsOpen() {
		shortest++
		longest = max(shortest, against.longest+1, c.longestRoute+1) // all longer paths have the same result
	}
	var refused []call
	for length := max(shortest, 1); length <= longest && c.spend(100*length+(length+10)*len(against.patterns)); length++ {
		segments := make([]string, length)
		copy(segments, pattern.Segments())
		template := strings.Repeat("/{}", length)
		other := call{templates: []string{template}, ids: c.withFresh(segments)}
		other.path = pathpattern.Fill(template, other.ids)
		if c.tenant.TemplateOf(other.path) == "" && !slices.ContainsFunc(against.patterns, other.isMatchedBy) {
			refused = append(refused, other)
		}
	}
	return refused
}

// withoutCovered drops each candidate whose calls are all allowed by broader candidates, and sets an example on the rest. Open
// patterns (those that end in **) are sorted first, so only an open pattern can cover another open pattern. The result is therefore
// correct for paths of any length.
func (c *comparer) withoutCovered(candidates []candidate) []Change {
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(a.rank()-b.rank(), b.width-a.width, a.literals()-b.literals(), a.pattern.Len()-b.pattern.Len())
	})
	var changes []Change
	kept := map[string][]pathpattern.Pattern{}
	for _, next := range candidates {
		broader := kept[next.method]
		isNew := func(k call) bool {
			return c.spend((len(k.ids)+10)*len(broader)) && !slices.ContainsFunc(broader, k.isMatchedBy)
		}
		i := slices.IndexFunc(next.calls, isNew)
		if i < 0 {
			continue
		}
		next.Example = next.method + " " + next.calls[i].path
		changes = append(changes, next.Change)
		kept[next.method] = append(broader, next.pattern)
	}
	return changes
}

func (c candidate) literals() int {
	return len(slices.DeleteFunc(c.pattern.Segments(), func(segment string) bool { return segment == "" }))
}

func (c candidate) rank() int {
	if c.pattern.IsOpen() {
		return 0
	}
	return 1
}
