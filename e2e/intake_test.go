package e2e

import (
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	person   = `{"contactSubtype":"Person","lastName":"Okoro"}`
	exposure = `{"primaryCoverage":{"code":"PALiabilityCov"},"coverageSubtype":{"code":"PALiabilityCov_vd"}}`
	search   = "POST /search/claims-v2"
)

// and adds attributes to an object.
func and(attributes, more string) string { return attributes[:len(attributes)-1] + "," + more + "}" }

func lossOn(policy string) string { return `{"policyNumber":"` + policy + `","lossDate":"2025-03-04"}` }

func TestAContactKeepsEveryKindOfValue(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	created := service.do("POST /claims/cc:103/contacts", `{"contactSubtype":"Person","firstName":"Ada","lastName":"Okoro",
		"dateOfBirth":"1980-05-17","taxId":"900-44-5555","cellPhone":{"number":"555-0100","countryCode":{"code":"US"}},
		"primaryAddress":{"addressLine1":"1 Elm St","addressLine2":null,"city":"Salem","state":{"code":"OR"},"postalCode":"97301","country":"US"},
		"editableRoles":[{"role":{"code":"witness"},"relatedTo":{"id":"cc:103","type":"Claim"},"active":true}]}`).is("201")
	created.has("displayName", "Ada Okoro", "dateOfBirth", "1980-05-17", "taxId", "900-44-5555", "cellPhone.countryCode.name", "US",
		"primaryAddress.displayName", "1 Elm St, Salem, OR 97301", "editableRoles.0.relatedTo.type", "Claim", "createUser.id", "default_data:serviceuser")
	contains(t, created.body, asJSON(dig(created.parsed, "data.attributes"))) // in alphabetical order at every depth
	lacks(t, created.body, "null")
	equal(t, "GW-Checksum", created.header.Get("GW-Checksum"), created.text("data.checksum"))

	contact := "/rest" + created.header.Get("Location")
	s.user("ann").do("GET "+contact).has("taxId", "***-**-5555", "dateOfBirth", "1980-05-17")
	changed := service.do("PATCH "+contact, `{"primaryAddress":{"city":"Bend"},"editableRoles":[],"firstName":null}`).is("200")
	changed.has("primaryAddress.addressLine1", "", "primaryAddress.displayName", "Bend", "editableRoles", "[]", "displayName", "Okoro", "cellPhone.number", "555-0100")
	service.do("PATCH "+contact, `{"contactSubtype":"Company","companyName":"Okoro Ltd"}`).has("displayName", "Okoro Ltd")
	service.do("GET /claims/cc:103/contacts?filter=dateOfBirth:lt:1980-05-18").lists(strings.TrimPrefix(created.attr("id"), "cc:"))
	service.do("GET /claims/cc:103/contacts?filter=dateOfBirth:lt:1980-05-17").lists("")
	equal(t, "a read has no GW-Checksum", service.do("GET "+contact).header.Get("GW-Checksum"), "")
	service.do("DELETE " + contact).is("204")
	service.do("GET " + contact).is("404 not_found")
}

