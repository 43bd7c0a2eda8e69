package bitset

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/cloudapi/cloudapi/internal/propertytest"
)

func TestSetsOfAnyWidthBehaveAsLists(t *testing.T) {
	const width = 200
	setOf := func(has func(int) bool) Set {
		var set Set
		for number := range width {
			if has(number) {
				set = set.With(number)
			}
		}
		return set
	}
	rapid.Check(t, func(run *rapid.T) {
		numbers := rapid.SliceOf(rapid.OneOf(rapid.IntRange(0, width-1), rapid.IntRange(62, 73)))
		listA, listB := numbers.Draw(run, "a"), numbers.Draw(run, "b")
		inA := func(n int) bool { return slices.Contains(listA, n) }
		inB := func(n int) bool { return slices.Contains(listB, n) }
		a, b := setOf(inA), setOf(inB)
		for number := range width + 10 {
			if a.Has(number) != inA(number) {
				run.Fatalf("Has(%d) is %v", number, a.Has(number))
			}
		}
		if a.Union(b) != setOf(func(n int) bool { return inA(n) || inB(n) }) ||
			a.Intersect(b) != setOf(func(n int) bool { return inA(n) && inB(n) }) ||
			a.Without(b) != setOf(func(n int) bool { return inA(n) && !inB(n) }) ||
			a.Empty() != (len(listA) == 0) {
			run.Fatal("a set operation and the same list operation have different results")
		}
	})
}
