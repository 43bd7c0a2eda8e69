package sandbox_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
)

// manyClaims returns JSON with one claim on each of lines 2 to 1001, followed by last and then by the policy.
func manyClaims(last string) string {
	const claim = `{"policyNumber": "PA-1", "lossDate": "2025-01-01", "description": "No. %d"},` + "\n"
	text := []byte("{\"claims\": [\n")
	for i := range 1000 {
		text = fmt.Appendf(text, claim, i)
	}
	return string(text) + last + `], "policies": [{"policyNumber": "PA-1"}]}`
}

func TestAnErrorDeepInAJSONDataFileHasItsLine(t *testing.T) {
	t.Parallel()
	const start = `{"lossDate": "2025-01-01",` + "\n"
	for last, want := range map[string]string{
		start + `"policyNumber": "PA-2"}`:                                         `:1003: there is no policy "PA-2"`,
		start + `"policyNumber": "PA-1", "id": "a/b"}`:                            `:1003: the id "a/b"`,
		start + `"policyNumber": "PA-1", "state": "done"}`:                        ":1003: state",
		start + `"lossDate": "2025-01-02"}`:                                       ":1003: lossDate is a duplicate key",
		start + `"policyNumber": "\ud800"}`:                                       ":1003: policyNumber contains invalid UTF-8",
		start + `"policyNumber" "PA-1"}`:                                          "claims[1000].policyNumber is not valid JSON at line 1003",
		start + `"description": "a"}`:                                             ":1002: policyNumber is required",
		start + `"id":` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + "}": "levels deep",
		`"a claim"`: ":1002: each item must be an object, not a string",
		`{"lossDate": "2025-01-01", "policyNumber": "PA-1"}], "records": [` + "\n" +
			`{"path": "/claims/c/notes", "path": "/claims/d/notes"}`: ":1003: path is a duplicate key",
	} {
		isRefused(t, files{dataFile: manyClaims(last)}, want)
	}
	isRefused(t, files{dataFile: strings.ReplaceAll(manyClaims("{}"), "lossDate", "date")}, ":2: date is not a known attribute")
}

func TestAJSONDataFileKeepsItsOrderAndItsClaimNumbers(t *testing.T) {
	t.Parallel()
	const given = `{"policyNumber": "PA-1", "lossDate": "2025-01-01", "claimNumber": "000-00-000001"},` +
		`{"policyNumber": "PA-1", "lossDate": "2025-01-01", "claim\u004eumber": "000-00-000002"}`
	server := must(sandbox.New(sandbox.Config{Offline: true, Data: []byte(manyClaims(given))}))
	t.Cleanup(func() { _ = server.Close(t.Context()) })
	for query, want := range map[string]string{
		"pageSize=1":                          `"data":[{"attributes":{"claimNumber":"000-00-000003","description":"No. 0"}}]`,
		"pageSize=1&pageOffset=999":           `"data":[{"attributes":{"claimNumber":"000-00-001002","description":"No. 999"}}]`,
		"filter=claimNumber:eq:000-00-000002": `"data":[{"attributes":{"claimNumber":"000-00-000002"}}]`,
	} {
		request := httptest.NewRequest(http.MethodGet, "/claims?fields=claimNumber,description&"+query, nil)
		request.SetBasicAuth("su", "sandbox-secret")
		answer := httptest.NewRecorder()
		if server.ServeHTTP(answer, request); !strings.Contains(answer.Body.String(), want) {
			t.Errorf("%s: %s", query, answer.Body)
		}
	}
}
