package binding

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// maxSegments limits the number of segments in a path. The longest known path has about a dozen.
const maxSegments = 40

// route is one path of a definition, with the results of classifying it.
type route struct {
	api   *definition.API
	place userfile.Place
	// path includes the base path. pattern is the same path with a * for each id.
	path       string
	pattern    string
	operations []*definition.Operation
	// builtIn is the built-in endpoint that the route replaces, or nil.
	builtIn *resource.Endpoint

	shape shape
	// why is the reason that the route is not served, if its shape is unknown.
	why cause
	// owner is the route of the nearest parent record. It is nil at the top level of an API.
	owner *route
	of    *variant
	// inFiles is set only for the list of typelists. See typelists.go.
	inFiles *variant
}

func (r *route) operation(method string) *definition.Operation {
	for _, operation := range r.operations {
		if operation.Method == method {
			return operation
		}
	}
	return nil
}

// main returns the operation that determines the path's resource type.
func (r *route) main() *definition.Operation {
	return cmp.Or(r.operation(http.MethodGet), r.operation(http.MethodPost), r.operation(http.MethodPatch), r.operations[0])
}

func (r *route) shortPattern() string { return strings.TrimPrefix(r.pattern, r.api.BasePath) }

// gatherRoutes returns the paths of all the APIs, with parent paths before their children.
func (b *builder) gatherRoutes(apis []*definition.API) ([]*route, error) {
	taken := map[string]bool{}
	for _, endpoint := range b.catalogue.Endpoints {
		taken[endpoint.Pattern] = true
	}
	var routes []*route
	for _, api := range apis {
		for _, given := range wholeSegmentsFirst(api.Paths) {
			r := b.newRoute(api, given)
			if r == nil {
				continue
			}
			earlier := b.routes[r.pattern]
			if earlier != nil && hasPartialParameter(given) {
				b.summary.SkippedPaths = append(b.summary.SkippedPaths, safetext.Quote(api.BasePath+given.Template))
				b.summary.Unserved += len(given.Operations)
				continue
			}
			if taken[r.pattern] || earlier != nil && !earlier.merge(r) {
				return nil, r.place.Errorf("the path %s is defined twice, or belongs to another API", safetext.Quote(r.path))
			}
			if earlier == nil {
				b.routes[r.pattern] = r
				routes = append(routes, r)
			}
		}
	}
	depth := func(r *route) int { return strings.Count(r.shortPattern(), "/") }
	slices.SortFunc(routes, func(x, y *route) int { return cmp.Or(depth(x)-depth(y), strings.Compare(x.pattern, y.pattern)) })
	return routes, nil
}

// wholeSegmentsFirst puts /pots/{id} before /pots/{id}.pdf, which has the same route.
func wholeSegmentsFirst(paths []definition.Path) []definition.Path {
	whole := slices.DeleteFunc(slices.Clone(paths), hasPartialParameter)
	partial := slices.DeleteFunc(slices.Clone(paths), func(path definition.Path) bool { return !hasPartialParameter(path) })
	return append(whole, partial...)
}

func hasPartialParameter(path definition.Path) bool {
	return slices.ContainsFunc(strings.Split(path.Template, "/"), isPartialParameter)
}

func isPartialParameter(segment string) bool {
	return strings.ContainsAny(segment, "{}") && !isParameter(segment)
}

// newRoute returns nil for a path that needs no route or cannot be routed.
func (b *builder) newRoute(api *definition.API, given definition.Path) *route {
	b.summary.Paths++
	b.summary.Operations += len(given.Operations)
	template := strings.TrimSuffix(given.Template, "/")
	isDefinition := slices.Contains(resource.DefinitionFiles(), strings.TrimPrefix(template, "/"))
	if isDefinition || len(given.Operations) == 0 {
		return nil
	}
	r := &route{api: api, place: given.Place, operations: slices.Clone(given.Operations)}
	segments := strings.Split(template, "/")
	if segments[0] != "" || len(segments) > maxSegments || slices.ContainsFunc(segments[1:], isUnroutable) {
		for _, operation := range given.Operations {
			b.noteUnserved(operation.Method+" "+api.BasePath+given.Template, cause{text: "no request can be routed to its path"})
		}
		return nil
	}
	for i, segment := range segments {
		if isPartialParameter(segment) {
			segments[i] = "{id}"
			r.why = cause{text: "its path has a parameter that is only part of a segment"}
		}
	}
	r.path = api.BasePath + strings.Join(segments, "/")
	r.pattern = pathpattern.For(r.path)
	if builtIn := b.builtIn[r.pattern]; builtIn != nil && !builtIn.Open && (builtIn.All == nil || r.onlyLists()) {
		r.builtIn = builtIn
	}
	return r
}

// merge adds the operations of a path that differs only in its parameter names. It returns false if the two paths have a method
// in common or are in different APIs.
func (r *route) merge(other *route) bool {
	for _, operation := range other.operations {
		if r.api != other.api || r.operation(operation.Method) != nil {
			return false
		}
		r.operations = append(r.operations, operation)
	}
	return true
}

func isParameter(segment string) bool {
	name, opens := strings.CutPrefix(segment, "{")
	name, closes := strings.CutSuffix(name, "}")
	return opens && closes && !strings.ContainsAny(name, "{}")
}

// isUnroutable reports whether a segment would have a special meaning to the router, in a URL, or in a role's path pattern.
func isUnroutable(segment string) bool {
	if isParameter(segment) {
		return false
	}
	isSpecial := func(r rune) bool { return strings.ContainsRune(`*:%?#\`, r) || !unicode.IsPrint(r) }
	return segment == "" || segment == "." || segment == ".." || strings.ContainsFunc(segment, isSpecial)
}
