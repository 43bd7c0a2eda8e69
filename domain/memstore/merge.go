package memstore

import (
	"container/heap"
	"iter"

	"github.com/tidwall/btree"
)

// Positions are merged lazily, so a page costs the same however many records follow it.

// cursor walks over the records that have one value in one index.
type cursor struct {
	at    btree.IterG[entry]
	value string
}

func (c *cursor) position() uint64 { return c.at.Item().position }

// moveTo advances to the first record at or after a position. It reports false if there is none.
func (c *cursor) moveTo(position uint64) bool {
	if !c.at.Next() || c.at.Item().value != c.value {
		return false
	}
	if c.position() >= position {
		return true
	}
	return c.at.Seek(entry{c.value, position}) && c.at.Item().value == c.value
}

// union is the records that have any of some values: a heap of cursors, the earliest first.
type union []*cursor

func (u *union) include(x *index, value string) {
	c := &cursor{at: x.entries().Iter(), value: value}
	if c.at.Seek(entry{value: value}) && c.at.Item().value == value {
		heap.Push(u, c)
	}
}

// from returns the first position that is not before this one. It cannot go back.
func (u *union) from(position uint64) (first uint64, found bool) {
	for len(*u) > 0 {
		earliest := (*u)[0]
		switch {
		case earliest.position() >= position:
			return earliest.position(), true
		case earliest.moveTo(position):
			heap.Fix(u, 0)
		default:
			heap.Pop(u)
		}
	}
	return 0, false
}

func (u *union) Len() int           { return len(*u) }
func (u *union) Less(i, j int) bool { return (*u)[i].position() < (*u)[j].position() }
func (u *union) Swap(i, j int)      { (*u)[i], (*u)[j] = (*u)[j], (*u)[i] }
func (u *union) Push(c any)         { *u = append(*u, c.(*cursor)) }

func (u *union) Pop() any {
	last := (*u)[len(*u)-1]
	*u = (*u)[:len(*u)-1]
	return last
}

// inAll yields the positions that every union has, in creation order, and consumes the unions.
// Each union skips ahead to the position of the others, so the smallest union determines the cost.
func inAll(unions ...*union) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for position := uint64(0); ; {
			proposed := position
			for _, u := range unions {
				var found bool
				if position, found = u.from(position); !found {
					return
				}
			}
			if position > proposed && len(unions) > 1 {
				continue
			}
			if !yield(position) {
				return
			}
			position++
		}
	}
}
