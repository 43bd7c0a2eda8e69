package e2e

import (
	"testing"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// format1 has the files that `cloudapi init` wrote for version 1 of the formats. They are never edited.
const format1 = "testdata/format1/"

func TestFilesOfFormat1OpenWhole(t *testing.T) {
	t.Parallel()
	s := start(t, sandboxtest.WithConfig(must(sandbox.LoadConfig(format1+"cloudapi.yaml"))))
	lacks(t, s.log.String(), "WARN", "ERROR")

	everything := s.service(fullAccess)
	everything.do("GET /claims").lists("101 102 103 104 105 106 107")
	everything.do("GET /documents").lists("201 202 203 204 205")
	everything.do("GET /activities").lists("401 402")
	everything.do("GET /claims/cc:101/service-requests").lists("301 302")
	everything.do("GET /claims/cc:101").has("insuredTaxId", "900-11-6789", "insured.displayName", "Ray Insured", "assignedUser.id", "ann")
	everything.do("POST /claims", `{"policyNumber":"CP-4004","lossDate":"2025-01-01"}`).is("400 bad_input").says("not in force")
	equal(t, "my_service's fields", s.service("my_service").do("GET /claims/cc:101").keys("data.attributes"), []string{"claimNumber", "id", "state"})
	for user, claims := range map[string]string{"ann": "101 103 107", "uma": "101 102 103 104", "ray": "101 102", "pat": "101 102 105 107", "vic": "101 104"} {
		s.user(user).do("GET /claims").lists(claims)
	}

	problems, files := sandbox.CheckRoles(format1 + "roles")
	equal(t, "role files", files, 12)
	for _, problem := range problems {
		if problem.Severity <= role.Unmatched {
			t.Errorf("roles check --strict would count: %v", problem)
		}
	}
}

// apidiff does not look through an alias into an internal package, so these names are held here.
func TestNamesBehindAliasesStay(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.user("ray").do("PATCH /claims/cc:101", `{"faultRating":null}`)
	call := s.Calls()[0]
	equal(t, "the call",
		[]any{call.Sub, call.ClientID, call.User, call.SessionUser, call.Method, call.Path, call.PathTemplate, call.Status, call.Reason},
		[]any{"ray", "cloudapi_sandbox", "ray", "extuser", "PATCH", "/claims/cc:101", "/claim/v1/claims/{claimId}", 403, "field_not_editable"})
	equal(t, "what does not apply", []any{call.Ignored, call.Learn, call.Error, call.Injected, call.Allowed}, []any{"", "", "", false, false})
	equal(t, "what varies is there", call.CorrelationID != "" && !call.Time.IsZero() && call.ElapsedTimeMs >= 0, true)

	why := s.Explain(sandboxtest.ExplainRequest{User: "ray", Method: "PATCH", Path: "/claims/cc:101", Body: envelope(`{"faultRating":null}`)})
	equal(t, "the explanation",
		[]any{why.Allowed, why.Status, why.Reason, why.Message, why.Steps, why.Hints, why.Grant, why.HiddenFields},
		[]any{call.Allowed, call.Status, call.Reason, call.Message, call.Steps, call.Hints, call.Grant, call.HiddenFields})
	var stages []string
	for _, step := range why.Steps {
		stages = append(stages, string(step.Stage)+" "+string(step.Outcome))
	}
	equal(t, "the stages", stages, []string{
		"authenticate passed", "route passed", "endpoint passed", "session passed", "resource passed", "fieldsIn refused", "rules skipped", "fieldsOut skipped",
	})
	contains(t, why.Steps[5].Details[0], "faultRating")
}
