package features

import (
	"iter"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/features/browse"
	"github.com/cloudapi/cloudapi/api/internal/model/openapi"
	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/internal/controlapi"
)

// ExistingPaths returns, by template, a path whose records exist. It omits an endpoint that has no such path.
func (s *Server) ExistingPaths() map[string]string {
	all := s.allRecords()
	paths := map[string]string{}
	for _, endpoint := range s.Pipeline.Catalogue.Endpoints {
		if endpoint.ServedInstead != "" { // it always returns 404
			continue
		}
		for path := range browse.PathsAt(endpoint, all, all) {
			paths[endpoint.Path] = path
			break
		}
	}
	return paths
}

// ExamplePaths is like ExistingPaths, but gives each omitted endpoint a path with placeholders for its ids.
func (s *Server) ExamplePaths() map[string]string {
	paths := s.ExistingPaths()
	for _, endpoint := range s.Pipeline.Catalogue.Endpoints {
		if paths[endpoint.Path] == "" {
			paths[endpoint.Path] = endpoint.Href(slices.Repeat([]string{controlapi.NoRecord}, endpoint.IDCount))
		}
	}
	return paths
}

// AccessiblePaths yields the paths of an endpoint whose records a caller's resource access strategy gives access to.
// tried is that caller's dry run on the endpoint, with any ids.
func (s *Server) AccessiblePaths(tried *explain.Call) iter.Seq[string] {
	accessible := s.Pipeline.Store.Read(tried.Found.Scope)
	return browse.PathsAt(tried.Found.Root.Endpoint, accessible, s.allRecords())
}

// ExampleBodies returns JSON bodies with the required fields, by endpoint template and then by method.
func (s *Server) ExampleBodies() map[string]map[string]string {
	bodies := map[string]map[string]string{}
	for _, endpoint := range s.Pipeline.Catalogue.Endpoints {
		byMethod := map[string]string{}
		for _, operation := range endpoint.Operations {
			if body := openapi.ExampleBody(endpoint, operation); body != nil {
				byMethod[operation.Method] = string(body)
			}
		}
		bodies[endpoint.Path] = byMethod
	}
	return bodies
}
