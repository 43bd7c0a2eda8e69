package e2e

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestAnAllowedExplanationNeverHidesARefusal(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"NoEdit":  allEndpoints + `accessibleFields: {"*": {view: id}}`,
		"NoClaim": allEndpoints + `accessibleFields: {Document: {edit: [name, status, type]}}`,
	}), func(c *sandbox.Config) {
		c.Users = []sandbox.User{{Username: "clerk", Roles: []string{"NoClaim"}}}
		c.ExternalUsers = []sandbox.ExternalUser{{Username: "lapsed", Roles: []string{"Insured"}, Strategy: "policyNumbers", IDs: []string{"none"}}}
	})
	s.service(fullAccess).with("GW-DBTransaction-ID", "used").do("PATCH /claims/cc:101", `{}`).is("200")
	s.user("ann").do("POST /activities/cc:401/complete").is("200")
	approval := func() string {
		s.service(fullAccess).do("POST /claims/cc:103/check-sets", payment("20000")).is("201")
		return s.service(fullAccess).do("GET /claims/cc:103/activities").ids()[0]
	}()
	for _, test := range []struct{ who, call, body, header, want, hint string }{
		{"NoEdit", "POST /claims", "", "", "false 403 field_not_editable", ""},
		{"NoEdit", "POST /claims/cc:101/notes", "", "", "false 403 field_not_editable", ""},
		{"NoEdit", search, "", "", "false 403 field_not_viewable", ""},
		{"NoEdit", "POST /claims", envelope(`{}`), "", "false 400 bad_input", "refused with field_not_editable"},
		{"clerk", "POST /documents", "", "", "false 400 resource_not_accessible", ""},
		{"lapsed", "POST /claims", "", "", "false 400 resource_not_accessible", ""},
		{"ray", "POST /claims", "", "", "true 0", ""},
		{"ray", search, "", "", "true 0", ""},
		{"ann", "POST /documents", "", "", "true 0", ""},

		{"abe", "POST /claims/cc:104/check-sets", `{}`, "", "false 400 bad_input", "refused with permission_missing"},
		{"ann", "POST /claims/cc:101/check-sets", `{}`, "", "true 400 bad_input", ""},
		{"ray", "PATCH /claims/cc:101", envelope(`{"faultRating":7}`), "", "false 400 bad_input", "refused with field_not_editable"},
		{"ray", "PATCH /claims/cc:101", envelope(`{"lossDate":7}`), "", "true 400 bad_input", ""},
		{"ray", "POST /claims", envelope(`{"policyNumber":"HO-2002"}`), "", "false 400 bad_input", "resource_not_accessible"},
		{"ray", "PATCH /claims/cc:101", envelope(`{"faultRatng":null}`), "", "false 400 bad_input", "before its last access checks"},
		{"ann", "POST /claims/cc:101/activities", envelope(`{"activityPattern":"automated_reviw"}`), "", "false 400 bad_input", "before its last access checks"},
		{"ray", "GET /claims?sort=faultRating&pageSize=0", "", "", "false 400 bad_input", "before its last access checks"},
		{"ray", "PATCH /claims/cc:101", envelope(`{"faultRating":null}`), "Content-Type: text/plain", "false 415 unsupported_media_type", ""},
		{"ray", "PATCH /claims/cc:101", envelope(`{"faultRating":null}`), "GW-DoNotCommit: maybe", "false 400 bad_input", ""},
		{"vic", "POST /claims/cc:106/documents", envelope(letter), "GW-DBTransaction-ID: used", "false 400 already_executed", ""},
		{"ann", "POST /activities/" + approval + "/approve", "", "GW-Checksum: stale", "false 409 checksum_conflict", ""},
		{"ann", "POST /activities/cc:401/assign", envelope(`{"userId":"uma"}`), "", "false 400 bad_input", ""},
		{"ann", "PATCH /claims/cc:101", envelope(`{}`), "GW-Checksum: stale", "true 409 checksum_conflict", ""},
		{"ann", "POST /claims/cc:101/submit", "", "", "true 400 bad_input", ""},

		{"ray", "POST /composite", compositeOf([]string{subrequest("post /rest/claim/v1/claims/cc:101/notes", `{}`)}), "", "false 400 bad_input", ""},
		{"ray", "POST /composite", compositeOf([]string{subrequest("post /claims/cc:101/notes", `{}`, `"headers":{}`)}), "", "false 400 bad_input", ""},
		{"ray", "PATCH /claims/cc:101", including(`{}`, "Note", entry("post /claims/this/notes", `{}`)), "", "false 400 bad_input", ""},
	} {
		question := sandboxtest.ExplainRequest{User: test.who, Body: test.body}
		if test.who == "NoEdit" {
			question.User, question.Roles = "", []string{test.who}
		}
		question.Method, question.Path, _ = strings.Cut(test.call, " ")
		if name, value, given := strings.Cut(test.header, ": "); given {
			question.Headers = map[string]string{name: value}
		}
		why := s.Explain(question)
		equal(t, test.who+" "+test.call+" "+test.body, verdicts(why)[0], test.want)
		contains(t, strings.Join(why.Hints, " "), test.hint)
	}
}

// With a missing or invalid body, the answer is yes exactly when the smallest valid body passes the access checks.
func TestAMissingOrBadBodyIsCheckedAsTheSmallestValidBody(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(run *rapid.T) {
		s, from := drawCaller(t, run)
		for _, write := range [][2]string{
			{"/claims/cc:101/notes", `{"body":"x"}`}, {"/claims/cc:101/contacts", `{"contactSubtype":"Person"}`}, {"/claims/cc:101/exposures", exposure},
			{"/claims/cc:101/check-sets", payment("1")}, {"/claims/cc:101/activities", `{"activityPattern":"legal_review"}`},
			{"/claims", lossOn("PA-1001")}, {"/unverified-policies", `{"policyNumber":"n","policyType":{"code":"t"}}`},
		} {
			passes := from.with("GW-DoNotCommit", "true").do("POST "+write[0], write[1]).status == 201
			for _, body := range []string{"", `{}`, envelope(`{}`), envelope(`{"id":"mine"}`)} {
				why := s.Explain(sandboxtest.ExplainRequest{Method: "POST", Path: write[0], Body: body, Headers: from.headers()})
				equal(run, write[0]+" with "+body, why.Allowed, passes)
			}
		}
	})
}
