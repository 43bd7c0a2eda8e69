package memstore

import (
	"iter"
	"strings"
	"sync"

	"github.com/tidwall/btree"
)

// batchSize is the number of new entries that are worth inserting on another goroutine.
const batchSize = 1024

// entry says that the record at a position has a value.
type entry struct {
	value    string
	position uint64
}

func (a entry) less(b entry) bool {
	if order := strings.Compare(a.value, b.value); order != 0 {
		return order < 0
	}
	return a.position < b.position
}

// index is ordered by value, and then by creation.
type index struct {
	tree *btree.BTreeG[entry]
	// additions is set only while a transaction adds entries. A committed index has none, so readers change nothing.
	additions *additions
}

// additions holds new entries until the index is next read. A data file adds many entries to indexes that
// it never reads, and those are inserted in batches on another goroutine, while the next records are stored.
type additions struct {
	pending []entry
	// batch is being inserted until inserting is done.
	batch     []entry
	inserting sync.WaitGroup
	// hint saves most comparisons when values come in order, as they often do in a data file.
	hint btree.PathHint
}

func newIndex() *index { return &index{tree: newTree(entry.less)} }

func copyIndexes[Name comparable](indexes map[Name]*index) map[Name]*index {
	copied := make(map[Name]*index, len(indexes))
	for name, x := range indexes {
		copied[name] = &index{tree: copyOf(x.entries())}
	}
	return copied
}

func (x *index) add(value string, position uint64) {
	if x.additions == nil {
		x.additions = &additions{}
	}
	added := x.additions
	added.pending = append(added.pending, entry{value, position})
	if len(added.pending) < batchSize {
		return
	}
	added.inserting.Wait()
	emptied := added.batch[:0]
	added.batch = added.pending
	added.pending = emptied
	added.inserting.Go(func() { x.insert(added.batch) })
}

func (x *index) insert(entries []entry) {
	for _, next := range entries {
		x.tree.SetHint(next, &x.additions.hint)
	}
}

// entries returns the tree, with every added entry in it. All reads and deletions go through this method.
func (x *index) entries() *btree.BTreeG[entry] {
	if added := x.additions; added != nil {
		added.inserting.Wait()
		x.insert(added.pending)
		added.pending = added.pending[:0]
	}
	return x.tree
}

// complete inserts the remaining entries at the end of a transaction.
func (x *index) complete() {
	x.entries()
	x.additions = nil
}

// first returns the position of the oldest record that has a value.
func (x *index) first(value string) (position uint64, found bool) {
	var hint *btree.PathHint
	if x.additions != nil {
		hint = &x.additions.hint
	}
	takeFirst := func(next entry) bool {
		position = next.position
		found = next.value == value
		return false
	}
	x.entries().AscendHint(entry{value: value}, takeFirst, hint)
	return position, found
}

// ascending yields every position, from the least value to the greatest.
func (x *index) ascending() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for next := range x.entries().Scan {
			if !yield(next.position) {
				return
			}
		}
	}
}

// descending yields every position, from the greatest value to the least. Records with equal values come oldest first.
func (x *index) descending() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		backward := x.entries().Iter()
		forward := x.entries().Iter()
		for more := backward.Last(); more; more = backward.Prev() {
			value := backward.Item().value
			backward.Seek(entry{value: value})
			for tied := forward.Seek(entry{value: value}); tied && forward.Item().value == value; tied = forward.Next() {
				if !yield(forward.Item().position) {
					return
				}
			}
		}
	}
}