func TestBadValuesNameTheirPlace(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, before := s.service(fullAccess), s.state()
	for call, cases := range map[string]map[string]string{
		"PATCH /claims/cc:101/contacts/cc:601": {
			`{"contactSubtype":"Robot"}`:                         "contactSubtype must be one of: Person, Company",
			`{"dateOfBirth":"1980-05-17T00:00:00Z"}`:             "dateOfBirth must be a date as YYYY-MM-DD, with no time",
			`{"dateOfBirth":"05/06/1980"}`:                       "ambiguous",
			`{"taxId":"***-**-6789"}`:                            "taxId is masked",
			`{"displayName":"x"}`:                                "displayName is read-only",
			`{"cellPhone":"555"}`:                                "cellPhone must be an object",
			`{"primaryAddress":{"City":"x"}}`:                    `primaryAddress.City is not a known attribute of Address; did you mean "city"`,
			`{"primaryAddress":{"displayName":"x"}}`:             "primaryAddress.displayName is read-only",
			`{"primaryAddress":{"state":{"code":""}}}`:           "primaryAddress.state.code must not be empty",
			`{"editableRoles":{}}`:                               "editableRoles must be a list",
			`{"editableRoles":[{},null]}`:                        "editableRoles[1] must not be null",
			`{"editableRoles":[{"active":"yes"}]}`:               "editableRoles[0].active must be true or false",
			`{"editableRoles":[{"relatedTo":{"id":"cc:101"}}]}`:  "editableRoles[0].relatedTo.type is required",
			`{"editableRoles":[{"relatedTo":{"type":"Claim"}}]}`: "editableRoles[0].relatedTo needs an id",
		},
		"PATCH /claims/cc:101/vehicle-incidents/cc:701": {
			`{"vehicle":{"year":"2019"}}`:            "vehicle.year must be a whole number, not a string",
			`{"vehicle":{"year":2019.5}}`:            "vehicle.year must be a whole number",
			`{"vehicle":{"year":1e400}}`:             "vehicle.year must be a whole number",
			`{"driver":{"id":"cc:601","refid":"r"}}`: "driver has both an id and a refid",
			`{"driver":{"refid":"r"}}`:               `driver.refid is "r", but no included entry has that refid`,
			`{"driver":"cc:601"}`:                    "driver must be an object",
		},
		"PATCH /notes/cc:501": {
			`{"body":""}`: "body is required", `{"author":{"id":"ann"}}`: "author is read-only",
			`{"relatedTo":{"id":"cc:101","type":"Clam"}}`:        `did you mean "Claim"`,
			`{"relatedTo":{"id":"LossCause","type":"TypeList"}}`: "cannot be referred to",
			`{"relatedTo":{"id":"cc:101","type":"Exposure"}}`:    "relatedTo does not name any Exposure",
		},
		"POST /claims/cc:101/exposures": {`{}`: "primaryCoverage is required"},
		"POST /unverified-policies": {
			`{"policyNumber":"N"}`: "policyType is required",
			`{"policyNumber":"N","policyType":{"code":"x"},"effectiveDate":"2025-01-01","expirationDate":"2025-01-01"}`: "must be after the effectiveDate",
		},
		search: {`{}`: "needs at least one of: claimNumber, policyNumber", `{"claimNumber":""}`: "at least one", `{"lastName":"x"}`: "lastName is not a known"},
	} {
		for attributes, says := range cases {
			service.do(call, attributes).is("400 bad_input").says(says)
		}
	}
	equal(t, "the state after refusals", s.state(), before)
}

func TestReferences(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, holder := s.service(fullAccess), s.external("policyNumbers", "PA-1001")
	hidden := service.do("POST /claims/cc:105/contacts", person).attr("id")
	ofOtherClaim := service.do("POST /claims/cc:102/contacts", person).attr("id")
	reporter := func(id string) string {
		return `{"reporter":{"id":"` + id + `","displayName":"x","type":"Other","uri":"/x"}}`
	}

	missing := holder.do("PATCH /claims/cc:101", reporter("cc:999")).is("400 bad_input").says("data.attributes.reporter")
	for _, id := range []string{hidden, ofOtherClaim, "cc:701"} {
		equal(t, "the answer for "+id, holder.do("PATCH /claims/cc:101", reporter(id)).body, missing.body)
	}
	holder.do("PATCH /claims/cc:101", reporter(hidden)).logs("reason", "resource_not_accessible")
	holder.do("POST /claims", and(lossOn("PA-1001"), `"reporter":{"id":"cc:601"}`)).is("400 bad_input")

	holder.do("PATCH /claims/cc:101", reporter("cc:601")).is("200").has("reporter.displayName", "Ray Insured", "reporter.type", "ClaimContact")
	service.do("PATCH /claims/cc:101/contacts/cc:601", `{"firstName":"Raymond"}`)
	holder.do("GET /claims/cc:101").has("reporter.displayName", "Raymond Insured")
	holder.do("GET /claims?filter=reporter:eq:cc::601").lists("101")
	vendor := s.external("gwabuid", "ab:900").do("GET /claims/cc:101?include=vehicle-incidents,contacts,policy,notes").is("200").has("reporter.id", "cc:601")
	lacks(t, vendor.body, "Raymond", "accountNumber", "photos")

	// A reference that the caller can read may be sent back, even if the caller cannot access its target. It may not be newly set.
	toNote := `{"editableRoles":[{"relatedTo":{"id":"cc:501","type":"Note"}}]}`
	holder.do("PATCH /claims/cc:101/contacts/cc:601", toNote).is("400 bad_input")
	service.do("PATCH /claims/cc:101/contacts/cc:601", toNote).is("200")
	holder.do("PATCH /claims/cc:101/contacts/cc:601", toNote).is("200").has("editableRoles.0.relatedTo.displayName", "")

	service.do("DELETE /notes/cc:501").is("400 bad_input").says("another record refers to it")
	service.do("DELETE /claims/cc:101/vehicle-incidents/cc:701").is("400 bad_input")
	service.do("DELETE /claims/cc:101/exposures/cc:801").is("204")
	service.do("DELETE /claims/cc:101/vehicle-incidents/cc:701").is("204")
	service.do("DELETE /claims/cc:101/contacts/cc:601").is("400 bad_input")
	service.do("PATCH /claims/cc:101", `{"reporter":null}`).is("200")
	service.do("DELETE /claims/cc:101/contacts/cc:601").is("204")
	service.do("DELETE /notes/cc:501").is("204")
}

