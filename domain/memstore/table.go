package memstore

import (
	"container/heap"
	"iter"

	"github.com/tidwall/btree"

	"github.com/cloudapi/cloudapi/domain"
)

// newTree needs no locks, because a published tree is only read. Its nodes are small, because a write copies them.
func newTree[T any](less func(a, b T) bool) *btree.BTreeG[T] {
	return btree.NewBTreeGOptions(less, btree.Options{NoLocks: true, Degree: 12})
}

// row is a record with its position in creation order, which no other record of any table has.
type row struct {
	position  uint64
	entity    domain.Entity
	sensitive bool
}

// posting says that the record at a position has a key.
type posting struct {
	key      domain.Key
	position uint64
}

// place is where the record with an id stands.
type place struct {
	id       string
	position uint64
}

// descent says that the record at a position is a child of that at another.
type descent struct{ parent, position uint64 }

// table holds the records of one kind, and their indexes. Changing a record copies a path of byPosition alone.
type table struct {
	kind domain.Kind
	// generation is that of the one state which may change the table.
	generation uint64
	// hasKeyless is set once the table has a record that internal scopes reach without a key, though not by its Kind alone.
	hasKeyless bool
	byID       *btree.BTreeG[place]
	byPosition *btree.BTreeG[row]
	byParent   *btree.BTreeG[descent]
	index      *btree.BTreeG[posting]
}

func newTable(kind domain.Kind) *table {
	return &table{
		kind:       kind,
		byID:       newTree(func(a, b place) bool { return a.id < b.id }),
		byPosition: newTree(func(a, b row) bool { return a.position < b.position }),
		byParent:   newTree(descent.less),
		index:      newTree(posting.less),
	}
}

func (a descent) less(b descent) bool {
	if a.parent != b.parent {
		return a.parent < b.parent
	}
	return a.position < b.position
}

func (a posting) less(b posting) bool {
	switch {
	case a.key.Value != b.key.Value:
		return a.key.Value < b.key.Value
	case a.key.Index != b.key.Index:
		return a.key.Index < b.key.Index
	}
	return a.position < b.position
}

func (t *table) copy() *table {
	copied := *t
	copied.byID = t.byID.Copy()
	copied.byPosition = t.byPosition.Copy()
	copied.byParent = t.byParent.Copy()
	copied.index = t.index.Copy()
	return &copied
}

func (t *table) get(id string) (row, bool) {
	at, found := t.byID.Get(place{id: id})
	if !found {
		return row{}, false
	}
	return t.byPosition.Get(row{position: at.position})
}

func (t *table) has(key domain.Key, position uint64) bool {
	_, found := t.index.Get(posting{key, position})
	return found
}

// rekey changes the keys of the record at a position. Empty values are never indexed, so they match nothing.
func (t *table) rekey(position uint64, removed, added []domain.Key) {
	for _, key := range removed {
		t.index.Delete(posting{key, position})
	}
	for _, key := range added {
		if key.Value != "" {
			t.index.Set(posting{key, position})
		}
	}
}

// childrenOf yields the table's records that belong to the record at a position, in creation order.
func (t *table) childrenOf(parent uint64) iter.Seq[row] {
	return func(yield func(row) bool) {
		t.byParent.Ascend(descent{parent: parent}, func(child descent) bool {
			if child.parent != parent {
				return false
			}
			found, _ := t.byPosition.Get(row{position: child.position})
			return yield(found)
		})
	}
}

// withAny yields each record that has one of the keys, once, in creation order. It merges the keys'
// postings as it goes, so a page costs the same however many records follow it.
func (t *table) withAny(keys []domain.Key) iter.Seq[row] {
	return func(yield func(row) bool) {
		var open cursors
		for _, key := range keys {
			if cursor := t.index.Iter(); cursor.Seek(posting{key: key}) && cursor.Item().key == key {
				open = append(open, &cursor)
			}
		}
		heap.Init(&open)
		for last := uint64(0); len(open) > 0; {
			next := open[0].Item()
			if open[0].Next() && open[0].Item().key == next.key {
				heap.Fix(&open, 0)
			} else {
				heap.Pop(&open)
			}
			if next.position == last {
				continue
			}
			last = next.position
			if found, _ := t.byPosition.Get(row{position: last}); !yield(found) {
				return
			}
		}
	}
}

// cursors is a heap of places in the index, the earliest record first.
type cursors []*btree.IterG[posting]

func (c *cursors) Len() int           { return len(*c) }
func (c *cursors) Less(i, j int) bool { return (*c)[i].Item().position < (*c)[j].Item().position }
func (c *cursors) Swap(i, j int)      { (*c)[i], (*c)[j] = (*c)[j], (*c)[i] }
func (c *cursors) Push(cursor any)    { *c = append(*c, cursor.(*btree.IterG[posting])) }

func (c *cursors) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
