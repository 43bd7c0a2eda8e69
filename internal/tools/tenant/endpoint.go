package tenant

import (
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

// Kind says what is known about a path.
type Kind int

// The kinds of path.
const (
	// KnownRoute is a route of a loaded or a built-in API.
	KnownRoute Kind = iota
	// UnknownPath is outside the loaded APIs, so the tenant may have it. It is matched against the roles as it is written.
	UnknownPath
	// NoSuchPath is within a loaded API, which does not have it.
	NoSuchPath
	// WithoutAPI does not start with an API's name and version, so the path that roles must match is not known.
	WithoutAPI
)

// Endpoint is what a path addresses.
type Endpoint struct {
	Kind Kind
	// Path is the full path, even if a short path was given.
	Path Path
	// Pattern is the pattern that grants the path for any id. Unless the route is known, which segments are ids may be a guess.
	Pattern string
	// Route is set for a KnownRoute.
	Route offlineapi.Route
}

// Resolve finds the endpoint of a path, with the server's own router.
func (t *Tenant) Resolve(path Path) Endpoint {
	model := t.Definitions.Offline()
	route, found := model.Route(path.String())
	if route.Short && path.NamesAPI() && t.sandbox == nil { // /documents/v1 is an API, and not the document with the id v1
		found = false
	}
	if found {
		return endpointOf(route)
	}

	endpoint := Endpoint{Kind: UnknownPath, Path: path, Pattern: likelyPattern(path)}
	_, isLoaded := model.APIOf(path.String())
	switch {
	case isLoaded || t.sandbox != nil:
		endpoint.Kind = NoSuchPath
	case !path.NamesAPI() && (path.Prefix == "" || t.shortRoots[path.Segments[0]]):
		endpoint.Kind = WithoutAPI
	}
	return endpoint
}

// TemplateOf returns the template of the route that a percent-encoded path without /rest matches, or "".
func (t *Tenant) TemplateOf(path string) string {
	route, _ := t.Definitions.Offline().Route(path)
	return route.Template
}

func endpointOf(route offlineapi.Route) Endpoint {
	segments := split(route.Template)
	ids := route.IDs
	for i, segment := range segments {
		if strings.HasPrefix(segment, "{") {
			segments[i] = ids[0]
			ids = ids[1:]
		}
	}
	return Endpoint{Kind: KnownRoute, Path: Path{Segments: segments}, Pattern: pathpattern.For(route.Template), Route: route}
}

func likelyPattern(path Path) string {
	var pattern strings.Builder
	for i, segment := range path.Segments {
		if path.IsLikelyID(i) {
			pattern.WriteString("/*")
		} else {
			pattern.WriteString("/" + url.PathEscape(segment))
		}
	}
	return pattern.String()
}

// NearestPath returns the known path that is most like an endpoint's, or "" if the endpoint is not in a known API.
func (t *Tenant) NearestPath(endpoint Endpoint) string {
	model := t.Definitions.Offline()
	if isKnown, _ := model.APIOf(endpoint.Path.String()); !isKnown && t.sandbox == nil {
		return ""
	}
	return model.NearestPath(endpoint.Pattern)
}

// isDefined reports whether everything about an endpoint is known. A tenant's own version of a built-in API has more.
func (t *Tenant) isDefined(endpoint Endpoint) bool {
	return endpoint.Kind == KnownRoute && (endpoint.Route.Loaded || t.sandbox != nil)
}

// LooksShortOrPrefixed reports whether a role's pattern looks like a short path, or starts with /rest.
func (t *Tenant) LooksShortOrPrefixed(pattern string) bool {
	path := Path{Segments: split(pattern)}
	return path.Segments[0] == "rest" || t.shortRoots[path.Segments[0]] && !path.NamesAPI()
}

func shortRootsOf(endpoints []role.Endpoint) map[string]bool {
	roots := map[string]bool{}
	for _, endpoint := range endpoints {
		for _, alias := range endpoint.Aliases {
			roots[split(alias)[0]] = true
		}
	}
	for _, endpoint := range endpoints {
		delete(roots, split(endpoint.Path)[0])
	}
	return roots
}

func split(path string) []string { return strings.Split(strings.TrimPrefix(path, "/"), "/") }

// withSegments returns a longer path. With a template, only an added AnyID is an id.
func (p Path) withSegments(segments ...string) Path {
	for _, segment := range segments {
		if segment == AnyID {
			p.TemplateIDs |= 1 << len(p.Segments)
		}
		p.Segments = append(slices.Clip(p.Segments), segment)
	}
	p.RawQuery = ""
	return p
}
