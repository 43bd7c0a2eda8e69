package parsetree

import (
	"fmt"
	"strings"
	"testing"
)

func TestADuplicateKeyIsFoundAtAnyPositionInAnObject(t *testing.T) {
	for size := 1; size <= 40; size++ {
		var members []string
		for i := range size {
			members = append(members, fmt.Sprintf(`"%s":1`, strings.Repeat("k", i))) // the first key is empty
		}
		countErrors := func(members []string) int {
			text := "{" + strings.Join(members, ",") + "}"
			_, errs, _ := ParseJSON([]byte(text), Limit{Bytes: len(text)})
			return len(errs)
		}
		if count := countErrors(members); count != 0 {
			t.Fatalf("%d different keys give %d errors", size, count)
		}
		for _, repeated := range members {
			if count := countErrors(append(members[:size:size], repeated)); count != 1 {
				t.Errorf("repeating %s after %d keys gives %d errors", repeated, size, count)
			}
		}
	}
}
