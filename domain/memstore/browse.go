package memstore

import (
	"iter"

	"github.com/cloudapi/cloudapi/domain"
)

// These methods serve the console's data view. They check no record, so only a scope that can access everything gets a result.

func (r records) wholeTable() (*table, bool) {
	t, exists := r.state.tables[r.kind.Table]
	return t, exists && r.scope.All && r.scope.Internal && r.scope.Sensitive
}

// Count returns the number of records, without reading them.
func (r records) Count() int {
	t, isOpen := r.wholeTable()
	if !isOpen {
		return 0
	}
	return t.byPosition.Len()
}

// ListFrom is List that starts at a position, and yields each record's position. It does not scan the earlier records.
func (r records) ListFrom(parent domain.Ref, start uint64) iter.Seq2[uint64, domain.Entity] {
	return func(yield func(uint64, domain.Entity) bool) {
		t, isOpen := r.wholeTable()
		if !isOpen {
			return
		}
		if parent == (domain.Ref{}) {
			t.byPosition.Ascend(row{position: start}, func(next row) bool { return yield(next.position, next.entity) })
			return
		}
		owner, exists := r.state.find(parent)
		if !exists {
			return
		}
		for next := range t.at(t.positionsUnder(owner, start)) {
			if !yield(next.position, next.entity) {
				return
			}
		}
	}
}

func (t *table) positionsUnder(owner stored, start uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		if account, isAccount := owner.entity.(*domain.Account); isAccount && t.kind.Table == domain.PolicyTable {
			policies := t.anyKey(domain.Keys(domain.ByAccountNumber, account.Number))
			position, found := policies.from(start)
			for found && yield(position) {
				position, found = policies.from(position + 1)
			}
			return
		}
		t.byParent.Ascend(parentLink{owner.position, start}, func(child parentLink) bool {
			return child.parent == owner.position && yield(child.position)
		})
	}
}
