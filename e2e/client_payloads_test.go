package e2e

import (
	"encoding/json"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestANewDraftIsUnassignedUntilItIsSubmittedOrAssigned(t *testing.T) {
	t.Parallel()
	s := start(t)
	ann := s.user("ann")
	for _, action := range []string{"/submit", "/assign"} {
		draft := ann.made("/claims", lossOn("PA-3003"))
		ann.do("PATCH "+draft, `{"description":"d"}`).is("200").has("assignmentStatus.code", "unassigned", "assignedUser.id", "ann")
		s.service(fullAccess).do("POST "+draft+action).is("200").has("assignmentStatus.code", "assigned")
	}
	ann.do("GET /claims/cc:107").has("state.code", "draft", "assignmentStatus.code", "assigned")
}

func TestAttributesThatRealClientsSendAreKept(t *testing.T) {
	t.Parallel()
	all := start(t).service(fullAccess)
	for _, code := range []string{"0", "1"} {
		all.do("PATCH /claims/cc:101", `{"faultRating":{"code":"`+code+`"}}`).is("200").has("faultRating.code", code)
	}
	all.do("PATCH /claims/cc:101", `{"faultRating":{"code":"2"}}`).is("400 bad_input")
	all.do("PATCH /claims/cc:101", `{"lossLocation":{"policyLabel":"Home"}}`).is("200").has("lossLocation.policyLabel", "Home")
	all.do("POST /claims/cc:101/exposures", and(exposure, `"jurisdiction":{"code":"CA"}`)).is("201").has("jurisdiction.code", "CA")
	all.do("POST /unverified-policies", `{"policyNumber":"N","policyType":{"code":"x"},"currency":{"code":"usd"}}`).is("201").has("currency.code", "usd")
	all.do("GET "+all.made("/claims", lossOn("N"))+"/policy").has("currency.code", "usd")
}

func TestADataFileKeepsADefinitionsOwnTypeForJurisdiction(t *testing.T) {
	t.Parallel()
	definition := rig.NewSwagger("/work/v1").Type("Exposure", object{"jurisdiction": rig.Text(nil)}).Element("/exposures/{e}", "Exposure").JSON()
	data := sandboxtest.WithData(`
policies: [{policyNumber: P, currency: usd}]
claims: [{id: c, policyNumber: P, lossDate: 2025-01-01}]
records: [{path: /claims/c/exposures, attributes: {id: e, primaryCoverage: a, coverageSubtype: b, jurisdiction: CA}}]
`)
	all := start(t, definitionsOf(definition), withRoles(tenantRoles), data).holding("All")
	all.do("GET /rest/work/v1/exposures/e").has("jurisdiction", "CA")
	all.do("GET /claims/c/policy").has("currency.code", "usd")
}

func TestADefinitionInTheOtherFormatIsNotFound(t *testing.T) {
	t.Parallel()
	fromSwagger := startTenant(t, swagger())
	for _, c := range []caller{fromSwagger.anonymous(), fromSwagger.holding("All")} {
		c.do("GET /rest/claim/v1/openapi.json").is("404 not_found").says("loaded as swagger.json", "/rest/claim/v1/swagger.json")
		c.do("GET /rest/claim/v1/swagger.json").is("200")
	}
	startTenant(t, openAPI()).anonymous().do("GET /rest/claim/v1/swagger.json").is("404 not_found").says("/rest/claim/v1/openapi.json")
}

// accountAPIWithoutHolderName has a search whose results have no accountHolderName.
func accountAPIWithoutHolderName(account object) []byte {
	criteria := object{"companyName": rig.Text(nil), "lastName": rig.Text(nil), "accountNumber": rig.Text(nil), "city": rig.Text(nil)}
	var definition object
	must(0, json.Unmarshal(rig.NewSwagger("/account/v1").Type("Account", account).Element("/accounts/{a}", "Account").
		Type("Criteria", criteria).Type("Found", object{"accountNumber": rig.Text(nil)}).Maker("/search/accounts", "Criteria", "Found").JSON(), &definition))
	post := dig(definition, "paths./search/accounts.post").(object)
	post["responses"] = object{"200": object{"description": "Success", "schema": object{"$ref": "#/definitions/FoundList"}}}
	return []byte(asJSON(definition))
}

func TestALoadedAccountSearchFindsByTheHoldersName(t *testing.T) {
	t.Parallel()
	const find, byName = "POST /search/accounts", `{"lastName":"Driver"}`
	s := start(t, definitionsOf(accountAPIWithoutHolderName(object{"accountHolder": rig.Reference("AccountContact")})), withRoles(map[string]string{
		"All":      tenantRoles["All"],
		"Holders":  everywhere(`{Account: {view: [accountHolder]}}`),
		"NoHolder": everywhere(`{Found: {view: "*"}, Account: {view: [id]}}`),
		"Nothing":  everywhere(`{}`),
	}))
	all := s.holding("All")
	equal(t, "by lastName", all.do(find, byName).is("200").each("data", "attributes.accountNumber"), []string{"A-300"})
	equal(t, "by companyName", all.do(find, `{"companyName":"corner bakery"}`).each("data", "attributes.accountNumber"), []string{"A-400"})
	all.do(find, `{"city":"Salem"}`).is("501 not_served")
	s.outsider("accountNumbers", "A-100").do(find, byName).lists("")
	equal(t, "with only accountHolder", s.holding("Holders").do(find, byName).is("200").text("count"), "1")

	s.holding("NoHolder").do(find, byName).is("403 field_not_viewable").says("accountHolder", "accessibleFields.Account.view")
	s.holding("NoHolder").do(find, `{"accountNumber":"A-300"}`).is("200")
	question := sandboxtest.ExplainRequest{Token: s.holding("NoHolder").token(), Method: "POST", Path: "/search/accounts", Body: envelope(byName)}
	contains(t, s.Explain(question).Grant, "Account:", "accountHolder")
	for role, want := range map[string]bool{"Holders": true, "NoHolder": true, "Nothing": false} {
		question := sandboxtest.ExplainRequest{Token: s.holding(role).token(), Method: "POST", Path: "/search/accounts"}
		equal(t, "can-i with no body, as "+role, s.Explain(question).Allowed, want)
	}

	noHolderField := start(t, definitionsOf(accountAPIWithoutHolderName(object{})), withRoles(tenantRoles))
	noHolderField.holding("All").do(find, byName).is("501 not_served")
}

func TestAReferenceShowsAnAccountsNumberToACallerWhoMayViewIt(t *testing.T) {
	t.Parallel()
	roles := withRoles(map[string]string{
		"All": tenantRoles["All"], "Public": tenantRoles["Public"], "Jobs": everywhere(`{Job: {view: "*"}, Account: {view: [id]}}`),
	})
	const onAccount = `{"policy":{"id":"pc:1"},"account":{"id":"pc:a1"}}`
	s := start(t, definitionsOf(jobsAPI()), roles)
	job := s.holding("All").made("/rest/job/v1/jobs", onAccount)
	s.holding("Public").do("GET "+job).has("account.displayName", "A-100")
	s.holding("Jobs").do("GET "+job).has("account.displayName", "pc:a1")
	s.outsider("policyNumbers", "PA-1001").do("GET "+job).has("account.id", "pc:a1", "account.displayName", "")
	s.holding("All").do("GET /policies/pc:1").has("account.displayName", "pc:a1")

	sensitive := accountAPIWithoutHolderName(object{"accountNumber": rig.Text(object{"securityLevel": "sensitive"})})
	s = start(t, definitionsOf(jobsAPI(), sensitive), roles)
	job = s.holding("All").made("/rest/job/v1/jobs", onAccount)
	s.holding("All").do("GET "+job).has("account.displayName", "A-100")
	s.holding("Public").do("GET "+job).has("account.displayName", "pc:a1")
}
