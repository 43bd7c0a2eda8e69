package roleaudit

import (
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// If one position in an unknown path has more distinct values than its limit, the values are treated as IDs. The first limit is for
// the position after a collection's name, where an ID is likely.
const (
	maxNamesAfterName = 50
	maxNamesElsewhere = 300
)

// firstIDPosition is the position of the ID in /claim/v1/claims/{claimId}.
const firstIDPosition = 3

// paths finds the endpoint of a logged path, even if the server does not have that endpoint.
type paths struct {
	route func(path string) (template string, ids []string)
	// endpoints are the server's endpoints, keyed by pattern.
	endpoints map[string]role.Endpoint
	// words has every literal segment of a route or a role. All other IDs match in the same way, so anyID, which is not in words, can
	// replace them.
	words map[string]bool
	anyID string
	// shortRoots has the first segments of short paths, which no path on a tenant starts with.
	shortRoots map[string]bool
	// namesAfter has the segments that were seen after each prefix of an unknown path.
	namesAfter map[string]map[string]bool
}

func newPaths(server Server) *paths {
	p := &paths{
		route:      server.Route,
		endpoints:  map[string]role.Endpoint{},
		words:      map[string]bool{},
		anyID:      "0",
		shortRoots: map[string]bool{},
		namesAfter: map[string]map[string]bool{},
	}
	for _, endpoint := range server.Catalogue.Endpoints {
		p.endpoints[pathpattern.For(endpoint.Path)] = endpoint
		p.addWords(pathpattern.For(endpoint.Path))
		for _, alias := range endpoint.Aliases {
			p.addWords(pathpattern.For(alias))
			p.shortRoots[split(alias)[0]] = true
		}
	}
	for _, endpoint := range server.Catalogue.Endpoints {
		delete(p.shortRoots, split(endpoint.Path)[0])
	}
	for name := range server.Roles.Names() {
		for _, entry := range server.Roles.Get(name).Entries {
			p.addWords(entry.Endpoint)
		}
	}
	for p.words[p.anyID] {
		p.anyID += "0"
	}
	return p
}

func (p *paths) addWords(text string) {
	pattern, _ := pathpattern.Parse(text) // it was already parsed when it was loaded
	for _, word := range pattern.Segments() {
		p.words[word] = true
	}
}

func split(path string) []string { return strings.Split(strings.TrimPrefix(path, "/"), "/") }

func join(segments []string) string { return "/" + strings.Join(segments, "/") }

// grantsNothing reports whether an entry uses a short path, or starts with /rest.
func (p *paths) grantsNothing(entry *role.Entry) bool {
	segments := split(entry.Endpoint)
	isVersioned := len(segments) > 1 && len(segments[1]) > 1 && strings.TrimRight(segments[1], "0123456789") == "v"
	return segments[0] == "rest" || p.shortRoots[segments[0]] && !isVersioned
}

// makeGeneric replaces each ID that no role or route mentions with anyID. This does not change the verdict, and lets similar calls
// share a cached verdict.
func (p *paths) makeGeneric(t *target) {
	for i, segment := range t.segments {
		if !t.hasTemplate && !looksLikeName(segment) && !isResourceName(i, segment) {
			t.ids |= 1 << i
		}
		if t.isID(i) && (t.lacksIDs || !p.words[segment]) {
			t.segments[i] = p.anyID
		}
	}
}

// isResourceName accepts more names than looksLikeName, such as form1099s, at positions where a tenant's path never has an ID.
func isResourceName(position int, segment string) bool {
	return position < firstIDPosition && looksLikeName(segment[:1]) && !strings.Contains(segment, ":")
}

// resolution is a full path, with its endpoint.
type resolution struct {
	path     tenant.Path
	endpoint string
	isKnown  bool
	isOpen   bool
}

func (p *paths) resolve(t target) resolution {
	template, ids := p.find(t.segments)
	if template != "" {
		endpoint := pathpattern.For(template)
		segments := split(template)
		for i, segment := range segments {
			if strings.HasPrefix(segment, "{") {
				segments[i] = ids[0]
				ids = ids[1:]
			}
		}
		return resolution{path: tenant.Path{Segments: segments}, endpoint: endpoint, isKnown: true, isOpen: p.endpoints[endpoint].Open}
	}
	pattern := escaped(t.segments)
	for i := range pattern {
		if t.isID(i) {
			pattern[i] = "*"
		}
	}
	return resolution{path: tenant.Path{Segments: t.segments}, endpoint: p.generalize(pattern)}
}

func (p *paths) find(segments []string) (template string, ids []string) {
	return p.route(join(escaped(segments)))
}

func escaped(segments []string) []string {
	encoded := make([]string, len(segments))
	for i, segment := range segments {
		encoded[i] = url.PathEscape(segment)
	}
	return encoded
}

// generalize records the names in an unknown path, and writes * at each position that has had too many distinct names. This keeps IDs
// that look like names, such as usernames, from each becoming an endpoint.
func (p *paths) generalize(pattern []string) string {
	start := ""
	for i, segment := range pattern {
		if segment != "*" {
			limit := maxNamesElsewhere
			if i >= firstIDPosition && !strings.HasSuffix(start, "*") {
				limit = maxNamesAfterName
			}
			if p.namesAfter[start] == nil {
				p.namesAfter[start] = map[string]bool{}
			}
			if names := p.namesAfter[start]; len(names) > limit {
				segment = "*"
			} else if !names[segment] {
				names[strings.Clone(segment)] = true
			}
		}
		start += "/" + segment
	}
	return start
}

// child returns the path that include=name reads. For a list, that is the child of any record.
func (p *paths) child(parent target, name string) target {
	child := parent
	child.segments = slices.Clone(parent.segments)
	last := len(child.segments) - 1
	endpoint := p.resolve(parent).endpoint
	switch {
	case p.isCollection(endpoint):
		child.segments = append(child.segments, p.anyID)
		child.ids |= 1 << (last + 1)
	case p.isAction(endpoint):
		child.segments = child.segments[:last]
	}
	child.segments = append(child.segments, strings.ReplaceAll(name, "/", "%2F"))
	return child
}

// isCollection reports whether an endpoint is a collection. If the server has no element endpoint for it, a plural name counts.
func (p *paths) isCollection(endpoint string) bool {
	_, hasElement := p.endpoints[endpoint+"/*"]
	return hasElement || strings.HasSuffix(endpoint, "s") || strings.HasSuffix(endpoint, "s_Ext")
}

// isAction reports whether an endpoint is a known action, such as /claim/v1/claims/*/submit.
func (p *paths) isAction(endpoint string) bool {
	return slices.Equal(p.endpoints[endpoint].Methods, []string{"POST"}) && strings.HasSuffix(parentOf(endpoint), "/*")
}

func parentOf(endpoint string) string { return endpoint[:strings.LastIndexByte(endpoint, '/')] }
