package parsetree

import "testing"

func TestTreeSizeCountsEachValueOnce(t *testing.T) {
	for text, nodes := range map[string]int{
		`1`:                       1,
		`{}`:                      1,
		`[{},{},[]]`:              4,
		`{"a":[1,2],"b":null}`:    5,
		`{"a,]":"\",[}\\","b":1}`: 3,
	} {
		if got, want := TreeSize([]byte(text)), len(text)+nodes*NodeSize; got != want {
			t.Errorf("TreeSize(%s) = %d, want %d", text, got, want)
		}
	}
}
