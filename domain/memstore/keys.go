package memstore

import (
	"slices"

	"github.com/cloudapi/cloudapi/domain"
)

// A record is indexed under its own keys, and under those that its children lend it. One of a listed
// kind is also indexed under its parents' keys, so that a page of all that a scope reaches needs no scan.

// loan says that a child lends a key to the record at a position, as a request lends its vendor to the claim.
type loan struct {
	borrower uint64
	key      domain.Key
	lender   uint64
}

func (a loan) less(b loan) bool {
	switch {
	case a.borrower != b.borrower:
		return a.borrower < b.borrower
	case a.key.Value != b.key.Value:
		return a.key.Value < b.key.Value
	case a.key.Index != b.key.Index:
		return a.key.Index < b.key.Index
	}
	return a.lender < b.lender
}

// indexedKeys returns the keys under which a record stands in its table's index.
func (s *state) indexedKeys(record stored) []domain.Key {
	if record.kind.Listed {
		return s.allKeys(record)
	}
	return s.ownKeys(record)
}

// addKeys indexes a new record under its indexedKeys. No child has lent it a key yet.
func (s *state) addKeys(t *table, record stored, own []domain.Key) {
	t.rekey(record.position, nil, own)
	if policy := s.policyOf(record.entity); policy != nil {
		t.rekey(record.position, nil, policy.Keys())
	}
	if parent, isChild := s.parentOf(record); isChild && record.kind.Listed {
		t.rekey(record.position, nil, inherited(record.kind, s.allKeys(parent)))
	}
}

// allKeys returns every key that reaches a record.
func (s *state) allKeys(record stored) []domain.Key {
	keys := s.ownKeys(record)
	if parent, isChild := s.parentOf(record); isChild {
		keys = append(keys, inherited(record.kind, s.allKeys(parent))...)
	}
	return keys
}

func (s *state) ownKeys(record stored) []domain.Key {
	var keys []domain.Key
	if policy := s.policyOf(record.entity); policy != nil {
		keys = policy.Keys()
	}
	keys = append(keys, domain.TraitsOf(record.entity).Keys...)
	s.loans.Ascend(loan{borrower: record.position}, func(next loan) bool {
		if next.borrower != record.position {
			return false
		}
		keys = append(keys, next.key)
		return true
	})
	return keys
}

// inherited returns those of a parent's keys that reach its children of one kind.
func inherited(kind domain.Kind, keys []domain.Key) []domain.Key {
	if vendorsInherit(kind) {
		return keys
	}
	return slices.DeleteFunc(slices.Clone(keys), isVendor)
}

func vendorsInherit(kind domain.Kind) bool {
	return kind.Audience != domain.NoVendor && kind.Audience != domain.NamedVendor
}

func isVendor(key domain.Key) bool { return key.Index == domain.ByVendor }

// rekey changes some of a record's own keys.
func (s *state) rekey(record stored, removed, added []domain.Key) {
	if len(removed) == 0 && len(added) == 0 {
		return
	}
	s.writable(record.kind).rekey(record.position, removed, added)
	s.handDown(record.position, removed, added)
}

// handDown makes the listed records below a parent follow a change of its keys.
func (s *state) handDown(parent uint64, parentLoses, parentGains []domain.Key) {
	for _, t := range s.tables {
		removed := inherited(t.kind, parentLoses)
		added := inherited(t.kind, parentGains)
		if len(removed) == 0 && len(added) == 0 {
			continue
		}
		for child := range t.childrenOf(parent) {
			if t.kind.Listed {
				s.writable(t.kind).rekey(child.position, removed, added)
			}
			s.handDown(child.position, removed, added)
		}
	}
}

// lend changes the keys that a record lends its parent. The parent has a key while any child lends it.
func (s *state) lend(lender stored, removed, added []domain.Key) {
	if len(removed) == 0 && len(added) == 0 {
		return
	}
	if parent, isChild := s.parentOf(lender); isChild {
		s.lendTo(parent, lender, removed, added)
	}
}

func (s *state) lendTo(borrower, lender stored, removed, added []domain.Key) {
	for _, key := range removed {
		s.loans.Delete(loan{borrower.position, key, lender.position})
		if !s.borrows(borrower.position, key) {
			s.rekey(borrower, []domain.Key{key}, nil)
		}
	}
	for _, key := range added {
		if !s.borrows(borrower.position, key) {
			s.rekey(borrower, nil, []domain.Key{key})
		}
		s.loans.Set(loan{borrower.position, key, lender.position})
	}
}

func (s *state) borrows(borrower uint64, key domain.Key) bool {
	found := false
	s.loans.Ascend(loan{borrower: borrower, key: key}, func(first loan) bool {
		found = first.borrower == borrower && first.key == key
		return false
	})
	return found
}

func without(keys, others []domain.Key) []domain.Key {
	var rest []domain.Key
	for _, key := range keys {
		if !slices.Contains(others, key) {
			rest = append(rest, key)
		}
	}
	return rest
}
