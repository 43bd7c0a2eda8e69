package browse

import (
	"net/http"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/controlapi"
)

// pathsTo returns the paths that read a record. If there are none, it returns the paths of the collections that contain the record.
// The type's own paths come before those of types that share its records. Each path is checked with Locate, as in the pipeline.
func (x *Index) pathsTo(typeName string, record domain.Entity, parents []controlapi.RecordName) (reads, lists []string) {
	for _, endpoint := range x.endpointsOf(typeName) {
		get := endpoint.Operation(http.MethodGet)
		if get == nil {
			continue
		}
		ids := parentIDs(endpoint.Parents, parents)
		if endpoint.NamesRecord && endpoint.Find == nil {
			ids = append(ids, record.Meta().ID)
		}
		if len(ids) != endpoint.IDCount {
			continue
		}
		found, err := endpoint.Locate(x.snapshot, ids)
		if err != nil {
			continue
		}
		path := "/rest" + endpoint.Href(ids)
		if get.Kind == resource.Read && found.Record != nil && found.Record.Meta().ID == record.Meta().ID {
			reads = append(reads, path)
		}
		if get.Kind == resource.List && (endpoint.Only == nil || endpoint.Only(record)) {
			lists = append(lists, path)
		}
	}
	if len(reads) > 0 {
		return reads, nil
	}
	return nil, lists
}

func (x *Index) endpointsOf(typeName string) []*resource.Endpoint {
	var own, others []*resource.Endpoint
	for _, endpoint := range x.catalogue.Endpoints {
		if endpoint.Resource == nil || endpoint.Resource.Kind.Table != typeName {
			continue
		}
		if endpoint.Resource.Name == typeName {
			own = append(own, endpoint)
		} else {
			others = append(others, endpoint)
		}
	}
	return append(own, others...)
}

// parentIDs returns, for each step of a path, the id of the nearest unused parent of that step's type. A step without such a
// parent is skipped.
func parentIDs(steps []resource.Step, parents []controlapi.RecordName) []string {
	var ids []string
	for _, step := range slices.Backward(steps) {
		for i, parent := range slices.Backward(parents) {
			if parent.Type != step.Resource.Kind.Table {
				continue
			}
			if step.Find == nil {
				ids = append(ids, parent.ID)
			}
			parents = parents[:i]
			break
		}
	}
	slices.Reverse(ids)
	return ids
}
