package resource

import (
	"iter"
	"slices"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// WhatIsMissing explains why Locate finds nothing, and suggests the closest id. The text is for the author of a file. Never
// show it to an API caller, because it reveals which records exist.
func (e *Endpoint) WhatIsMissing(tables domain.Tables, ids []string) string {
	steps := slices.Clone(e.Parents)
	if e.NamesRecord {
		steps = append(steps, Step{Resource: e.Resource, Find: e.Find})
	}
	for _, step := range steps {
		if step.Find != nil {
			continue
		}
		if _, _, err := step.Resource.In(tables).Get(ids[0]); err != nil {
			return suggest.Unknown(step.Resource.Name, ids[0], IDsIn(tables, step.Resource.Kind.Table))
		}
		ids = ids[1:]
	}
	if len(ids) > 0 && e.NamesRecord {
		return "there is no " + e.Resource.Name + " " + safetext.Quote(ids[0])
	}
	return "a record in this path does not belong to the parent record before it"
}

// IDsIn yields the id of each record of a table.
func IDsIn(tables domain.Tables, table string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for record := range tables.Of(domain.Kind{Table: table}).List(domain.Ref{}) {
			if !yield(record.Meta().ID) {
				return
			}
		}
	}
}
