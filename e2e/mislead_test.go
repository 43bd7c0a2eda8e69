package e2e

import (
	"os"
	"path/filepath"
	"slices"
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

func TestSeveralFoldersOfRoles(t *testing.T) {
	t.Parallel()
	first, second := t.TempDir(), t.TempDir()
	granting := func(path string) string { return "endpoints: [{endpoint: " + path + ", methods: GET}]" }
	writeFile(filepath.Join(first, "OnlyFirst.role.yaml"), granting("/claims"))
	writeFile(filepath.Join(first, "Both.role.yaml"), granting("/claims"))
	later := writeFile(filepath.Join(second, "Both.role.yaml"), granting("/documents"))
	narrowed := writeFile(filepath.Join(first, "Adjuster.role.yaml"), granting("/documents"))
	writeFile(filepath.Join(first, "Claims Supervisor.role.yaml"), "")
	s := start(t, func(c *sandbox.Config) { c.RolesDir, c.MoreRolesDirs = first, []string{second} })
	s.holding("OnlyFirst").do("GET /claims").is("200")
	s.holding("Both").do("GET /claims").is("403 endpoint_not_allowed")
	s.user("ann").do("GET /claims").is("403 endpoint_not_allowed")
	contains(t, s.log.String(), "does not replace the built-in role Claims_Supervisor")

	must(0, os.Remove(later))
	must(0, os.Remove(narrowed))
	eventually(t, "both are announced", func() bool {
		warnings := slices.DeleteFunc(strings.Split(s.log.String(), "\n"), func(line string) bool { return !strings.Contains(line, "may grant more") })
		return len(warnings) == 2
	})
	contains(t, s.log.String(), `\"Adjuster\" is gone from `+first+", so the built-in role applies again", `\"Both\" is gone from `+second)
	s.holding("Both").do("GET /claims").is("200")
}

func TestMessagesNameTheCause(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	unserved := service.do("GET /rest/billing/v1/accounts").is("404 not_found").says("There is no such path", "The closest path that this sandbox serves is /rest/", "--definitions")
	lacks(t, unserved.body, "slash")
	service.do("GET /rest/claim/v1/claims/cc:101/contact").says("is /rest/claim/v1/claims/*/contacts.")
	service.do("GET /cc/rest/claim/v1/claims").says("--app")
	service.do("GET /rest/claim/v1/claims/").says("trailing slash")
	service.do("GET /claim/v1/claims").says("starts with /rest")

	for _, zone := range []string{"+0000", "-05"} {
		service.do("PATCH /claims/cc:101", `{"lossDate":"2025-03-04T10:00:00.000`+zone+`"}`).is("400 bad_input").says("time zone offset without a colon")
	}
	service.do("GET /claims?filter=lossDate:gt:2025-03-04T10::00::00+02::00").is("400 bad_input").says("%2B")
	service.do("GET /claims?filter=lossDate:gt:2025-03-04T10::00::00+0200").is("400 bad_input").says("%2B", "colon")
	service.do("GET /claims?sort=+lossDate").is("400 bad_input").says("a + in a URL")

	_, body := multipartBody(metadataPart(letter))
	service.with("Content-Type", "multipart/form-data").send("POST /documents", body).is("400 bad_input").says("no boundary")
	service.with("Content-Type", "multipart/form-data; boundary=----=_Part_1").send("POST /documents", body).is("400 bad_input").says("quote a boundary")

	s.anonymous().form(tokenCall, grant+"&client_id=x&client_assertion=a.b.c").is("401 invalid_client").says("client_assertion is not supported")
	for _, path := range []string{"/oauth/token", "/token", "/connect/token", "/realms/x/protocol/openid-connect/token"} {
		s.basic(fullAccess, secret).form("POST "+path, grant).is("404 not_found").says("/oauth2/default/v1/token")
	}
	service.do("GET /claims/token").is("404 not_found").says("No record")
	s.claiming(object{"scp": nil, "scope": "pc.service scp.pc." + fullAccess}).do("GET /claims").is("403 endpoint_not_allowed").says("no scp claim")

	equal(t, "a stale checksum", service.with("GW-Checksum", "x").do("PATCH /claims/cc:101", `{}`).text("errorCode"),
		"gw.api.modules.rest.framework.v1.exceptions.ConcurrentModificationException")
}

func TestOnCreateANullIsNotSent(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.service(fullAccess).do("POST /claims/cc:101/documents", and(letter, `"claim":null,"contents":null`)).is("201").has("claim.id", "cc:101")
	s.user("ray").do("POST /claims", and(lossOn("PA-1001"), `"reporter":null`)).is("201")
	s.user("ray").do("POST /claims", and(lossOn("PA-1001"), `"insuredTaxId":null`)).is("403 field_not_editable")
}