func TestAGuessAtAReferenceThatIsNotViewableTellsNothing(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{"Blind": allEndpoints + `accessibleFields: {"*": {view: id, edit: "*"}}`}))
	toNote := `{"editableRoles":[{"relatedTo":{"id":"cc:501","type":"Note"}}]}`
	s.service(fullAccess).do("PATCH /claims/cc:101/contacts/cc:601", toNote).is("200")
	blind := s.claiming(object{"scp": "pc_policyNumbers", "pc_policyNumbers": "PA-1001", "groups": []string{"gwa.lower.pc.Blind"}})
	blind.do("PATCH /claims/cc:101/contacts/cc:601", toNote).is("400 bad_input")
}

// broadStrategy is an external strategy that sets every Scope flag that is older than the internal types.
type broadStrategy struct{}

func (broadStrategy) Name() string { return "wide" }
func (broadStrategy) OneID() bool  { return false }
func (broadStrategy) Scope(ids []string, _ *domain.User) domain.Scope {
	return domain.Scope{Keys: domain.Keys(domain.ByPolicyNumber, ids...), Sensitive: true, AnyPolicy: true}
}

func withBroadStrategy(c *sandbox.Config) { c.Strategies = append(c.Strategies, broadStrategy{}) }

func TestWhoCanAccessTheIntakeTypes(t *testing.T) {
	t.Parallel()
	s := start(t, withBroadStrategy)
	calls := [][2]string{
		{"GET /claims/cc:101/contacts"}, {"GET /claims/cc:101/contacts/cc:601"}, {"POST /claims/cc:101/contacts", person},
		{"GET /claims/cc:101/notes"}, {"GET /notes/cc:501"}, {"POST /claims/cc:101/notes", `{"body":"x"}`}, {"DELETE /notes/cc:501"},
		{"GET /claims/cc:101/exposures"}, {"POST /claims/cc:101/exposures", exposure}, {"GET /claims/cc:101/policy"},
		{"POST /unverified-policies", `{"policyNumber":"PA-1001","policyType":{"code":"x"}}`},
		{"GET /claim-infos"}, {search, `{"policyNumber":"PA-1001"}`}, {"GET /typelists/LossCause"},
	}
	for name, test := range map[string]struct {
		from caller
		want string // a page's ids, or = and a status
	}{
		"a service":        {s.service(fullAccess), "601|=200|=201|501|=200|=201|=204|801|=201|=200|=201|101 102 103 104 105 106 107|101 102|=200"},
		"its adjuster":     {s.user("ann"), "601|=200|=201|501|=200|=201|=204|801|=201|=200|=201|101 103 107|101|=200"},
		"another adjuster": {s.user("abe"), "=404|=404|=404|=404|=404|=404|=404|=404|=404|=404|=201|102 104 105|102|=200"},
		"its policyholder": {s.external("policyNumbers", "PA-1001"), "601|=200|=201||=404|=404|=404|801|=201|=200|=404|101 102|101 102|=200"},
		"an own strategy":  {s.external("wide", "PA-1001"), "601|=200|=201||=404|=404|=404|801|=201|=200|=404|101 102|101 102|=200"},
		"its vendor":       {s.external("gwabuid", "ab:900"), "|=404|=404||=404|=404|=404|801|=403|=404|=404|101 104|101|=200"},
		"no strategy":      {s.service(fullAccess, "scp.pc."+fullAccess), "=404|=404|=404|=404|=404|=404|=404|=404|=404|=404|=404|||=200"},
		"ray":              {s.user("ray"), "601|=200|=201|=403|=403|=403|=403|=403|=403|=200|=403|=403|101 102|=200"},
	} {
		t.Run(name, func(t *testing.T) {
			wanted := strings.Split(test.want, "|")
			equal(t, "cells", len(wanted), len(calls))
			for i, call := range calls {
				r := test.from.in(t).with("GW-DoNotCommit", "true").do(call[0], call[1])
				if status, isStatus := strings.CutPrefix(wanted[i], "="); isStatus {
					equal(t, call[0], textOf(r.status), status)
				} else {
					r.lists(wanted[i])
				}
			}
		})
	}
	s.service(fullAccess).do("GET /claims/cc:102/contacts/cc:601").is("404 not_found")
	s.user("ray").do("GET /claims/cc:101/contacts/cc:601").has("lastName", "Insured", "dateOfBirth", "", "taxId", "")
	why := s.Explain(sandboxtest.ExplainRequest{Token: s.external("wide", "PA-1001").token(), Method: "GET", Path: "/notes/cc:501"})
	contains(t, asJSON(why), "resource_not_accessible", "This kind of caller cannot access any Note")
}

