package memstore

import (
	"iter"
	"sync"

	"github.com/tidwall/btree"

	"github.com/cloudapi/cloudapi/domain"
)

// newTree needs no locks, because a published tree is only read. Its nodes are small, because a write copies them.
func newTree[T any](less func(a, b T) bool) *btree.BTreeG[T] {
	return btree.NewBTreeGOptions(less, btree.Options{NoLocks: true, Degree: 12})
}

// copying is held while a tree is copied. Copy writes to the original, which the forks of a store share.
var copying sync.Mutex

func copyOf[T any](tree *btree.BTreeG[T]) *btree.BTreeG[T] {
	copying.Lock()
	defer copying.Unlock()
	return tree.Copy()
}

// row is a record with its position in creation order, which no other record of any table has.
type row struct {
	position  uint64
	entity    domain.Entity
	sensitive bool
	// isOfFork is set if a fork wrote the row, so that no other store has it.
	isOfFork bool
}

// parentLink says that the record at position is a child of the record at parent.
type parentLink struct{ parent, position uint64 }

// table holds the records of one kind, and their indexes. Changing a record copies only one path of the byPosition tree.
type table struct {
	kind domain.Kind
	// generation identifies the only state that may change the table.
	generation uint64
	// hasKeyless is set once the table has a record that internal scopes can access without a key, although its Kind does not say so.
	hasKeyless bool
	byPosition *btree.BTreeG[row]
	byParent   *btree.BTreeG[parentLink]
	// byKey decides who can access a record. byColumn only speeds up filters and sorts, and includes byID.
	byKey    map[domain.Index]*index
	byColumn map[string]*index
	byID     *index
	columns  []domain.Column
}

func newTable(kind domain.Kind, allColumns []domain.Column) *table {
	t := &table{
		kind:       kind,
		byPosition: newTree(func(a, b row) bool { return a.position < b.position }),
		byParent:   newTree(parentLink.less),
		byKey:      map[domain.Index]*index{},
		byColumn:   map[string]*index{},
		columns:    []domain.Column{{Table: kind.Table, Name: domain.IDColumn, Value: idOf}},
	}
	for _, column := range allColumns {
		if column.Table == kind.Table {
			t.columns = append(t.columns, column)
		}
	}
	for _, column := range t.columns {
		t.byColumn[column.Name] = newIndex()
	}
	t.byID = t.byColumn[domain.IDColumn]
	return t
}

func idOf(record domain.Entity) string { return record.Meta().ID }

func (a parentLink) less(b parentLink) bool {
	if a.parent != b.parent {
		return a.parent < b.parent
	}
	return a.position < b.position
}

func (t *table) copy() *table {
	copied := *t
	copied.byPosition = copyOf(t.byPosition)
	copied.byParent = copyOf(t.byParent)
	copied.byKey = copyIndexes(t.byKey)
	copied.byColumn = copyIndexes(t.byColumn)
	copied.byID = copied.byColumn[domain.IDColumn]
	return &copied
}

func (t *table) get(id string) (row, bool) {
	position, found := t.byID.first(id)
	if !found {
		return row{}, false
	}
	return t.byPosition.Get(row{position: position})
}

// put adds a row, or replaces the one at its position.
func (t *table) put(record row) {
	before, replaces := t.byPosition.Load(record) // Set, but quicker at the end
	for _, column := range t.columns {
		value := column.Value(record.entity)
		if replaces {
			old := column.Value(before.entity)
			if old == value {
				continue
			}
			t.byColumn[column.Name].entries().Delete(entry{old, record.position})
		}
		t.byColumn[column.Name].add(value, record.position)
	}
}

func (t *table) delete(record row) {
	t.byPosition.Delete(record)
	for _, column := range t.columns {
		t.byColumn[column.Name].entries().Delete(entry{column.Value(record.entity), record.position})
	}
}

func (t *table) has(key domain.Key, position uint64) bool {
	x, exists := t.byKey[key.Index]
	if !exists {
		return false
	}
	_, found := x.entries().Get(entry{key.Value, position})
	return found
}

// rekey changes the keys of the record at a position. Empty values are never indexed, so they match nothing.
func (t *table) rekey(position uint64, removed, added []domain.Key) {
	for _, key := range removed {
		if x, exists := t.byKey[key.Index]; exists {
			x.entries().Delete(entry{key.Value, position})
		}
	}
	for _, key := range added {
		if key.Value == "" {
			continue
		}
		if _, exists := t.byKey[key.Index]; !exists {
			t.byKey[key.Index] = newIndex()
		}
		t.byKey[key.Index].add(key.Value, position)
	}
}

func (t *table) completeIndexes() {
	for _, x := range t.byKey {
		x.complete()
	}
	for _, x := range t.byColumn {
		x.complete()
	}
}

func (t *table) keyCount() int {
	count := 0
	for _, x := range t.byKey {
		count += x.entries().Len()
	}
	return count
}

// childrenOf yields the table's records that belong to the record at a position, in creation order.
func (t *table) childrenOf(parent uint64) iter.Seq[row] {
	return func(yield func(row) bool) {
		t.byParent.Ascend(parentLink{parent: parent}, func(child parentLink) bool {
			if child.parent != parent {
				return false
			}
			found, _ := t.byPosition.Get(row{position: child.position})
			return yield(found)
		})
	}
}

// withAny yields each record that has one of the keys, once, in creation order.
func (t *table) withAny(keys []domain.Key) iter.Seq[row] { return t.at(inAll(t.anyKey(keys))) }

func (t *table) anyKey(keys []domain.Key) *union {
	records := &union{}
	for _, key := range keys {
		if x, exists := t.byKey[key.Index]; exists {
			records.include(x, key.Value)
		}
	}
	return records
}

func (t *table) at(positions iter.Seq[uint64]) iter.Seq[row] {
	return func(yield func(row) bool) {
		for position := range positions {
			if found, _ := t.byPosition.Get(row{position: position}); !yield(found) {
				return
			}
		}
	}
}
