package memstore

import (
	"iter"

	"github.com/cloudapi/cloudapi/domain"
)

// However a list finds its rows, it returns them through yieldAccessible, which checks access.

func (r records) List(parent domain.Ref) iter.Seq[domain.Entity] {
	return func(yield func(domain.Entity) bool) {
		t, exists := r.state.tables[r.kind.Table]
		switch {
		case !exists:
		case parent != domain.Ref{}:
			r.yieldAccessible(t, r.under(parent, t), false, yield)
		case r.needsKey(t):
			r.yieldAccessible(t, t.withAny(r.scope.Keys), true, yield)
		default:
			r.yieldAccessible(t, t.byPosition.Scan, false, yield)
		}
	}
}

// Matching implements domain.Indexed.
func (r records) Matching(matches []domain.Match) (iter.Seq[domain.Entity], bool) {
	t, exists := r.state.tables[r.kind.Table]
	if !exists || len(matches) == 0 {
		return nil, false
	}
	for _, match := range matches {
		if _, isIndexed := t.byColumn[match.Column]; !isIndexed {
			return nil, false
		}
	}
	return func(yield func(domain.Entity) bool) {
		var unions []*union
		for _, match := range matches {
			matching := &union{}
			for _, value := range match.Values {
				matching.include(t.byColumn[match.Column], value)
			}
			unions = append(unions, matching)
		}
		if r.needsKey(t) {
			unions = append(unions, t.anyKey(r.scope.Keys))
		}
		r.yieldAccessible(t, t.at(inAll(unions...)), r.needsKey(t), yield)
	}, true
}

// Sorted implements domain.Indexed. A scope that needs a key can access few records, so it is faster to sort those.
func (r records) Sorted(column string, descending bool) (iter.Seq[domain.Entity], bool) {
	t, exists := r.state.tables[r.kind.Table]
	if !exists || r.needsKey(t) {
		return nil, false
	}
	x, isIndexed := t.byColumn[column]
	if !isIndexed {
		return nil, false
	}
	positions := x.ascending()
	if descending {
		positions = x.descending()
	}
	return func(yield func(domain.Entity) bool) { r.yieldAccessible(t, t.at(positions), false, yield) }, true
}

// needsKey reports whether every record of a table that the scope can access is indexed under one of the scope's keys.
func (r records) needsKey(t *table) bool {
	canAccessWithoutKey := r.canAccessAll(t.kind) || r.scope.Internal && t.hasKeyless || r.scope.Created != (domain.Ref{})
	return t.kind.Listed && !canAccessWithoutKey
}

func (r records) under(parent domain.Ref, t *table) iter.Seq[row] {
	found, _ := r.state.find(parent) // no record has the position of a missing one
	if account, isAccount := found.entity.(*domain.Account); isAccount && t.kind.Table == domain.PolicyTable {
		return policiesOn(account, t)
	}
	return t.childrenOf(found.position)
}

// yieldAccessible yields the rows that the scope can access. haveKey is set if the rows were found by the scope's own keys.
func (r records) yieldAccessible(t *table, rows iter.Seq[row], haveKey bool, yield func(domain.Entity) bool) {
	for candidate := range rows {
		if r.lists(stored{candidate, t.kind}, haveKey) && !yield(candidate.entity) {
			return
		}
	}
}

func (r records) lists(record stored, hasKey bool) bool {
	if hasKey {
		return r.checkAudience(record) == nil
	}
	_, err := r.checkAccess(record)
	return err == nil
}
