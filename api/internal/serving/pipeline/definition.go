package pipeline

import (
	"bytes"
	"net/url"
	"path"
	"slices"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/definitionfilter"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// Document is an API definition, or the list of APIs. It holds nothing of any caller, so servers can share it.
type Document struct {
	chunks [][]byte
	// indexed is built for the first call with filterByUser.
	indexed func() (*definitionfilter.Definition, error)
}

// NewDocuments takes the text of each document in chunks, by the path that serves it.
func NewDocuments(texts map[string][][]byte, catalogue *resource.Catalogue) map[string]Document {
	documents := map[string]Document{}
	for servedAt, chunks := range texts {
		index := func() (*definitionfilter.Definition, error) {
			return definitionfilter.New(bytes.Join(chunks, nil), path.Dir(servedAt), catalogue)
		}
		documents[servedAt] = Document{chunks: chunks, indexed: sync.OnceValues(index)}
	}
	return documents
}

// renderDefinition is the fieldsOut stage for an API definition.
func (c *Call) renderDefinition(p *part) error {
	documents, err := c.pipeline.Documents()
	if err != nil {
		return err
	}
	document := documents[p.Endpoint.Path]
	w := &c.response
	if p.query.IsOn(resource.FilterByUser) {
		indexed, err := document.indexed()
		if err != nil {
			return err
		}
		w.Out = indexed.Append(w.Out, NewGrants(c.roles, c.pipeline.Router, c.pipeline.Refused.Has(lenient.ShortPattern)))
	} else {
		for _, chunk := range document.chunks {
			w.Out = append(w.Out, chunk...)
		}
	}
	if p.query.IsOn(resource.PrettyPrint) {
		w.Out, err = jsontext.AppendFormat(nil, w.Out, jsontext.WithIndent("  "))
	}
	return err
}

// Grants says what a caller's API roles grant, whichever record a call names.
type Grants struct {
	caller              *auth.Caller
	router              *router.Router
	refusesShortPattern bool
	// patterns has the patterns of each party's roles.
	patterns [][]pathpattern.Pattern
}

// NewGrants prepares the checks for one caller.
func NewGrants(caller *auth.Caller, routes *router.Router, refusesShortPattern bool) *Grants {
	g := &Grants{caller: caller, router: routes, refusesShortPattern: refusesShortPattern}
	for _, party := range caller.Parties {
		var patterns []pathpattern.Pattern
		for _, held := range party.Roles {
			for _, entry := range held.Entries {
				pattern, _ := pathpattern.Parse(entry.Endpoint) // the role would not have loaded with an invalid pattern
				patterns = append(patterns, pattern)
			}
		}
		g.patterns = append(g.patterns, patterns)
	}
	return g
}

// FieldAccess returns the fields of a type that the caller may view and edit.
func (g *Grants) FieldAccess(typeKey string) role.FieldAccess { return g.caller.FieldAccess(typeKey) }

// GrantsOperation reports whether the endpoint stage would allow the method for at least one path of the endpoint.
func (g *Grants) GrantsOperation(endpoint *resource.Endpoint, method string) bool {
	return endpoint.Open || g.Decide(endpoint, method).Allowed
}

// Decide returns the decision for any id. If that is a refusal, it tries the ids that the roles name, as in /typelists/LossCause.
func (g *Grants) Decide(endpoint *resource.Endpoint, method string) auth.Decision {
	anyIDs := make([]string, endpoint.IDCount)
	forAnyID := g.decideFor(endpoint, method, anyIDs)
	if forAnyID.Allowed || endpoint.IDCount == 0 {
		return forAnyID
	}
	if named := g.decideForNamedIDs(endpoint, method, anyIDs, g.patterns); named.Allowed {
		return named
	}
	return forAnyID
}

func (g *Grants) decideFor(endpoint *resource.Endpoint, method string, ids []string) auth.Decision {
	decision := AuthorizeEndpoint(g.caller, method, router.Route{Endpoint: endpoint, IDs: ids})
	if g.refusesShortPattern && len(LenienciesOfRoles(decision)) > 0 {
		return auth.Decision{}
	}
	return decision
}

// decideForNamedIDs lets each party in turn fill in ids, because a service and its user may each name a different id of one path.
func (g *Grants) decideForNamedIDs(
	endpoint *resource.Endpoint, method string, ids []string, parties [][]pathpattern.Pattern,
) auth.Decision {
	if len(parties) == 0 {
		if decision := g.decideFor(endpoint, method, ids); decision.Allowed && g.isRouted(endpoint, ids) {
			return decision
		}
		return auth.Decision{}
	}
	for _, next := range withNamedIDs(endpoint, ids, parties[0]) {
		if decision := g.decideForNamedIDs(endpoint, method, next, parties[1:]); decision.Allowed {
			return decision
		}
	}
	return auth.Decision{}
}

// withNamedIDs returns the ids as they are, and as each of the patterns would complete them.
func withNamedIDs(endpoint *resource.Endpoint, ids []string, patterns []pathpattern.Pattern) [][]string {
	choices := [][]string{ids}
	for _, pattern := range patterns {
		for _, template := range endpoint.Templates {
			named, fits := pattern.Bind(template)
			if !fits {
				continue
			}
			for i, id := range ids {
				if id != "" {
					named[i] = id
				}
			}
			if !slices.Equal(named, ids) {
				choices = append(choices, named)
			}
		}
	}
	return choices
}

// isRouted is false if an id is a word of another path. A grant of /claims/search is then no grant of /claims/{claimId}.
func (g *Grants) isRouted(endpoint *resource.Endpoint, ids []string) bool {
	filled := slices.Clone(ids)
	for i, id := range filled {
		if id == "" {
			filled[i] = "*"
		}
	}
	target, err := url.Parse("/rest" + endpoint.Href(filled))
	return err == nil && g.router.Find(target).Endpoint == endpoint
}
