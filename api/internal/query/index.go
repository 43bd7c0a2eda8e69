package query

import (
	"iter"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

// Source is the records that a page is taken from. The store has narrowed them to those that the caller reaches.
type Source interface {
	All() iter.Seq[domain.Entity]
	domain.Indexed
}

// selected yields at least the first count records that pass the filters, in order.
// An index only spares a scan: every filter is still applied to what it finds.
func (q *Query) selected(from Source, count int) iter.Seq[domain.Entity] {
	if matches := q.matches(); len(matches) > 0 {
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

// matches returns the filters that an index can answer.
func (q *Query) matches() []domain.Match {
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
