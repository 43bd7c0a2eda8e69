package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	claimsPath = "/rest/claim/v1/claims"
	allScopes  = "&scope=pc.service+scp.pc." + fullAccess
)

func TestEachLeniencyIsNamedAndUnderStrictRefused(t *testing.T) {
	t.Parallel()
	usual, strict := start(t), start(t, sandboxtest.WithStrict())
	const loss, future = `"policyNumber":"PA-1001","lossDate":`, `"2090-01-01"`
	// --strict does not refuse these. constraint_test.go, refuse_access_test.go and refuse_documented_test.go test them.
	covered := map[string]bool{
		"constraint": true, "short_pattern": true, "external_child": true,
		"composite_part": true, "basic_in_production": true, "detail_in_list": true, "logout_redirect": true,
	}
	for _, test := range []struct{ name, call, body, refusal string }{
		{"short_path", "GET /claims?fields=id", "", "404"},
		{"short_path", compositeCall, compositeOf([]string{subrequest("patch /claims/cc:101", `{}`)}), "400"},
		{"short_path", "POST " + claimsPath, including(reportedLoss, "ClaimContact", entry("post /claims/this/contacts", person, `"refid":"r"`)), "404"},
		{"documents_collection", "GET /rest/common/v1/documents", "", "404"},
		{"documents_collection", "POST /pc/rest/common/v1/documents", envelope(letter), "404"},
		{"future_date", "POST " + claimsPath, envelope(`{` + loss + future + `}`), "400"},
		{"future_date", "PATCH " + claimsPath + "/cc:101", envelope(`{"reportedDate":` + future + `}`), "400"},
		{"loss_date_changed", "PATCH " + claimsPath + "/cc:101", envelope(`{"lossDate":"2025-03-02"}`), "400"},
		{"no_reporter", "POST " + claimsPath + "/cc:107/submit", "", "400"},
		{"no_reporter", compositeCall, compositeOf([]string{subrequest("post /claim/v1/claims/cc:107/submit", "")}), "400"},
		{"query_not_offered", "GET " + claimsPath + "?fields=id&filter=policyNumber:eq:PA-1001", "", "400"},
		{"query_not_offered", "GET " + claimsPath + "?fields=id&filter=assignedUser:eq:ann&sort=assignedUser", "", "400"},
		{"query_not_offered", "GET " + claimsPath + "?fields=id&sort=state", "", "400"},
		{"own_attribute", "PATCH " + claimsPath + "/cc:101", envelope(`{"insuredTaxId":"1"}`), "400"},
		{"own_attribute", "POST " + claimsPath + "/cc:101/documents", envelope(and(letter, `"contents":"eA=="`)), "400"},
		{"own_attribute", "POST " + claimsPath + "/cc:101/documents", envelope(and(letter, `"claim":{"id":"cc:101"}`)), "400"},
	} {
		covered[test.name] = true
		question := sandboxtest.ExplainRequest{Client: fullAccess, Body: test.body}
		question.Method, question.Path, _ = strings.Cut(test.call, " ")

		passed := usual.holding(fullAccess).with("GW-DoNotCommit", "true").send(test.call, test.body)
		calls := usual.Calls()
		equal(t, test.call, []any{passed.status < 300, calls[len(calls)-1].Lenient, usual.Explain(question).Lenient}, []any{true, []string{test.name}, []string{test.name}})

		contains(t, strict.holding(fullAccess).send(test.call, test.body).is(test.refusal+" strict").logs("reason", "strict").body, test.name)
		equal(t, test.call+": allowed under strict", strict.Explain(question).Allowed, false)
	}
	for _, test := range []struct{ name, form, code string }{
		{"scope_omitted", grant, "invalid_scope"},
		{"scope_omitted", grant + "&scope=+", "invalid_scope"},
		{"two_client_credentials", grant + allScopes + "&client_id=" + fullAccess, "invalid_request"},
		{"two_client_credentials", grant + allScopes + "&client_secret=" + secret, "invalid_request"},
	} {
		covered[test.name] = true
		usual.basic(fullAccess, secret).form(tokenCall, test.form).is("200")
		calls := usual.Calls()
		equal(t, test.form, calls[len(calls)-1].Lenient, []string{test.name})
		equal(t, "error", strict.basic(fullAccess, secret).form(tokenCall, test.form).is("400 strict").says(test.name).text("error"), test.code)
	}

	page := string(must(os.ReadFile("../docs/fidelity.md")))
	for _, rule := range lenient.Rules() {
		equal(t, string(rule.Name)+" is tested", covered[string(rule.Name)], true)
		contains(t, page, "| `"+string(rule.Name)+"` |")
	}
}

func TestWhatATenantAcceptsPassesUnderStrict(t *testing.T) {
	t.Parallel()
	s := start(t, sandboxtest.WithStrict())
	service := s.bearer(s.basic(fullAccess, secret).form(tokenCall, grant+allScopes).is("200").text("access_token"))
	claim := claimsPath + "/" + service.send("POST "+claimsPath, including(reportedLoss, "ClaimContact", reporterEntry)).is("201").attr("id")
	service.do("POST " + claim + "/submit").is("200")
	service.upload("POST "+claim+"/documents", metadataPart(letter), contentPart("x")).is("201")
	service.do("GET " + claimsPath + "?fields=id&filter=state:eq:open&filter=lossDate:gt:2025-01-01&sort=assignedUser,-claimNumber").is("200")
	service.do("GET " + claim + "/documents?sort=name").is("200")
	service.do("POST /rest/claim/v1/search/claims-v2", `{"policyNumber":"PA-1001"}`).is("200")
	service.do("GET /rest/common/v1/documents/cc:201").is("200")
	response, err := s.Client(reporting).Get(s.URL + claimsPath + "?fields=id")
	must(0, err)
	defer response.Body.Close()
	equal(t, "a client of sandboxtest", response.StatusCode, 200)
	for _, call := range s.Calls() {
		equal(t, call.Path, call.Lenient, nil)
	}
	s.bearer("bad").do("GET /claims").is("401 credentials_malformed")
}
