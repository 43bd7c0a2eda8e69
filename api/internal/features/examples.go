package features

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/openapi"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// noRecord is the id used in an example path when no suitable record exists.
const noRecord = "cc:0"

// ExamplePaths returns, for each endpoint's template, a path with the ids of existing records where possible.
func (s *Server) ExamplePaths() map[string]string {
	tables := s.allRecords()
	paths := map[string]string{}
	for _, endpoint := range s.Pipeline.Catalogue.Endpoints {
		ids := exampleIDs(endpoint, tables)
		for len(ids) < endpoint.IDCount {
			ids = append(ids, noRecord)
		}
		paths[endpoint.Path] = endpoint.Href(ids)
	}
	return paths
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

func exampleIDs(endpoint *resource.Endpoint, tables domain.Tables) []string {
	steps := slices.Clone(endpoint.Parents)
	if endpoint.NamesRecord {
		if endpoint.Resource.Kind.Table == "" {
			return []string{"LossCause"} // a typelist
		}
		steps = append(steps, resource.Step{Resource: endpoint.Resource, Find: endpoint.Find})
	}
	var ids []string
	var owner domain.Entity
	var parent domain.Ref
	for _, step := range steps {
		if owner = firstAt(step, tables, owner, parent); owner == nil {
			break
		}
		parent = step.Resource.Ref(owner.Meta().ID)
		if step.Find == nil {
			ids = append(ids, parent.ID)
		}
	}
	return ids
}

func firstAt(step resource.Step, tables domain.Tables, owner domain.Entity, parent domain.Ref) domain.Entity {
	if step.Find != nil {
		record, _ := step.Find(tables, owner, "") // nil if there is none
		return record
	}
	for record := range step.Resource.In(tables).List(parent) {
		return record
	}
	return nil
}
