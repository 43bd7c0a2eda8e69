// Package offline answers questions about routes and fields from the model alone. It makes no call, and has no store.
package offline

import (
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/api/internal/serving/query"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
)

// Model is a catalogue with the server's own router.
type Model struct {
	// TrustsBuiltInTypes makes CheckFields check the built-in endpoints too. That predicts a sandbox, but not a tenant.
	TrustsBuiltInTypes bool
	// LoadedAPIs are sorted by base path. The list is shared, and must not be changed.
	LoadedAPIs []offlineapi.API

	catalogue *resource.Catalogue
	router    *router.Router
}

// New returns the model of a catalogue.
func New(catalogue *resource.Catalogue, routes *router.Router) Model {
	return Model{catalogue: catalogue, router: routes}
}

// Route matches a full or short path, which is percent-encoded and has no /rest.
func (m Model) Route(path string) (route offlineapi.Route, found bool) {
	matched, _ := m.router.FindURI(path) // an invalid path has no route
	if matched.Endpoint == nil {
		return offlineapi.Route{}, false
	}
	return describe(matched), true
}

func describe(route router.Route) offlineapi.Route {
	endpoint := route.Endpoint
	return offlineapi.Route{
		Template:     endpoint.Path,
		Aliases:      endpoint.Templates[1:],
		IDs:          route.IDs,
		Methods:      endpoint.Methods(),
		Short:        route.Short,
		Open:         endpoint.Open,
		Loaded:       endpoint.Loaded,
		IsCollection: !endpoint.NamesRecord,
	}
}

// Included returns the route that a call reads for include=name, if the call's operation has such an include.
func (m Model) Included(method, path, name string) (child offlineapi.Route, found bool) {
	parent, _ := m.router.FindURI(path) // an invalid path has no route
	if parent.Endpoint == nil || parent.Endpoint.Operation(method) == nil {
		return offlineapi.Route{}, false
	}
	operation := parent.Endpoint.Operation(method)
	parameters := slices.Concat(query.Parameters(parent.Endpoint, operation), operation.Parameters)
	if !slices.Contains(parameters, "include") {
		return offlineapi.Route{}, false
	}
	for _, endpoint := range parent.Endpoint.Includes {
		if endpoint.LastSegment() != name {
			continue
		}
		ids := pipeline.IncludedIDs(parent, endpoint)
		for i, id := range ids {
			if id == "" {
				ids[i] = offlineapi.AnyID
			}
		}
		return describe(router.Route{Endpoint: endpoint, IDs: ids}), true
	}
	return offlineapi.Route{}, false
}

// APIOf says whether a path is in an API of the model, and whether that API is from a tenant's definition.
func (m Model) APIOf(path string) (isKnown, isLoaded bool) {
	for _, endpoint := range m.catalogue.Endpoints {
		if endpoint.Open || endpoint.BasePath == "" {
			continue
		}
		if path == endpoint.BasePath || strings.HasPrefix(path, endpoint.BasePath+"/") {
			return true, endpoint.Loaded
		}
	}
	return false, false
}

// NearestPath returns the pattern of the route that is most like a path.
func (m Model) NearestPath(path string) string { return pipeline.NearestPath(m.catalogue, path) }
