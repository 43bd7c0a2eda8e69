package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// entry is one included record. call is such as "post /claims/this/contacts", and more has further keys.
func entry(call, attributes string, more ...string) string {
	method, uri, _ := strings.Cut(call, " ")
	return fmt.Sprintf(`{%s"method":%q,"uri":%q,"attributes":%s}`, strings.Join(append(more, ""), ","), method, uri, attributes)
}

// including returns a body. included is a type's name and its entries, in turn.
func including(attributes string, included ...string) string {
	var lists []string
	for i := 0; i < len(included); i += 2 {
		lists = append(lists, fmt.Sprintf("%q:[%s]", included[i], included[i+1]))
	}
	return `{"data":{"attributes":` + attributes + `},"included":{` + strings.Join(lists, ",") + `}}`
}

const newContact = "post /claim/v1/claims/this/contacts"

var (
	reporterEntry = entry(newContact, person, `"refid":"r"`)
	reportedLoss  = and(lossOn("PA-1001"), `"reporter":{"refid":"r"}`)
)

func TestAClaimIsFiledWithItsChildren(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	created := service.send("POST /rest/claim/v1/claims", including(reportedLoss,
		"Exposure", entry("POST /claims/this/exposures", and(exposure, `"claimant":{"refid":"r"},"vehicleIncident":{"refid":"v"}`)),
		"Note", entry("Post /claims/this/notes", `{"body":"a","relatedTo":{"refid":"s"}}`)+","+
			entry("post /claims/this/notes", `{"body":"b","relatedTo":{"type":"Claim","id":"this"}}`),
		"VehicleIncident", entry("post /claims/this/vehicle-incidents", `{"driver":{"refid":"r"}}`, `"refid":"v"`),
		"ServiceRequest", entry("post /claims/this/service-requests", `{"kind":{"code":"unmanaged"},"specialist":{"id":"ab:900"}}`, `"refid":"s"`),
		"ClaimContact", reporterEntry,
	)).is("201").has("reporter.displayName", "Okoro").logs("parts", "6")
	equal(t, "the answer is the root's", created.keys("included"), nil)

	claim := service.do("GET /rest" + created.header.Get("Location") + "?include=contacts,notes,vehicle-incidents,exposures,service-requests").is("200")
	of := func(kind, path string) string { return claim.text("included." + kind + ".attributes." + path) }
	equal(t, "what the refids became",
		[]string{claim.attr("reporter.id"), of("Exposure.0", "claimant.id"), of("Exposure.0", "vehicleIncident.id"), of("Note.0", "relatedTo.id"), of("Note.1", "relatedTo.id")},
		[]string{of("ClaimContact.0", "id"), of("ClaimContact.0", "id"), of("VehicleIncident.0", "id"), of("ServiceRequest.0", "id"), claim.attr("id")})
	equal(t, "an entry's createUser", of("ClaimContact.0", "createUser.id"), "default_data:serviceuser")
	equal(t, "the checksum", claim.text("data.checksum"), created.header.Get("GW-Checksum"))
	s.user("vic").do("GET /claims/" + claim.attr("id")).is("200")
}

func TestEntriesUnderAPatchOrAnAction(t *testing.T) {
	t.Parallel()
	s := start(t)
	ann := s.user("ann")
	ann.send("PATCH /claims/cc:101", including(`{"reporter":{"refid":"new"},"mainContact":{"refid":"old"}}`,
		"ClaimContact", entry("post /claims/cc:101/contacts", person, `"refid":"new"`)+","+
			entry("patch /claims/cc:101/contacts/cc:601", `{"firstName":"Raymond"}`, `"refid":"old"`),
		"Note", entry("patch /common/v1/notes/cc:501", `{"subject":"Photos"}`),
	)).is("200").has("reporter.displayName", "Okoro", "mainContact.id", "cc:601", "mainContact.displayName", "Raymond Insured")
	ann.do("GET /notes/cc:501").has("subject", "Photos", "updateUser.id", "ann")

	before := s.state()
	ann.send("PATCH /claims/cc:101", including(`{"description":"x"}`, "Note", entry("patch /notes/cc:501", `{}`, `"checksum":"stale"`))).
		is("409 checksum_conflict").says("included.Note[0]")
	ann.with("GW-Checksum", "stale").send("PATCH /claims/cc:101", including(`{}`, "Note", entry("patch /notes/cc:501", `{"body":"x"}`))).
		is("409 checksum_conflict")
	ann.send("POST /claims/cc:101/submit", including(`{}`, "Note", entry("patch /notes/cc:501", `{"body":"x"}`))).is("400 bad_input")
	ann.with("GW-DoNotCommit", "true").send("PATCH /claims/cc:101", including(`{}`, "Note", entry("patch /notes/cc:501", `{"body":"x"}`))).is("200")
	equal(t, "the state", s.state(), before)

	// After the reassignment she can no longer access the claim, but her note is still added to it.
	ann.send("POST /claims/cc:103/assign", including(`{"userId":"abe"}`, "Note", entry("post /claims/cc:103/notes", `{"body":"Yours"}`))).is("200")
	ann.send("POST /claims/cc:107/submit", `{"included":{"Note":[`+entry("post /claims/cc:107/notes", `{"body":"x"}`)+`]}}`).is("200")
	equal(t, "the note", s.user("abe").do("GET /claims/cc:103/notes").each("data", "attributes.author.id"), []string{"ann"})
}

