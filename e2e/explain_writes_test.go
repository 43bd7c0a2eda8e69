package e2e

import (
	"encoding/json"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestAnUnservedWriteIsStillCheckedAsAWrite(t *testing.T) {
	t.Parallel()
	var api object
	must(0, json.Unmarshal(claimAPIWith(func(func(string) object) {}), &api))
	paths := api["paths"].(object)
	paths["/claims/{claimId}"].(object)["delete"] = json.RawMessage(`{"x-gw-extensions":{"resourceType":"Claim"},"responses":{"204":{}}}`)
	policy := paths["/claims/{claimId}/policy"].(object)
	read := policy["get"].(object)
	policy["patch"] = object{"x-gw-extensions": read["x-gw-extensions"], "responses": read["responses"],
		"parameters": []object{{"name": "body", "in": "body", "schema": dig(read, "responses.200.schema")}}}
	s := start(t, definitionsOf(must(json.Marshal(api))), withRoles(map[string]string{
		"Vendor": tenantRoles["All"], "All": tenantRoles["All"], "Reader": everywhere(`{"*": {view: "*"}}`),
	}))
	s.holding("All").do("DELETE " + claimsPath + "/cc:101").is("501 not_served")
	s.user("vic").do("DELETE " + claimsPath + "/cc:101").is("403 resource_read_only")
	why := s.Explain(sandboxtest.ExplainRequest{User: "vic", Method: "DELETE", Path: claimsPath + "/cc:101"})
	equal(t, "can-i", []any{why.Allowed, why.Reason}, []any{false, "resource_read_only"})

	s.holding("All").do("PATCH "+claimsPath+"/cc:101/policy", `{"policyNumber":"x"}`).is("501 not_served")
	s.holding("Reader").do("PATCH "+claimsPath+"/cc:101/policy", `{"policyNumber":"x"}`).is("403 field_not_editable")
}

func TestWithNoBodyTheAnswerIsYesOnlyIfSomeBodyCouldPass(t *testing.T) {
	t.Parallel()
	needing := func(name, schema string) string {
		return `{"required":["` + name + `"],"properties":{"id":{"type":"string","readOnly":true},"` + name + `":` + schema + `}}`
	}
	for name, test := range map[string]struct {
		pot, call string
		allowed   bool
	}{
		"a required sensitive member":     {needing("box", needing("key", sensitiveText)), "POST", false},
		"one more level down":             {needing("box", needing("inner", needing("key", sensitiveText))), "POST", false},
		"an optional sensitive member":    {needing("box", bankRef), "POST", true},
		"in an optional object":           {potWith(`"box":` + needing("key", sensitiveText)), "POST", true},
		"no field is editable":            {potWith(`"key":` + sensitiveText), "PATCH", false},
		"only a create-only one is":       {potWith(`"key":` + sensitiveText + `,"code":{"type":"string","x-gw-createOnly":true}`), "PATCH", false},
		"its required member is not":      {potWith(`"box":` + needing("key", sensitiveText)), "PATCH", false},
		"a field is editable for a PATCH": {potWith(`"box":` + bankRef), "PATCH", true},
	} {
		t.Run(name, func(t *testing.T) {
			s := start(t, definitionsOf(potAPI(test.pot)), potRoles())
			path := pots
			if test.call == "PATCH" {
				path += "/" + s.holding("Owner").do("POST "+pots, `{}`).is("201").attr("id")
			}
			why := s.Explain(sandboxtest.ExplainRequest{Roles: []string{"Public"}, Method: test.call, Path: path})
			equal(t, "allowed", why.Allowed, test.allowed)
			equal(t, "refused for a field", why.Reason == "field_not_editable", !test.allowed)
			equal(t, "for the owner", s.Explain(sandboxtest.ExplainRequest{Roles: []string{"Owner"}, Method: test.call, Path: path}).Allowed, true)
		})
	}
}

func TestEveryRecurringCheckCountsTowardsTheAuthorityLimit(t *testing.T) {
	t.Parallel()
	api := definitionsOf(claimAPIWith(func(properties func(string) object) {
		properties("CheckSet")["recurrence"] = json.RawMessage(`{"properties":{"numChecks":{"type":"integer"},"subtype":{"type":"string"}}}`)
	}))
	payer := func(c *sandbox.Config) {
		c.Users = []sandbox.User{{
			Username: "payer", Password: "pw", Roles: []string{"Owner"},
			Permissions: []string{"ignoreacl", "paycreate", "actown"}, PaymentLimit: "10000.00",
		}}
	}
	set := func(amount, inCheck, inSet string) string {
		return `{"primaryCheckToWrite":` + checkOf(amount, inCheck) + inSet + `}`
	}
	for name, test := range map[string]struct{ attributes, status string }{
		"within the limit":        {set("5000.00", "", `,"recurrence":{"numChecks":2}`), "approved"},
		"on the set":              {set("5000.00", "", `,"recurrence":{"numChecks":52}`), "unapproved"},
		"on the check":            {set("5000.00", `,"recurrence":{"numChecks":52}`, ""), "unapproved"},
		"on a secondary check":    {set("1.00", "", `,"secondaryChecksToWrite":[`+checkOf("5000.00", `,"recurrence":{"numChecks":2}`)+`]`), "unapproved"},
		"with no number":          {set("1.00", "", `,"recurrence":{"subtype":"Weekly"}`), "unapproved"},
		"with a negative number":  {set("1.00", "", `,"recurrence":{"numChecks":-1}`), "unapproved"},
		"with a number in a list": {set("1.00", `,"recurrence":[2]`, ""), "unapproved"},
	} {
		t.Run(name, func(t *testing.T) {
			s := start(t, api, potRoles(), payer)
			user := s.basic("payer", "pw")
			user.do("POST "+claimCheckSets, test.attributes).is("201").has("approvalStatus.code", test.status)
			if test.status == "approved" {
				user.do("POST "+claimCheckSets, set("0.01", "", "")).has("approvalStatus.code", "unapproved")
			}
			activities := user.do("GET " + claimsPath + "/cc:101/activities").ids()
			user.do("POST /rest/common/v1/activities/" + activities[len(activities)-1] + "/approve").is("403 authority_exceeded")
		})
	}
}
