package e2e

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestPagingReturnsEachVisibleRecordOnce(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(run *rapid.T) {
		var claims []object
		for i := range rapid.IntRange(0, 40).Draw(run, "claims") {
			claims = append(claims, object{
				"id": fmt.Sprint("cc:", 99-i), "policyNumber": pick(run, "A", "B", "C"), "lossDate": "2025-01-01",
				"description": pick(run, "", "a&b", "a+b", "b=c d"), "state": pick(run, "open", "closed"),
			})
		}
		policies := []object{{"policyNumber": "A"}, {"policyNumber": "B"}, {"policyNumber": "C"}}
		s := start(propertyTB{t, run}, sandboxtest.WithData(asJSON(object{"policies": policies, "claims": claims})))

		accessible, sortField, descending := some(run, 1, "A", "B", "C"), pick(run, "description", "state", "policyNumber"), pick(run, "", "-")
		filters := map[string]func(object) bool{
			"*none":                func(object) bool { return true },
			"state:eq:open":        func(claim object) bool { return claim["state"] == "open" },
			"description:ne:a%26b": func(claim object) bool { return claim["description"] != "a&b" },
			"description:cn:%2B":   func(claim object) bool { return claim["description"] == "a+b" },
		}
		first, second := pick(run, "*none", "state:eq:open"), pick(run, "*none", "description:ne:a%26b", "description:cn:%2B")
		visible := slices.DeleteFunc(claims, func(claim object) bool {
			return !slices.Contains(accessible, textOf(claim["policyNumber"])) || !filters[first](claim) || !filters[second](claim)
		})
		slices.SortStableFunc(visible, func(a, b object) int {
			if descending != "" {
				a, b = b, a
			}
			return cmp.Compare(textOf(a[sortField]), textOf(b[sortField]))
		})
		var want, got []string
		for _, claim := range visible {
			want = append(want, textOf(claim["id"]))
		}

		holder := s.external("policyNumbers", accessible)
		total := pick(run, "", strconv.Itoa(len(want)))
		next := fmt.Sprintf("/claim/v1/claims?includeTotal=%t&filter=%s&filter=%s&sort=%s%s&pageSize=%d", total != "", first, second, descending, sortField, pick(run, 1, 2, 3, 7))
		for pages := 0; next != "" && pages <= 40; pages++ {
			page := holder.do("GET /rest" + next).is("200")
			equal(run, "total", page.text("total"), total)
			if pages > 0 && len(page.ids()) == 0 {
				run.Errorf("next led to an empty page")
			}
			got, next = append(got, page.ids()...), page.text("links.next.href")
		}
		equal(run, "the records", got, want)
	})
}
