package query

import (
	"iter"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
)

// Source is the records that a page is taken from. The store has already limited them to the records that the caller can access.
type Source interface {
	All() iter.Seq[domain.Entity]
	domain.Indexed
}

// selected yields at least the first count records that pass the filters, in order.
// An index only avoids a scan. Every filter is still applied to the records that the index finds.
func (q *Query) selected(from Source, count int) iter.Seq[domain.Entity] {
	if matches := q.indexMatches(); len(matches) > 0 {
		if candidates, found := from.Matching(matches); found {
			return q.sorted(q.filtered(candidates), count)
		}
	}
	if len(q.order) == 1 && q.order[0].field.Is(field.Indexed) {
		if inOrder, found := from.Sorted(q.order[0].field.Name, q.order[0].descending); found {
			return q.filtered(inOrder)
		}
	}
	return q.sorted(q.filtered(from.All()), count)
}

// indexMatches returns the filters that can be looked up in an index.
func (q *Query) indexMatches() []domain.Match {
	var matches []domain.Match
	for _, f := range q.filters {
		if !f.field.Is(field.Indexed) || f.operator != "eq" && f.operator != "in" {
			continue
		}
		match := domain.Match{Column: f.field.Name}
		for _, operand := range f.operands {
			match.Values = append(match.Values, operand.InIndex())
		}
		matches = append(matches, match)
	}
	return matches
}