func TestTheClaimActionsTakeArguments(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	draft := service.do("POST /claims", and(lossOn("PA-1001"), `"lossCause":{"code":"FallingObject"},"howReported":{"code":"phone"},
		"lossLocation":{"city":"Salem"},"jurisdiction":{"code":"OR"},"reportedByType":{"code":"self"},"lobCode":{"code":"PersonalAutoLine"}`))
	claim := "/claims/" + draft.is("201").has("assignmentStatus.code", "unassigned", "howReported.name", "phone", "lossLocation.city", "Salem").attr("id")

	bad := service.do("POST "+claim+"/submit", `{"initialAssignment":{"userId":"nobody"}}`).is("400 bad_input")
	equal(t, "the place", bad.text("details.0.properties.path"), "data.attributes.initialAssignment.userId")
	service.do("GET "+claim).has("state.code", "draft")
	service.do("POST "+claim+"/submit", `{"initialAssignment":{"userId":"sam"}}`).is("200").
		has("state.code", "open", "assignedUser.id", "sam", "assignmentStatus.name", "Assigned", "jurisdiction.code", "OR")
	service.do("POST "+claim+"/close", `{"closedOutcome":{"code":"completed"},"reason":"Paid"}`).is("200").has("closedOutcome.code", "completed")
	service.do("POST "+claim+"/reopen", `{"reason":{"code":"mistake"},"note":"Again"}`).is("200").has("closedOutcome", "", "state.code", "open")
	service.do("GET " + claim + "/notes").lists("")
	service.do("POST "+claim+"/activities", `{"activityPattern":"legal_review","relatedTo":{"type":"Claim","id":"`+draft.attr("id")+`"}}`).
		is("201").has("relatedTo.id", draft.attr("id"))
	s.user("sam").do("POST "+claim+"/notes", `{"body":"x"}`).is("201").has("author.id", "sam")
}

func TestCancelErasesEveryChild(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	contact := service.do("POST /claims/cc:107/contacts", person).attr("id")
	service.do("PATCH /claims/cc:107", `{"reporter":{"id":"`+contact+`"}}`).is("200")
	note := service.do("POST /claims/cc:107/notes", `{"body":"x","relatedTo":{"type":"ClaimContact","id":"`+contact+`"}}`).is("201").attr("id")

	service.do("PATCH /notes/cc:501", `{"relatedTo":{"type":"Claim","id":"cc:107"}}`).is("200")
	service.do("POST /claims/cc:107/cancel").is("400 bad_input").says("another record refers to it")
	service.do("PATCH /notes/cc:501", `{"relatedTo":null}`).is("200")

	s.external("policyNumbers", "PA-3003").do("POST /claims/cc:107/cancel").is("204")
	service.do("GET /notes/"+note).is("404 not_found").logs("reason", "not_found")
}

