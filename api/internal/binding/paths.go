package binding

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/cloudapi/cloudapi/api/internal/definition"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// maxSegments bounds a path. The longest known has a dozen.
const maxSegments = 40

// route is one path of a definition, and what has been found out about it.
type route struct {
	api   *definition.API
	place userfile.Place
	// path has the base path, and pattern is that with a * for each id.
	path       string
	pattern    string
	operations []*definition.Operation
	// builtIn is the endpoint whose place it takes, or nil.
	builtIn *resource.Endpoint

	shape shape
	// why says why a route of the shape unknown is not served.
	why cause
	// owner names the nearest record above, and is nil at the top of an API.
	owner *route
	of    *variant
}

func (r *route) operation(method string) *definition.Operation {
	for _, operation := range r.operations {
		if operation.Method == method {
			return operation
		}
	}
	return nil
}

// main returns the operation that says which type the path has.
func (r *route) main() *definition.Operation {
	return cmp.Or(r.operation(http.MethodGet), r.operation(http.MethodPost), r.operation(http.MethodPatch), r.operations[0])
}

func (r *route) shortPattern() string { return strings.TrimPrefix(r.pattern, r.api.BasePath) }

// gatherRoutes returns the paths of all the APIs, each after those above it.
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
				return nil, r.place.Errorf("the path %s is given twice, or is another API's", safetext.Quote(r.path))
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

// newRoute returns nil for a path that needs no route, or can have none.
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
			b.noteUnserved(operation.Method+" "+api.BasePath+given.Template, cause{text: "no request could name its path"})
		}
		return nil
	}
	for i, segment := range segments {
		if isPartialParameter(segment) {
			segments[i] = "{id}"
			r.why = cause{text: "a parameter is only a part of a segment of its path"}
		}
	}
	r.path = api.BasePath + strings.Join(segments, "/")
	r.pattern = pathpattern.For(r.path)
	if builtIn := b.builtIn[r.pattern]; builtIn != nil && !builtIn.Open {
		r.builtIn = builtIn
	}
	return r
}

// merge takes in a path that differs only in the names of its parameters, unless both have one method.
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

// isUnroutable is true of a segment that the router, a URL or a role's pattern would read as more than text.
func isUnroutable(segment string) bool {
	if isParameter(segment) {
		return false
	}
	isSpecial := func(r rune) bool { return strings.ContainsRune(`*:%?#\`, r) || !unicode.IsPrint(r) }
	return segment == "" || segment == "." || segment == ".." || strings.ContainsFunc(segment, isSpecial)
}
