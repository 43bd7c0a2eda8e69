package e2e

import (
	"testing"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	insuredOf101   = "/claims/cc:101/contacts/ab:1"
	insuredDriver  = `{"driver":{"id":"ab:1"}}`
	incidentsOf101 = "/claims/cc:101/vehicle-incidents"
)

func TestAReferenceToAContactCanNameItsOwnClaimsInsured(t *testing.T) {
	t.Parallel()
	s := start(t)
	all := s.service(fullAccess)
	incident := s.user("ray").made(incidentsOf101, insuredDriver)
	all.do("GET "+incident).has("driver.id", "ab:1", "driver.displayName", "Ray Insured", "driver.type", "ClaimContact")
	all.do("PATCH "+incident, insuredDriver).is("200")
	all.do("POST /claims/cc:101/exposures", and(exposure, `"claimant":{"id":"ab:1"}`)).is("201").has("claimant.displayName", "Ray Insured")
	all.do("POST /claims", and(lossOn("PA-1001"), `"reporter":{"id":"ab:1"}`)).is("201").has("reporter.displayName", "Ray Insured")
	all.send("POST /claims", including(lossOn("PA-1001"), "VehicleIncident", entry("post /claims/this/vehicle-incidents", insuredDriver))).is("201")
	s.external("gwabuid", "ab:900").do("GET "+incident).has("driver.id", "ab:1", "driver.displayName", "")

	ofAnotherClaim := all.do("POST /claims/cc:103/vehicle-incidents", insuredDriver).is("400 bad_input")
	equal(t, "beside a missing contact", ofAnotherClaim.body, all.do("POST /claims/cc:103/vehicle-incidents", `{"driver":{"id":"ab:9"}}`).body)
	all.do("POST /claims", and(lossOn("HO-2002"), `"reporter":{"id":"ab:1"}`)).is("400 bad_input")
	all.do("POST /claims/cc:101/exposures", and(exposure, `"vehicleIncident":{"id":"ab:1"}`)).is("400 bad_input")
}

func TestTheInsuredIsReadWithTheChecksOfAnyContact(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"IDs":        everywhere(`{ClaimContact: {view: [id]}, Claim: {view: "*"}}`),
		"ClaimsOnly": `{endpoints: [{endpoint: /claim/v1/claims/*, methods: GET}]}`,
	}))
	read := s.user("ray").do("GET "+insuredOf101).is("200").has("id", "ab:1", "displayName", "Ray Insured")
	equal(t, "the link's methods", read.text("data.links.self.methods"), "[get]")
	equal(t, "with a narrow role", s.holding("IDs").do("GET "+insuredOf101).keys("data.attributes"), []string{"id"})
	s.holding("ClaimsOnly").do("GET " + insuredOf101).is("403 endpoint_not_allowed")

	all := s.service(fullAccess)
	missing := all.do("GET /claims/cc:101/contacts/ab:9").is("404 not_found").body
	equal(t, "under another claim", all.do("GET /claims/cc:103/contacts/ab:1").body, missing)
	equal(t, "as an account's contact", all.do("GET /accounts/pc:a1/contacts/ab:1").body, missing)
	for _, outsider := range []caller{s.external("gwabuid", "ab:900"), s.external("policyNumbers", "HO-2002")} {
		equal(t, "a read with no access", outsider.do("GET "+insuredOf101).body, missing)
		equal(t, "a write with no access", outsider.do("DELETE "+insuredOf101).body, missing)
	}
}

func TestTheInsuredCannotBeListedChangedOrDeleted(t *testing.T) {
	t.Parallel()
	s := start(t)
	all := s.service(fullAccess)
	all.made(incidentsOf101, insuredDriver)
	before := s.state()
	all.do("PATCH "+insuredOf101, `{"lastName":"X"}`).is("404 not_found").says("the claim's insured")
	all.do("DELETE " + insuredOf101).is("404 not_found")
	all.send("PATCH /claims/cc:101", including(`{}`, "ClaimContact", entry("patch "+insuredOf101, `{}`))).is("404 not_found")
	all.composite([]string{subrequest("delete "+insuredOf101, "")}).is("400 not_found")
	equal(t, "can-i", s.Explain(sandboxtest.ExplainRequest{Client: fullAccess, Method: "DELETE", Path: insuredOf101}).Allowed, false)
	equal(t, "the state", s.state(), before)
	all.do("GET /claims/cc:101/contacts").lists("601")
}

func TestAStoredContactWithTheInsuredsIDBelongsToItsOwnClaimAlone(t *testing.T) {
	t.Parallel()
	all := start(t, sandboxtest.WithData(`
policies: [{policyNumber: P, insured: {id: i, displayName: The Insured}}]
claims: [{id: a, policyNumber: P, lossDate: 2025-01-01}, {id: b, policyNumber: P, lossDate: 2025-01-01}]
records:
  - {path: /claims/b/vehicle-incidents, attributes: {id: onB, driver: i}}
  - {path: /claims/a/contacts, attributes: {id: i, contactSubtype: Person, lastName: Stored}}
  - {path: /claims/a/vehicle-incidents, attributes: {id: onA, driver: i}}
`)).service(fullAccess)
	all.do("GET /claims/a/vehicle-incidents/onA").has("driver.displayName", "Stored")
	all.do("GET /claims/b/vehicle-incidents/onB").has("driver.displayName", "The Insured")
	all.do("GET /claims/b/contacts/i").has("displayName", "The Insured", "lastName", "")
	all.do("DELETE /claims/b/contacts/i").is("404 not_found")
	all.do("PATCH /claims/a/contacts/i", `{"firstName":"A"}`).is("200").has("displayName", "A Stored")
	all.do("DELETE /claims/a/contacts/i").is("400 bad_input")
	all.do("DELETE /claims/a/vehicle-incidents/onA").is("204")
	all.do("DELETE /claims/a/contacts/i").is("204")
}

func TestTheInsuredIsAContactOnLoadedRoutesToo(t *testing.T) {
	inBothForms(t, func(_ *testing.T, _ *server, all caller) {
		all.do("GET "+insuredOf101).is("200").has("displayName", "Ray Insured")
		all.do("PATCH "+insuredOf101, `{}`).is("404 not_found")
		const survey = `{"flownOn":"2025-01-01","pilot":{"id":"ab:1"}}`
		all.do("POST /rest/claim/v1/claims/cc:101/drone-surveys-ext", survey).is("201").has("pilot.displayName", "Ray Insured")
		all.do("POST /rest/claim/v1/claims/cc:103/drone-surveys-ext", survey).is("400 bad_input")
	})
}
