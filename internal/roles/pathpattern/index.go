package pathpattern

import (
	"slices"
	"strings"
)

// Index finds the route templates that a pattern matches, without trying each template. A new Index is empty.
type Index struct {
	// numbers identifies the templates that end at this node.
	numbers   []int
	literals  map[string]*Index
	parameter *Index
}

// Add adds a template, with the number that Find returns for it.
func (x *Index) Add(template string, number int) {
	for part := range strings.SplitSeq(strings.TrimPrefix(template, "/"), "/") {
		x = x.child(part)
	}
	x.numbers = append(x.numbers, number)
}

func (x *Index) child(part string) *Index {
	if strings.HasPrefix(part, "{") {
		if x.parameter == nil {
			x.parameter = &Index{}
		}
		return x.parameter
	}
	if x.literals == nil {
		x.literals = map[string]*Index{}
	}
	if x.literals[part] == nil {
		x.literals[part] = &Index{}
	}
	return x.literals[part]
}

// Find returns the numbers of the templates that a pattern matches, sorted and without duplicates.
func (x *Index) Find(p Pattern) []int {
	numbers := x.find(p.segments, p.open, nil)
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

func (x *Index) find(segments []segment, open bool, found []int) []int {
	switch {
	case x == nil:
		return found
	case len(segments) == 0 && open:
		return x.allBelow(found)
	case len(segments) == 0:
		return append(found, x.numbers...)
	}
	rest := segments[1:]
	found = x.parameter.find(rest, open, found)
	if !segments[0].wildcard {
		return x.literals[segments[0].literal].find(rest, open, found)
	}
	for _, next := range x.literals {
		found = next.find(rest, open, found)
	}
	return found
}

func (x *Index) allBelow(found []int) []int {
	if x.parameter != nil {
		found = x.parameter.allBelow(append(found, x.parameter.numbers...))
	}
	for _, next := range x.literals {
		found = next.allBelow(append(found, next.numbers...))
	}
	return found
}
