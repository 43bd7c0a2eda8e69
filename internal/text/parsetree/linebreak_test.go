package parsetree

import "testing"

func TestOnlyALineBreakThatHidesSomethingIsRefused(t *testing.T) {
	for _, odd := range []string{"\u0085", "\u2028", "\u2029"} {
		for text, line := range map[string]int{
			"a: 1\n# none" + odd + "b: 2\n":                                   2,
			"a: 1 # none" + odd + "b: 2\n":                                    1,
			"a: [1, # none" + odd + "2\n ]\n":                                 1,
			"a: \"#4" + odd + " x\"\n# harmless" + odd + "\n#" + odd + "b: 2": 3,
			"a: \"Apt #4" + odd + " Salem\"\n":                                0,
			"a: 1 # one" + odd + "# two\n":                                    0,
			"a: 1 # pasted" + odd + "\n":                                      0,
		} {
			got := 0
			if _, faults := ParseYAML([]byte(text), Limit{Bytes: 1000}); len(faults) > 0 {
				got = faults[0].Line
			}
			if got != line {
				t.Errorf("%q has a fault on line %d, want %d", text, got, line)
			}
		}
	}
}
