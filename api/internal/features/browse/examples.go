package browse

import (
	"iter"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/controlapi"
)

const (
	// maxCandidates bounds the records that are tried for one endpoint.
	maxCandidates   = 1000
	exampleTypelist = "LossCause"
)

// PathsAt yields the paths of an endpoint, without /rest, whose records are in accessible. all has every record.
// It starts from the last record in the path, because most parents may have no such child.
func PathsAt(endpoint *resource.Endpoint, accessible, all domain.Tables) iter.Seq[string] {
	return func(yield func(string) bool) {
		for ids := range candidateIDs(endpoint, accessible, all) {
			if len(ids) != endpoint.IDCount {
				continue
			}
			_, err := endpoint.Locate(accessible, ids)
			if err == nil && !yield(endpoint.Href(ids)) {
				return
			}
		}
	}
}

func candidateIDs(endpoint *resource.Endpoint, accessible, all domain.Tables) iter.Seq[[]string] {
	steps := slices.Clone(endpoint.Parents)
	if endpoint.NamesRecord {
		if endpoint.Resource.Kind.Table == "" {
			return slices.Values([][]string{{exampleTypelist}})
		}
		steps = append(steps, resource.Step{Resource: endpoint.Resource, Find: endpoint.Find, Only: endpoint.Only})
	}
	for len(steps) > 0 && steps[len(steps)-1].Find != nil { // such a step has no id
		steps = steps[:len(steps)-1]
	}
	if len(steps) == 0 {
		return slices.Values([][]string{nil})
	}
	last := steps[len(steps)-1]
	return func(yield func([]string) bool) {
		tried := 0
		for record := range last.Resource.In(accessible).List(domain.Ref{}) {
			if !last.Admits(record) {
				continue
			}
			ids := parentIDs(steps[:len(steps)-1], ancestorsOf(record, all))
			tried++
			if !yield(append(ids, record.Meta().ID)) || tried == maxCandidates {
				return
			}
		}
	}
}

// ancestorsOf starts with the root. Its names have no labels.
func ancestorsOf(record domain.Entity, all domain.Tables) []controlapi.RecordName {
	ref := parentOf(record)
	if ref.ID == "" {
		return nil
	}
	parent, _, err := all.Of(domain.Kind{Table: ref.Table}).Get(ref.ID)
	if err != nil {
		return nil
	}
	return append(ancestorsOf(parent, all), controlapi.RecordName{Type: ref.Table, ID: ref.ID})
}
