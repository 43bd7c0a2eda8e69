package memstore

import (
	"slices"

	"github.com/cloudapi/cloudapi/domain"
)

// A record is indexed under its own access keys, and under the keys that it gets from its children. A record of a Listed
// kind is also indexed under its parents' keys, so that listing the records that a scope can access needs no scan.

// childKey is a key that a parent gets from a child. For example, a claim gets the vendor of each of its service requests.
type childKey struct {
	parent uint64
	key    domain.Key
	child  uint64
}

func (a childKey) less(b childKey) bool {
	switch {
	case a.parent != b.parent:
		return a.parent < b.parent
	case a.key.Value != b.key.Value:
		return a.key.Value < b.key.Value
	case a.key.Index != b.key.Index:
		return a.key.Index < b.key.Index
	}
	return a.child < b.child
}

// indexedKeys returns the keys under which a record is indexed in its table.
func (s *state) indexedKeys(record stored) []domain.Key {
	if record.kind.Listed {
		return s.allKeys(record)
	}
	return s.ownKeys(record)
}

// addKeys indexes a new record under its indexedKeys. It has no keys from children yet.
func (s *state) addKeys(t *table, record stored, own []domain.Key) {
	t.rekey(record.position, nil, own)
	if policy := s.policyOf(record.entity); policy != nil {
		t.rekey(record.position, nil, policy.Keys())
	}
	if parent, isChild := s.parentOf(record); isChild && record.kind.Listed {
		t.rekey(record.position, nil, inherited(record.kind, s.allKeys(parent)))
	}
}

// allKeys returns every key that gives access to a record.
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
	s.childKeys.Ascend(childKey{parent: record.position}, func(next childKey) bool {
		if next.parent != record.position {
			return false
		}
		keys = append(keys, next.key)
		return true
	})
	return keys
}

// inherited returns the keys of a parent that also give access to its children of one kind.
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
	s.rekeyDescendants(record.position, removed, added)
}

// rekeyDescendants applies a change of a parent's keys to its descendants of Listed kinds.
func (s *state) rekeyDescendants(parent uint64, parentLoses, parentGains []domain.Key) {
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
			s.rekeyDescendants(child.position, removed, added)
		}
	}
}

// updateParentKeys changes the keys that a record gives its parent. The parent keeps a key while any child provides it.
func (s *state) updateParentKeys(child stored, removed, added []domain.Key) {
	if len(removed) == 0 && len(added) == 0 {
		return
	}
	if parent, isChild := s.parentOf(child); isChild {
		s.updateKeysFromChild(parent, child, removed, added)
	}
}

func (s *state) updateKeysFromChild(parent, child stored, removed, added []domain.Key) {
	for _, key := range removed {
		s.childKeys.Delete(childKey{parent.position, key, child.position})
		if !s.hasKeyFromChild(parent.position, key) {
			s.rekey(parent, []domain.Key{key}, nil)
		}
	}
	for _, key := range added {
		if !s.hasKeyFromChild(parent.position, key) {
			s.rekey(parent, nil, []domain.Key{key})
		}
		s.childKeys.Set(childKey{parent.position, key, child.position})
	}
}

func (s *state) hasKeyFromChild(parent uint64, key domain.Key) bool {
	found := false
	s.childKeys.Ascend(childKey{parent: parent, key: key}, func(first childKey) bool {
		found = first.parent == parent && first.key == key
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
