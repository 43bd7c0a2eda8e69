package memstore

import (
	"maps"

	"github.com/tidwall/btree"

	"github.com/cloudapi/cloudapi/domain"
)

// Estimates of the bytes that each item uses in addition to its text, for the storage limit.
const (
	recordOverhead        = 450
	keyOverhead           = 56
	transactionIDOverhead = 48
)

// state is everything that is stored. Once it is published, nothing in it changes.
type state struct {
	generation uint64
	tables     map[string]*table
	// columns has the columns that a new table indexes.
	columns []domain.Column
	// policies has, for each policy number, the policy that a new claim uses.
	policies       *btree.BTreeG[numberedPolicy]
	childKeys      *btree.BTreeG[childKey]
	references     *btree.BTreeG[reference]
	transactionIDs *btree.BTreeG[string]
	// sequences has the last number of each counter. Earlier states share the map, so it is replaced and never changed.
	sequences map[string]int

	lastPosition      uint64
	highestClaimCount int
	impliedAccounts   int
	bytes             int64
	// replacedBytes is the size of the rows that were replaced or removed, and that another store may still have.
	replacedBytes int64
	// writer is the store whose transaction made the state.
	writer *Store
}

func newState() *state {
	return &state{
		tables:         map[string]*table{},
		policies:       newTree(numberedPolicy.less),
		childKeys:      newTree(childKey.less),
		references:     newTree(reference.less),
		transactionIDs: newTree(func(a, b string) bool { return a < b }),
	}
}

// copy shares the tables. Each is copied when it is first written, so a write costs the same however many there are.
func (s *state) copy() *state {
	copied := *s
	copied.generation++
	copied.tables = maps.Clone(s.tables)
	copied.policies = copyOf(s.policies)
	copied.childKeys = copyOf(s.childKeys)
	copied.references = copyOf(s.references)
	copied.transactionIDs = copyOf(s.transactionIDs)
	return &copied
}

// writable returns the state's own copy of a table.
func (s *state) writable(kind domain.Kind) *table {
	t, exists := s.tables[kind.Table]
	switch {
	case !exists:
		t = newTable(kind, s.columns)
	case t.generation != s.generation:
		t = t.copy()
	default:
		return t
	}
	t.generation = s.generation
	s.tables[kind.Table] = t
	return t
}

// completeIndexes must run before the state is published, because readers take no lock.
func (s *state) completeIndexes() {
	for _, t := range s.tables {
		if t.generation == s.generation {
			t.completeIndexes()
		}
	}
}

// stored is a row, and the kind of its table.
type stored struct {
	row
	kind domain.Kind
}

func (r stored) ref() domain.Ref { return domain.Ref{Table: r.kind.Table, ID: r.entity.Meta().ID} }

// find looks up a record without checking access.
func (s *state) find(ref domain.Ref) (stored, bool) {
	t, exists := s.tables[ref.Table]
	if !exists {
		return stored{}, false
	}
	found, exists := t.get(ref.ID)
	return stored{found, t.kind}, exists
}

func (s *state) parentOf(record stored) (stored, bool) { return s.find(record.entity.Meta().Parent()) }

// subtree returns a record and all its descendants, children before their parents.
func (s *state) subtree(record stored) []stored {
	var subtree []stored
	for _, t := range s.tables {
		for child := range t.childrenOf(record.position) {
			subtree = append(subtree, s.subtree(stored{child, t.kind})...)
		}
	}
	return append(subtree, record)
}

func (s *state) insert(kind domain.Kind, entity domain.Entity) {
	traits := domain.TraitsOf(entity)
	s.lastPosition++
	t := s.writable(kind)
	record := stored{row{s.lastPosition, entity, traits.Sensitive, s.writer.isFork()}, t.kind}

	t.put(record.row)
	if parent, isChild := s.parentOf(record); isChild {
		t.byParent.Set(parentLink{parent.position, record.position})
		if parent.kind.Audience.HasAllInternal() || s.tables[parent.kind.Table].hasKeyless {
			t.hasKeyless = true
		}
	} else if t.kind.Audience == domain.ParentOrInternalRoot {
		t.hasKeyless = true
	}
	s.addKeys(t, record, traits.Keys)
	s.updateParentKeys(record, nil, traits.ParentKeys)
	s.updateReferences(record.position, nil, entity)
	s.noteNumber(record)
	s.bytes += recordOverhead + int64(traits.Size)
}

func (s *state) replace(before stored, entity domain.Entity) {
	old := domain.TraitsOf(before.entity)
	traits := domain.TraitsOf(entity)
	record := stored{row{before.position, entity, traits.Sensitive, s.writer.isFork()}, before.kind}

	s.writable(record.kind).put(record.row)
	s.rekey(record, without(old.Keys, traits.Keys), without(traits.Keys, old.Keys))
	s.updateParentKeys(record, without(old.ParentKeys, traits.ParentKeys), without(traits.ParentKeys, old.ParentKeys))
	s.updateReferences(record.position, before.entity, entity)
	s.noteNumber(record)
	s.bytes += int64(traits.Size - old.Size)
	s.noteReplaced(before, old.Size)
}

// remove deletes a record that has no children left.
func (s *state) remove(record stored) {
	traits := domain.TraitsOf(record.entity)
	t := s.writable(record.kind)
	t.rekey(record.position, s.indexedKeys(record), nil)
	if parent, isChild := s.parentOf(record); isChild {
		t.byParent.Delete(parentLink{parent.position, record.position})
	}
	t.delete(record.row)
	s.updateParentKeys(record, traits.ParentKeys, nil)
	s.updateReferences(record.position, record.entity, nil)
	s.bytes -= recordOverhead + int64(traits.Size)
	s.noteReplaced(record, traits.Size)
}

func (s *state) noteReplaced(old stored, size int) {
	if !old.isOfFork {
		s.replacedBytes += recordOverhead + int64(size)
	}
}

// storedBytes counts the keys too: a listed child has an entry for each vendor of its claim.
func (s *state) storedBytes() int64 {
	entries := s.childKeys.Len() + s.references.Len()
	for _, t := range s.tables {
		if t.kind.Table != domain.PolicyTable { // a policy has few keys, and recordOverhead covers them
			entries += t.keyCount()
		}
	}
	return s.bytes + keyOverhead*int64(entries)
}