func TestUnverifiedPolicies(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	describe := func(number, more string) *reply {
		return service.do("POST /unverified-policies", `{"policyNumber":"`+number+`",`+more+`}`).is("201").has("policyNumber", number)
	}
	policyOf := func(claim *reply) *reply {
		return service.do("GET /claims/" + claim.is("201").attr("id") + "/policy").is("200")
	}

	service.do("POST /claims", lossOn("N-1")).is("400 bad_input")
	first := describe("N-1", `"policyType":{"code":"first"}`)
	onFirst := service.do("POST /claims", lossOn("N-1"))
	describe("N-1", `"policyType":{"code":"second"},"effectiveDate":"2025-01-01"`).has("effectiveDate", "2025-01-01T00:00:00.000Z")
	policyOf(service.do("POST /claims", lossOn("N-1"))).has("policyType.code", "second", "verifiedPolicy", "false")
	policyOf(onFirst).has("policyType.code", "first", "id", first.attr("id"))
	service.do("PATCH /claims/"+onFirst.attr("id"), `{"lossDate":"2020-01-01"}`).is("200") // its own policy has no start
	service.do("POST /claims", `{"policyNumber":"N-1","lossDate":"2020-01-01"}`).is("400 bad_input").says("not in force")

	echo := describe("PA-1001", `"policyType":{"code":"other"}`).has("policyType.code", "other")
	verified := policyOf(service.do("POST /claims", lossOn("PA-1001"))).has("verifiedPolicy", "true", "policyType.code", "PersonalAuto",
		"accountNumber", "A-100", "producerCode", "P-7", "insured.displayName", "Ray Insured", "id", "pc:1")
	equal(t, "a new id", echo.attr("id") != verified.attr("id"), true)
	lacks(t, verified.body, "uma")
	contains(t, verified.text("data.links.self.href"), "/policy")
}

func TestSearch(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"ByNumber": allEndpoints + `accessibleFields: {ClaimSearchResultWrapper: {view: [claimId, claimNumber]}, Claim: {view: "*"}}`,
	}))
	service := s.service(fullAccess)
	service.do("POST /claims/cc:101/check-sets", payment("100.50")).is("201")
	service.do("POST /claims/cc:101/check-sets", payment("20000")).is("201").has("approvalStatus.code", "unapproved")

	found := service.do(search, `{"claimNumber":"000-00-000001","policyNumber":"PA-1001"}`).lists("101")
	for path, want := range map[string]string{
		"claimId": "cc:101", "insuredName": "Ray Insured", "adjusterName": "Ann Adjuster", "status.code": "open", "paid.amount": "100.50",
	} {
		equal(t, path, found.text("data.0.attributes."+path), want)
	}
	service.do(search, `{"claimNumber":"000-00-000001","policyNumber":"HO-2002"}`).lists("")
	service.do(search+"?sort=lossDate&pageSize=1", `{"policyNumber":"PA-1001"}`).lists("102")
	service.do(search+"?sort=paid", `{"policyNumber":"PA-1001"}`).is("400 bad_input")
	for range 2 { // a read uses up no transaction id
		service.with("GW-DBTransaction-ID", "t").do(search, `{"policyNumber":"HO-2002"}`).lists("103 104")
	}

	narrow := s.holding("ByNumber")
	equal(t, "fields", narrow.do(search, `{"claimNumber":"000-00-000003"}`).is("200").keys("data.0.attributes"), []string{"claimId", "claimNumber"})
	narrow.do(search, `{"policyNumber":"PA-1001"}`).is("403 field_not_viewable").says("policyNumber")
	equal(t, "claim infos are a type of their own", narrow.do("GET /claim-infos").keys("data.0.attributes"), nil)
}

