// Package binding turns a tenant's API definitions into resources and endpoints, in the same catalogue as the
// built-in ones. It runs at startup. The pipeline cannot tell a loaded route from a built-in one.
//
// paths.go collects the paths, and shapes.go classifies each as a collection, an element, an action and so on.
// types.go finds the resource type of each, fields.go its fields, and operations.go what each method does.
package binding

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Options are the server settings that affect how definitions are bound.
type Options struct {
	Typelists map[string][]domain.Typekey
	// ReplacesCodes makes the Typelists replace the built-in codes, instead of adding to them.
	ReplacesCodes bool
	// AssumePublic treats all fields as public in a file that has no security levels.
	AssumePublic bool
}

// Summary says what was loaded.
type Summary struct {
	Paths      int
	Operations int
	// Unserved counts the operations that return 501. Unrecognized lists those that were not recognized as a known kind, such as a search.
	Unserved     int
	Unrecognized []string
	// SkippedPaths has the paths that the router could not distinguish from another path.
	SkippedPaths []string
	// Mismatched has the properties whose type in one schema cannot hold the values of another schema of the same record.
	Mismatched []string
	// ProtectedWhole has the names of the properties that got the strictest protection of the values inside them.
	ProtectedWhole []string
}

type builder struct {
	Options
	catalogue *resource.Catalogue
	summary   Summary

	// builtIn has the built-in endpoints and routes has the loaded paths, both keyed by pattern.
	builtIn map[string]*resource.Endpoint
	routes  map[string]*route
	// byShortPattern has the first route of any API for each pattern without the base path.
	byShortPattern map[string]*route
	// bases maps a type name to its built-in resource, if it has one. hasReadPath has the type names that have a list or element path.
	bases       map[string]*resource.Resource
	hasReadPath map[string]bool

	variants []*variant
	siblings map[siblingKey][]*variant
	byKey    map[variantKey]*variant
	types    types
	combined map[shapePair]*definition.Shape
	// budget is the number of fields that may still be created. Without it, many types that share a large schema could exhaust memory.
	budget int
}

// Build returns the built-in catalogue combined with the loaded APIs. A loaded API replaces the built-in API at the same base path.
func Build(apis []*definition.API, options Options) (*resource.Catalogue, Summary, error) {
	c := builtin.CatalogueWith(options.Typelists, options.ReplacesCodes)
	b := &builder{
		Options:        options,
		catalogue:      c,
		builtIn:        map[string]*resource.Endpoint{},
		routes:         map[string]*route{},
		byShortPattern: map[string]*route{},
		bases:          map[string]*resource.Resource{},
		hasReadPath:    map[string]bool{},
		siblings:       map[siblingKey][]*variant{},
		byKey:          map[variantKey]*variant{},
		types: types{
			catalogue: c,
			tables:    map[*definition.Shape]*field.Table{},
			unions:    map[unionKey]*field.Union{},
			typelists: map[string]*field.Typelist{},
		},
		combined: map[shapePair]*definition.Shape{},
		budget:   100_000,
	}
	for _, endpoint := range c.Endpoints {
		b.builtIn[endpoint.Pattern] = endpoint
	}
	for _, api := range apis {
		c.Replace(resource.API{BasePath: api.BasePath, Title: api.Title, Description: api.Description})
		c.AddLoadedDefinition(api.BasePath, api.FileName())
		b.budget += api.Size() / 16
	}

	routes, err := b.gatherRoutes(apis)
	if err != nil {
		return nil, Summary{}, err
	}
	b.noteTypes(routes)
	for _, r := range routes {
		b.classify(r)
	}
	if err := b.addResources(routes); err != nil {
		return nil, Summary{}, err
	}
	for _, r := range routes {
		if b.addEndpoint(r); b.budget < 0 {
			return nil, Summary{}, errTooManyFields(r.place)
		}
	}
	b.types.fillTables()
	b.noteMismatchedSchemas()
	b.summary.ProtectedWhole = slices.Compact(slices.Sorted(slices.Values(b.types.protectedWhole)))
	c.Join()
	b.setAudiences()
	return c, b.summary, nil
}

func errTooManyFields(place userfile.Place) error {
	return place.Errorf("the types expand to far more fields than the definitions' size")
}
