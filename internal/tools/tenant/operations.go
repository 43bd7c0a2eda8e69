package tenant

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

// routeTable finds the known routes and operations that a pattern grants.
type routeTable struct {
	tenant *Tenant
	routes []offlineapi.Route
	index  pathpattern.Index
	// operations has those that need a role. byRoute and byType have positions in it, and byType has each GET first.
	operations []operation
	byRoute    [][]int
	byType     map[string][]int

	matched map[string][]match
	granted map[*role.Role][]bool
}

type operation struct {
	offlineapi.Operation
	// name is the method and the pattern, such as GET /claim/v1/claims/*.
	name string
}

// match is a route that a pattern matches. An empty id stands for every id.
type match struct {
	route   int
	ids     []string
	isShort bool
}

func newRouteTable(t *Tenant) *routeTable {
	table := &routeTable{tenant: t, byType: map[string][]int{}, matched: map[string][]match{}, granted: map[*role.Role][]bool{}}
	for route, operations := range t.Definitions.Offline().Routes() {
		for _, template := range templatesOf(route) {
			table.index.Add(template, len(table.routes))
		}
		var positions []int
		for _, described := range operations {
			if !route.Open {
				positions = append(positions, len(table.operations))
				table.operations = append(table.operations, operation{described, described.Method + " " + pathpattern.For(route.Template)})
			}
		}
		table.routes = append(table.routes, route)
		table.byRoute = append(table.byRoute, positions)
	}
	for _, wantsGet := range []bool{true, false} {
		for i, known := range table.operations {
			if (known.Method == http.MethodGet) == wantsGet {
				table.byType[known.Type] = append(table.byType[known.Type], i)
			}
		}
	}
	return table
}

func templatesOf(route offlineapi.Route) []string {
	return append([]string{route.Template}, route.Aliases...)
}

// matches returns the routes that a pattern matches by their full or their short path.
func (x *routeTable) matches(text string) []match {
	if found, isKnown := x.matched[text]; isKnown {
		return found
	}
	pattern, _ := pathpattern.Parse(text) // an invalid pattern matches nothing
	var found []match
	for _, number := range x.index.Find(pattern) {
		for i, template := range templatesOf(x.routes[number]) {
			if ids, fits := pattern.Bind(template); fits && x.pathTo(number, ids) != "" {
				found = append(found, match{route: number, ids: ids, isShort: i > 0})
			}
		}
	}
	x.matched[text] = found
	return found
}

// pathTo returns a route's full path, or "" if these ids make every form of it the path of another route, as the id "search" can.
func (x *routeTable) pathTo(number int, ids []string) string {
	route := x.routes[number]
	ids = withAnyID(ids)
	for _, template := range templatesOf(route) {
		if x.tenant.TemplateOf(pathpattern.Fill(template, ids)) == route.Template {
			return readable(pathpattern.Fill(route.Template, ids))
		}
	}
	return ""
}

// readable undoes the percent-encoding of AnyID.
func readable(path string) string { return strings.ReplaceAll(path, "%2A", AnyID) }

func withAnyID(segments []string) []string {
	segments = slices.Clone(segments)
	for i, segment := range segments {
		if segment == "" {
			segments[i] = AnyID
		}
	}
	return segments
}

// allows reports whether a subject may use an operation, for at least one id.
func (x *routeTable) allows(subject *Subject, position int) bool {
	return subject.Unrestricted || slices.ContainsFunc(subject.Roles, func(held *role.Role) bool { return x.grantedBy(held)[position] })
}

func (x *routeTable) grantedBy(held *role.Role) []bool {
	if granted, isKnown := x.granted[held]; isKnown {
		return granted
	}
	granted := make([]bool, len(x.operations))
	for _, entry := range held.Entries {
		methods := MethodsOf(entry)
		for _, found := range x.matches(entry.Endpoint) {
			for _, position := range x.byRoute[found.route] {
				granted[position] = granted[position] || slices.Contains(methods, x.operations[position].Method)
			}
		}
	}
	x.granted[held] = granted
	return granted
}

// CountOperations counts the known operations that a subject may use. A search counts as a read.
func (r *Review) CountOperations(subject *Subject) (reads, writes int) {
	for position, known := range r.routes.operations {
		switch {
		case !r.routes.allows(subject, position):
		case known.Writes:
			writes++
		default:
			reads++
		}
	}
	return reads, writes
}

// UnknownAPIOf returns the start of an entry's pattern, if the entry matches no known route and is outside the loaded APIs.
func (r *Review) UnknownAPIOf(entry *role.Entry) (api string, isUnknown bool) {
	if len(r.routes.matches(entry.Endpoint)) > 0 {
		return "", false
	}
	_, isLoaded := r.Definitions.Offline().APIOf(entry.Endpoint)
	return apiOf(split(entry.Endpoint)), !isLoaded
}
