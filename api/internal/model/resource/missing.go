package resource

import (
	"errors"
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
		steps = append(steps, Step{Resource: e.Resource, Find: e.Find, Only: e.Only})
	}
	var at Location
	for _, step := range steps {
		id := ""
		if step.Find == nil {
			id = ids[0]
			ids = ids[1:]
		} else if step.Resource.Kind.Table == "" && len(ids) > 0 { // a typelist, which is found by its name
			id = ids[0]
		}
		if err := at.step(tables, step, id); err != nil {
			return step.describeMissing(tables, id, at.Parent, err)
		}
		at.Parent = step.Resource.Ref(at.Record.Meta().ID)
		at.Owner = at.Record
	}
	return "a record in this path is missing"
}

func (s Step) describeMissing(tables domain.Tables, id string, parent domain.Ref, cause error) string {
	named := s.Resource.Name + " " + safetext.Quote(id)
	switch {
	case s.Find != nil && id == "":
		return "the " + parent.Table + " " + safetext.Quote(parent.ID) + " has no " + s.Resource.Name
	case s.Find != nil:
		return "there is no " + named
	case errors.Is(cause, ErrOtherParent):
		return "the " + named + " does not belong to the " + parent.Table + " " + safetext.Quote(parent.ID)
	}
	if _, _, err := s.Resource.In(tables).Get(id); err == nil {
		return "the " + s.Resource.Kind.Table + " " + safetext.Quote(id) + " exists, but this path does not serve it; " +
			"verified and unverified policies have different paths"
	}
	return suggest.Unknown(s.Resource.Name, id, IDsIn(tables, s.Resource.Kind.Table))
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
