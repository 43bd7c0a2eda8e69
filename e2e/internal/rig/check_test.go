package rig

import "testing"

type counting struct {
	Tester
	errors int
}

func (c *counting) Errorf(string, ...any) { c.errors++ }

func TestEqualTellsValuesApart(t *testing.T) {
	type pair struct{ A, b any }
	for i, test := range []struct {
		a, b any
		same bool
	}{
		{nil, nil, true}, {[]string(nil), []string{}, true}, {pair{1, &pair{}}, pair{1, &pair{}}, true}, {map[string]int{"a": 1}, map[string]int{"a": 1}, true},
		{nil, "", false}, {1, 1.0, false}, {"a", "b", false}, {[]any{1}, []any{1, 2}, false}, {[]any{1}, []any{2}, false},
		{pair{1, 2}, pair{1, 3}, false}, {map[string]int{"a": 0}, map[string]int{"b": 0}, false}, {map[string]int{}, map[string]int{"b": 0}, false},
	} {
		c := &counting{Tester: t}
		if Equal(c, "", test.a, test.b); (c.errors == 0) != test.same {
			t.Errorf("case %d: %v and %v", i, test.a, test.b)
		}
	}
}