func TestTypelists(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) {
		c.Typelists = map[string][]domain.Typekey{
			"LossCause": {{Code: "mold", Name: "Mold"}, {Code: "quake"}}, "Jurisdiction": {{Code: "OR", Name: "Oregon"}},
			"Colour_Ext": {{Code: "red"}}, "LossTyp": {{Code: "x"}},
		}
	})
	service := s.service(fullAccess)
	service.do("PATCH /claims/cc:101", `{"lossCause":{"code":"mold"},"jurisdiction":{"code":"OR"},"lobCode":{"code":"any"}}`).is("200").
		has("lossCause.name", "Mold", "jurisdiction.name", "Oregon", "lobCode.name", "any")
	service.do("PATCH /claims/cc:101", `{"jurisdiction":{"code":"WA"}}`).is("400 bad_input").says("the codes are: OR", "typelists.Jurisdiction")
	service.do("PATCH /claims/cc:101", `{"lossCause":{"code":"meteor"}}`).is("400 bad_input").says("typelists.LossCause")

	causes := service.do("GET /rest/common/v1/typelists/LossCause").is("200").has("name", "LossCause")
	contains(t, strings.Join(causes.each("data.attributes.typeKeys", "code"), " "), "hail", "burglary theftentire otherobjcoll FallingObject mold quake")
	service.do("GET /typelists/Colour_Ext").has("typeKeys.0.name", "red")
	service.do("GET /typelists/LOBCode").is("200").has("typeKeys", "[]")
	service.do("GET /typelists/losscause").is("404 not_found")
	contains(t, s.log.String(), `no attribute has the typelist \"LossTyp\"; did you mean \"LossType\"?`)
	lacks(t, s.log.String(), `typelist \"Colour_Ext`)
}

func TestTheNewChildrenJoinInclude(t *testing.T) {
	t.Parallel()
	s := start(t)
	all := s.service(fullAccess).do("GET /claims?pageSize=2&include=contacts,notes,vehicle-incidents,exposures,policy").lists("101 102")
	equal(t, "types", all.keys("included"), []string{"ClaimContact", "Exposure", "Note", "Policy", "VehicleIncident"})
	equal(t, "one policy for both claims", all.each("included.Policy", "attributes.id"), []string{"pc:1"})
	equal(t, "related", all.each("data", "related.policy.count"), []string{"1", "1"})
	equal(t, "a note's link", all.text("included.Note.0.links.self.href"), "/common/v1/notes/cc:501")
	equal(t, "an exposure's state", all.text("included.Exposure.0.attributes.state.code"), "open")
	s.user("ray").do("GET /claims/cc:101?include=notes").is("403 endpoint_not_allowed")
	lacks(t, s.user("ann").do("GET /claims/cc:101?include=contacts").is("200").body, "900-11")
}

func TestRecordsOfADataFileMayComeInAnyOrder(t *testing.T) {
	t.Parallel()
	s := start(t, sandboxtest.WithData(`
records:
  - {path: /claim/v1/claims/c/exposures, attributes: {id: e, primaryCoverage: a, coverageSubtype: {code: b, name: B}, claimant: p}}
  - {path: /claims/c/notes, attributes: {id: n, body: 12, author: ann, relatedTo: {id: e, type: Exposure}, confidential: yes}}
  - {path: /claims/c/vehicle-incidents, attributes: {id: v, vehicle: {year: "2019", state: OR}}}
  - {path: /claims/c/check-sets, attributes: {primaryCheckToWrite: {paymentsToWrite: [{lineItems: [{transactionAmount: {amount: 5, currency: usd}}]}]}}}
  - {path: /claims/c/contacts, attributes: {id: p, contactSubtype: Company, companyName: Bakery, displayName: Stale, primaryAddress: {postalCode: 01234}}}
  - {path: /unverified-policies, attributes: {policyNumber: U, policyType: t}}
claims:
  - {id: c, policyNumber: U, lossDate: 2025-01-01, reporter: p, lossLocation: {city: Salem}, closedOutcome: done}
`))
	service := s.service(fullAccess)
	service.do("GET /claims/c").has("reporter.displayName", "Bakery", "lossLocation.displayName", "Salem", "closedOutcome.code", "done")
	service.do("GET /notes/n").has("body", "12", "author.id", "ann", "relatedTo.id", "e", "confidential", "true")
	service.do("GET /claims/c/contacts/p").has("primaryAddress.postalCode", "01234")
	service.do("GET /claims/c/vehicle-incidents/v").has("vehicle.year", "2019", "vehicle.state.code", "OR")
	service.do("GET /claims/c/policy").has("verifiedPolicy", "false")
	equal(t, "paid", service.do(search, `{"policyNumber":"U"}`).text("data.0.attributes.paid.amount"), "5.00")
	service.do("DELETE /claims/c/contacts/p").is("400 bad_input")
}
