package parsetree

import "testing"

func TestOnlyALineBreakThatHidesSomethingIsRefused(t *testing.T) {
	for _, lineBreak := range []string{"\u0085", "\u2028", "\u2029"} {
		for text, line := range map[string]int{
			"a: 1\n# none" + lineBreak + "b: 2\n":                                               2,
			"a: 1 # none" + lineBreak + "b: 2\n":                                                1,
			"a: [1, # none" + lineBreak + "2\n ]\n":                                             1,
			"a: \"#4" + lineBreak + " x\"\n# harmless" + lineBreak + "\n#" + lineBreak + "b: 2": 3,
			"a: \"Apt #4" + lineBreak + " Salem\"\n":                                            0,
			"a: 1 # one" + lineBreak + "# two\n":                                                0,
			"a: 1 # pasted" + lineBreak + "\n":                                                  0,
		} {
			got := 0
			if _, errs := ParseYAML([]byte(text), Limit{Bytes: 1000}); len(errs) > 0 {
				got = errs[0].Line
			}
			if got != line {
				t.Errorf("%q has an error on line %d, want %d", text, got, line)
			}
		}
	}
}