func TestBadInclusions(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	otherNote := service.do("POST /claims/cc:103/notes", `{"body":"x"}`).attr("id")
	before, loss := s.state(), lossOn("PA-1001")
	contact := func(call string) string { return including(loss, "ClaimContact", entry(call, person)) }
	for body, says := range map[string]string{
		`{"data":{"attributes":` + loss + `},"included":[]}`:                               "included must be an object",
		`{"data":{"attributes":` + loss + `},"included":{"ClaimContact":{}}}`:              "included.ClaimContact must be a list",
		including(loss, "ClaimContact", `{"attributes":{}}`):                               "included.ClaimContact[0].uri is required | included.ClaimContact[0].method is required",
		including(loss, "ClaimContact", `{"method":"post","uri":"/claims/this/contacts"}`): "included.ClaimContact[0].attributes is required",
		including(loss, "ClaimContact", reporterEntry+","+entry(newContact, `{"x":1}`)):    "included.ClaimContact[1].attributes.x is not a known",
		including(loss, "ClaimContact", entry(newContact, person, `"headers":{}`)):         "included.ClaimContact[0].headers is not a known key",
		including(loss, "ClaimContact", reporterEntry+","+reporterEntry):                   "included.ClaimContact[1].refid is already used by an earlier entry",
		including(loss, "Contact", reporterEntry):                                          "included.Contact[0] is listed under an unknown type",
		including(loss, "Note", reporterEntry):                                             "included.Note[0].uri is not a path for the type Note",
		including(loss, "Claim", entry("post /claims/this/submit", `{}`)):                  "which is not a child of Claim",
		including(loss, "Document", entry("post /claims/this/documents", letter)):          "Document, which cannot be included",
		including(loss, "Activity", entry("post /claims/this/activities", `{}`)):           "Activity, which cannot be included",
		including(loss, "CheckSet", entry("post /claims/this/check-sets", payment("1"))):   "CheckSet, which cannot be included",
		including(reportedLoss): `data.attributes.reporter.refid is "r", but no included entry has that refid`,
		including(reportedLoss, "Note", entry("post /claims/this/notes", `{"body":"x"}`, `"refid":"r"`)):               "must name an entry of the type ClaimContact",
		including(loss, "VehicleIncident", entry("post /claims/this/vehicle-incidents", `{"driver":{"refid":"d"}}`)):   "included.VehicleIncident[0].attributes.driver.refid",
		including(loss, "VehicleIncident", entry("post /claims/this/vehicle-incidents", `{"driver":{"id":"cc:601"}}`)): "included.VehicleIncident[0].attributes.driver does not name any",
		contact("patch /claims/this/contacts/cc:601"):                                                                  "included.ClaimContact[0].method must be post under a POST",
		contact("post /claims/cc:101/contacts"):                                                                        `with "this" as the new record's id`,
		contact("post /rest/claim/v1/claims/this/contacts"):                                                            "must leave out /rest",
		contact("post http://host/claims/this/contacts"):                                                               "no scheme or host",
		contact("post /claims/this/contacts?fields=id"):                                                                "must be only a path",
	} {
		service.send("POST /claims", body).is("400 bad_input").says(says)
	}
	for body, says := range map[string]string{
		including(`{}`, "ClaimContact", entry(newContact, person)):                              `contains "this"`,
		including(`{}`, "ClaimContact", entry("post /claims/cc:103/contacts", person)):          "not the path of a child of the record",
		including(`{}`, "ClaimContact", entry("delete /claims/cc:101/contacts/cc:601", person)): "must be post or patch",
		including(`{}`, "Note", entry("patch /notes/"+otherNote, `{"body":"y"}`)):               "not the path of a child of the record",
	} {
		service.send("PATCH /claims/cc:101", body).is("400 bad_input").says(says, "included.")
	}
	service.send("POST /claims", contact("post /claims/this/nowhere/x/y")).is("404 not_found").says("included.ClaimContact[0]")
	service.send("POST /claims/cc:101/exposures", including(exposure, "ClaimContact", entry("post /claims/cc:101/contacts", person))).is("400 bad_input")
	service.send(search, including(`{"policyNumber":"x"}`)).is("400 bad_input").says("included is not a known key")
	equal(t, "the state after refusals", s.state(), before)
}

