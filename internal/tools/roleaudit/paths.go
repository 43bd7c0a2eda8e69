package roleaudit

import (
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

// guessedID replaces a segment that only looks like an id. Unlike tenant.AnyID, it is not certainly an id.
const guessedID = "\x00"

// paths groups the paths of a log, so that the audit keeps nothing for each id.
type paths struct {
	// endpoints are the server's endpoints, keyed by pattern.
	endpoints map[string]role.Endpoint
	// words has every literal segment of a route or a role. All other ids match in the same way.
	words map[string]bool
	// namesAfter has the segments that were seen after each prefix of an unknown path.
	namesAfter map[string]map[string]bool
}

func newPaths(t *tenant.Tenant) *paths {
	p := &paths{endpoints: map[string]role.Endpoint{}, words: map[string]bool{}, namesAfter: map[string]map[string]bool{}}
	for _, endpoint := range t.Catalogue.Endpoints {
		p.endpoints[pathpattern.For(endpoint.Path)] = endpoint
		p.addWords(pathpattern.For(endpoint.Path))
		for _, alias := range endpoint.Aliases {
			p.addWords(pathpattern.For(alias))
		}
	}
	for name := range t.Roles.Names() {
		for _, entry := range t.Roles.Get(name).Entries {
			p.addWords(entry.Endpoint)
		}
	}
	return p
}

func (p *paths) addWords(text string) {
	pattern, _ := pathpattern.Parse(text) // it was already parsed when it was loaded
	for _, word := range pattern.Segments() {
		p.words[word] = true
	}
}

// makeGeneric replaces each id that no role or route mentions. This does not change the answer, and lets similar calls share it.
func (p *paths) makeGeneric(t *target) {
	for i, segment := range t.Segments {
		if !t.IsLikelyID(i) || p.words[segment] && !t.lacksIDs {
			continue
		}
		if t.IsCertain(i) {
			t.Segments[i] = tenant.AnyID
		} else {
			t.Segments[i] = guessedID
		}
	}
}

// generalize records the names in an unknown path, and writes * at each position that has had too many distinct names. This keeps IDs
// that look like names, such as usernames, from each becoming an endpoint.
func (p *paths) generalize(pattern string) string {
	start := ""
	for i, segment := range strings.Split(pattern, "/")[1:] {
		if segment != "*" {
			limit := maxNamesElsewhere
			if i >= tenant.FirstIDPosition && !strings.HasSuffix(start, "*") {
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
