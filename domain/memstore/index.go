package memstore

import (
	"iter"
	"strings"

	"github.com/tidwall/btree"
)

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
	*btree.BTreeG[entry]
	// lastAdded saves most comparisons when values come in order, as they do in a data file.
	lastAdded btree.PathHint
}

func newIndex() *index { return &index{BTreeG: newTree(entry.less)} }

func copyIndexes[Name comparable](indexes map[Name]*index) map[Name]*index {
	copied := make(map[Name]*index, len(indexes))
	for name, x := range indexes {
		copied[name] = &index{BTreeG: x.Copy()}
	}
	return copied
}

func (x *index) add(value string, position uint64) { x.SetHint(entry{value, position}, &x.lastAdded) }

// first returns the position of the oldest record that has a value.
func (x *index) first(value string) (position uint64, found bool) {
	x.Ascend(entry{value: value}, func(next entry) bool {
		position = next.position
		found = next.value == value
		return false
	})
	return position, found
}

// ascending yields every position, from the least value to the greatest.
func (x *index) ascending() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for next := range x.Scan {
			if !yield(next.position) {
				return
			}
		}
	}
}

// descending takes the values from the greatest to the least, and the records of each from the oldest on.
func (x *index) descending() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		backward := x.Iter()
		forward := x.Iter()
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