func TestEachEntryIsAuthorizedAsACallOfItsOwn(t *testing.T) {
	t.Parallel()
	const claims = "{endpoint: /claims, methods: POST}, {endpoint: /claims/*, methods: PATCH}"
	const fields = `accessibleFields: {Claim: {edit: "*"}, ClaimContact: {edit: "*public"}}`
	s := start(t, withBroadStrategy, withRoles(map[string]string{
		"NoContacts": "endpoints: [" + claims + "]\n" + fields,
		"ReadOnly":   "endpoints: [" + claims + ", {endpoint: /claims/*/contacts, methods: GET}]\n" + fields,
		"LiteralIDs": "endpoints: [" + claims + ", {endpoint: /claims/this/contacts, methods: POST}, {endpoint: '/claims/cc:101/contacts', methods: POST}]\n" + fields,
		"Contacts":   "endpoints: [" + claims + ", {endpoint: /claims/*/contacts, methods: POST}]\n" + fields,
	}))
	before := s.state()
	filed := including(reportedLoss, "ClaimContact", reporterEntry)
	s.holding("NoContacts").send("POST /claims", filed).is("403 endpoint_not_allowed").says("included.ClaimContact[0]: ", "POST /claim/v1/claims/*/contacts")
	s.holding("ReadOnly").send("POST /claims", filed).is("403 operation_not_allowed")
	s.holding("LiteralIDs").send("POST /claims", filed).is("403 endpoint_not_allowed")
	s.holding("Contacts").send("POST /claims", including(reportedLoss, "ClaimContact", reporterEntry+","+entry(newContact, and(person, `"taxId":"1"`)))).
		is("403 field_not_editable").says("included.ClaimContact[1]: ", "taxId")

	holder := s.external("policyNumbers", "PA-1001")
	holder.send("POST /claims", including(lossOn("PA-1001"), "Note", entry("post /claims/this/notes", `{"body":"x"}`))).
		is("404 not_found").says("included.Note[0]").logs("reason", "resource_not_accessible")
	holder.send("POST /claims", including(lossOn("PA-1001"), "Note", entry("post /claims/this/notes", `{"x":1}`))).is("404 not_found")
	patchNote := func(id string) string { // the record comes before the attributes
		return holder.send("PATCH /claims/cc:101", including(`{}`, "Note", entry("patch /notes/"+id, `{"x":1}`))).is("404 not_found").body
	}
	equal(t, "a hidden record and a missing one", patchNote("cc:501"), patchNote("cc:999"))
	equal(t, "the state after refusals", s.state(), before)

	s.holding("Contacts").send("POST /claims", filed).is("201")
	s.holding("LiteralIDs").send("PATCH /claims/cc:101", including(`{}`, "ClaimContact", entry("post /claims/cc:101/contacts", person))).is("200")

	// This caller may open a claim on any policy, and can access it only for the entries that come with it.
	anywhere := s.external("wide", "PA-1001")
	id := anywhere.send("POST /claims", including(and(lossOn("HO-2002"), `"reporter":{"refid":"r"}`), "ClaimContact", reporterEntry)).is("201").attr("id")
	anywhere.do("GET /claims/" + id + "/contacts").is("404 not_found")
}

func TestAnInclusionHasAHundredEntriesAtMost(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	withNotes := func(count int) string {
		notes := strings.Repeat(","+entry("post /claims/this/notes", `{"body":"x"}`), count)
		return including(reportedLoss, "ClaimContact", reporterEntry, "Note", notes[1:])
	}
	before := s.state()
	service.send("POST /claims", withNotes(100)).is("400 bad_input").says("more than 100 entries")
	equal(t, "the state", s.state(), before)
	id := service.send("POST /claims", withNotes(99)).is("201").attr("id")
	equal(t, "notes", service.do("GET /claims/"+id+"/notes?includeTotal=true").text("total"), "99")
}

func TestAnInclusionIsExplainedEntryByEntry(t *testing.T) {
	t.Parallel()
	s := start(t)
	body := including(reportedLoss, "ClaimContact", reporterEntry, "Note", entry("post /claims/this/notes", `{"body":"x"}`),
		"VehicleIncident", entry("post /claims/this/vehicle-incidents", `{}`))
	why := s.Explain(sandboxtest.ExplainRequest{Client: portal, UserContext: "ray", Method: "POST", Path: "/claims", Body: body})
	equal(t, "the verdicts", verdicts(why), []string{
		"false 403 endpoint_not_allowed", "included.ClaimContact[0] true 201", "included.Note[0] false 403 endpoint_not_allowed", "included.VehicleIncident[0] skipped",
	})
	contains(t, why.Grant, "/claim/v1/claims/*/notes")

	s.service(portal).onBehalfOf(rayContext).send("POST /claims", body).is("403 endpoint_not_allowed")
	calls := s.Calls()
	equal(t, "the recorded call's parts", calls[len(calls)-1].ByPart, why.ByPart)
}

// verdicts summarizes an explanation, and then each of its parts.
func verdicts(why sandboxtest.Explanation) []string {
	word := func(why sandboxtest.Explanation) string {
		return strings.TrimSpace(fmt.Sprint(why.Allowed, " ", why.Status, " ", why.Reason))
	}
	words := []string{word(why)}
	for _, part := range why.ByPart {
		if part.Skipped {
			words = append(words, part.Place+" skipped")
		} else {
			words = append(words, part.Place+" "+word(part.Explanation))
		}
	}
	return words
}
