package e2e

import (
	"encoding/json"
	"testing"

	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	ownRequest   = "/work/v1/requests/cc:301"
	otherRequest = "/work/v1/requests/cc:302"
	readOnly     = "403 resource_read_only"
)

func workAPI() []byte {
	request := object{"remark": rig.Text(nil), "specialist": rig.Reference("Contact"), "related": rig.Reference("ServiceRequest")}
	return rig.NewSwagger("/work/v1").Type("ServiceRequest", request).Type("Quote", object{"remark": rig.Text(nil)}).
		Type("Line", object{}).Type("Order", object{}).Type("Shed", object{"policy": rig.Reference("Policy")}).
		Type("Invoice", object{"claim": rig.Reference("Claim")}).Maker("/requests/{r}/copy", "Order", "ServiceRequest").
		Type("Claim", object{}).Type("Note", object{}).Element("/claims/{c}", "Claim").Collection("/claims/{c}/invoices", "Invoice", "get", "post").
		Element("/requests/{r}", "ServiceRequest").Action("/requests/{r}/accept", "ServiceRequest").
		Collection("/requests/{r}/quotes", "Quote", "get", "post").Element("/requests/{r}/quotes/{q}", "Quote").
		Action("/requests/{r}/quotes/{q}/approve", "Quote").Collection("/requests/{r}/quotes/{q}/lines", "Line", "get", "post").
		Collection("/requests/{r}/followups", "ServiceRequest", "get", "post").Collection("/requests/{r}/notes", "Note", "get", "post").
		Collection("/requests/{r}/invoices", "Invoice", "get").Maker("/requests/{r}/bill", "Claimed", "Invoice").
		Type("Claimed", object{"claim": rig.Reference("Claim")}).
		Collection("/sheds", "Shed", "get", "post").Maker("/requests/{r}/build", "Order", "Shed").Element("/requests/{r}/cover", "Order").JSON()
}

func startWork(t *testing.T, options ...sandboxtest.Option) (s *server, vendor caller) {
	t.Helper()
	roles := withRoles(map[string]string{
		"All":        tenantRoles["All"],
		"Reader":     `{endpoints: [{endpoint: /**, methods: GET}]}`,
		"Specialist": everywhere(`{ServiceRequest: {edit: [specialist]}}`),
	})
	s = start(t, append(options, definitionsOf(workAPI()), roles)...)
	return s, s.outsider("gwabuid", "ab:900")
}

func TestAVendorWritesOnlyToItsOwnServiceRequest(t *testing.T) {
	t.Parallel()
	s, vendor := startWork(t)
	quote := vendor.made("/rest"+ownRequest+"/quotes", `{}`)[len("/rest"):]
	for _, test := range []struct{ method, path, attributes, outcome string }{
		{"PATCH", ownRequest, `{"remark":"r"}`, "200"},
		{"POST", ownRequest + "/accept", "", "200"},
		{"POST", ownRequest + "/quotes", `{"remark":"r"}`, "201"},
		{"POST", ownRequest + "/bill", `{}`, "201"},
		{"PATCH", ownRequest, `{"specialist":{"id":"ab:900","displayName":"Renamed"}}`, "200"},

		{"PATCH", ownRequest, `{"specialist":{"id":"ab:901"}}`, readOnly},
		{"DELETE", ownRequest, "", readOnly},
		{"POST", ownRequest + "/build", `{}`, readOnly},
		{"POST", ownRequest + "/bill", `{"claim":{"id":"cc:101"}}`, readOnly},
		{"POST", ownRequest + "/followups", `{"specialist":{"id":"ab:901"}}`, readOnly},
		{"POST", ownRequest + "/copy", `{}`, readOnly},
		{"PATCH", ownRequest + "/cover", `{}`, readOnly},
		{"PATCH", quote, `{}`, readOnly},
		{"DELETE", quote, "", readOnly},
		{"POST", quote + "/approve", "", readOnly},
		{"POST", quote + "/lines", `{}`, readOnly},
		{"PATCH", "/work/v1/claims/cc:101", `{}`, readOnly},
		{"POST", "/work/v1/claims/cc:101/invoices", `{}`, readOnly},
		{"POST", "/claim/v1/claims/cc:101/documents", letter, readOnly},

		{"POST", ownRequest + "/notes", `{}`, "404 not_found"},
		{"PATCH", otherRequest, `{}`, "404 not_found"},
		{"POST", otherRequest + "/accept", "", "404 not_found"},
		{"POST", otherRequest + "/quotes", `{}`, "404 not_found"},
		{"PATCH", ownRequest, `{"related":{"id":"cc:302"}}`, "400 bad_input"},
	} {
		call := test.method + " " + test.path + " " + test.attributes
		direct := vendor.do(test.method+" /rest"+test.path, test.attributes).is(test.outcome)
		part := vendor.composite([]string{subrequest(test.method+" "+test.path, test.attributes)})
		equal(t, call+" in a composite", part.text("responses.0.status")+" "+part.reason(), textOf(direct.status)+" "+direct.reason())
		question := sandboxtest.ExplainRequest{Token: vendor.token(), Method: test.method, Path: "/rest" + test.path}
		if test.attributes != "" {
			question.Body = envelope(test.attributes)
		}
		equal(t, "can-i "+call, s.Explain(question).Allowed, direct.status < 300)
	}
	all := s.holding("All")
	all.do("GET /rest"+ownRequest).has("remark", "r", "specialist.id", "ab:900", "specialist.displayName", "Vic's Repairs")
	equal(t, "the claim's invoices", len(all.do("GET /rest/work/v1/claims/cc:101/invoices").ids()), 2)
	s.outsider("gwabuid", "ab:901").do("GET /rest" + quote).is("404 not_found")
}

func TestAVendorsWriteStillNeedsItsRole(t *testing.T) {
	t.Parallel()
	s, _ := startWork(t)
	holding := func(role string) caller {
		return s.claiming(object{"sub": "x", "scp": "pc_gwabuid", "pc_gwabuid": "ab:900", "groups": "gwa.lower.pc." + role})
	}
	holding("Reader").do("PATCH /rest"+ownRequest, `{}`).is("403 operation_not_allowed")
	holding("Specialist").do("PATCH /rest"+ownRequest, `{"remark":"r"}`).is("403 field_not_editable")
	question := sandboxtest.ExplainRequest{Token: holding("Specialist").token(), Method: "PATCH", Path: "/rest" + ownRequest}
	equal(t, "can-i, if only specialist is editable", s.Explain(question).Allowed, false)
}

func TestAVendorsLinksOfferWhatItMayDo(t *testing.T) {
	t.Parallel()
	_, vendor := startWork(t)
	quote := vendor.made("/rest"+ownRequest+"/quotes", `{}`)
	for path, want := range map[string]string{
		"/rest" + ownRequest: "[get patch]", "/rest" + ownRequest + "/quotes": "[get post]", quote: "[get]", quote + "/lines": "[get]",
		"/rest" + ownRequest + "/followups": "[get]", "/rest" + ownRequest + "/notes": "[get]", "/claims/cc:101": "[get]",
	} {
		read := vendor.do("GET " + path).is("200")
		equal(t, path, read.text("data.links.self.methods")+read.text("links.self.methods"), want)
	}
}

func TestEachPartOfAVendorsCallIsCheckedByItself(t *testing.T) {
	t.Parallel()
	_, vendor := startWork(t)
	newQuote := entry("post "+ownRequest+"/quotes", `{}`)
	vendor.composite([]string{subrequest("post "+ownRequest+"/quotes", `{}`), subrequest("patch /claims/cc:101", `{}`)}).is("400 resource_read_only")
	vendor.send("POST /rest"+ownRequest+"/quotes", including(`{}`, "Line", entry("post "+ownRequest+"/quotes/this/lines", `{}`))).is(readOnly)
	vendor.send("PATCH /rest"+ownRequest, including(`{"specialist":{"id":"ab:901"}}`, "Quote", newQuote)).is(readOnly)
	vendor.send("PATCH /rest/work/v1/claims/cc:101", including(`{}`, "ServiceRequest", entry("patch "+ownRequest, `{}`))).is(readOnly)
	vendor.do("GET /rest" + ownRequest + "/quotes").lists("")

	vendor.send("PATCH /rest"+ownRequest, including(`{}`, "Quote", newQuote)).is("200")
	quotes := vendor.do("GET /rest" + ownRequest + "/quotes").ids()
	equal(t, "quotes", len(quotes), 1)
	vendor.send("PATCH /rest"+ownRequest, including(`{}`, "Quote", entry("patch "+ownRequest+"/quotes/"+quotes[0], `{}`))).is(readOnly)
}

func TestAVendorCannotChangeACreateOnlySpecialist(t *testing.T) {
	inBothForms(t, func(_ *testing.T, s *server, _ caller) {
		const patch = "PATCH /claims/cc:101/service-requests/cc:301"
		vendor := s.outsider("gwabuid", "ab:900")
		vendor.do(patch, `{"referenceNumber":"7"}`).is("200").has("referenceNumber", "7")
		vendor.do(patch, `{"specialist":{"id":"ab:901"}}`).is(readOnly)
	})
}

func TestAVendorsUnservedWriteIsCheckedLikeAServedOne(t *testing.T) {
	t.Parallel()
	var definition object
	must(0, json.Unmarshal(workAPI(), &definition))
	for _, operation := range []string{"/requests/{r}.patch", "/requests/{r}/quotes/{q}.patch"} {
		dig(definition, "paths."+operation).(object)["responses"] = object{"200": object{"description": "No schema"}}
	}
	vendor := start(t, definitionsOf([]byte(asJSON(definition))), withRoles(tenantRoles)).outsider("gwabuid", "ab:900")
	vendor.do("PATCH /rest"+ownRequest, `{"remark":"r"}`).is("501 not_served")
	vendor.do("PATCH /rest"+ownRequest, `{"specialist":{"id":"ab:901"}}`).is(readOnly)
	vendor.do("PATCH /rest"+otherRequest, `{}`).is("404 not_found")
	vendor.do("PATCH "+vendor.made("/rest"+ownRequest+"/quotes", `{}`), `{}`).is(readOnly)
}

// vendorsAuditor has the vendor's own Scope, under another name.
type vendorsAuditor struct{}

func (vendorsAuditor) Name() string { return "auditor" }
func (vendorsAuditor) OneID() bool  { return true }

func (vendorsAuditor) Scope(ids []string, user *domain.User) domain.Scope {
	return must(access.NewRegistry()).Get(access.VendorName).Scope(ids, user)
}

func TestAnotherReadOnlyStrategyWritesNothing(t *testing.T) {
	t.Parallel()
	s, _ := startWork(t, func(c *sandbox.Config) { c.Strategies = []access.Strategy{vendorsAuditor{}} })
	auditor := s.outsider("auditor", "ab:900")
	equal(t, "the link's methods", auditor.do("GET /rest"+ownRequest).is("200").text("data.links.self.methods"), "[get]")
	auditor.do("PATCH /rest"+ownRequest, `{}`).is(readOnly)
	auditor.do("POST /rest"+ownRequest+"/quotes", `{}`).is(readOnly)
	auditor.composite([]string{subrequest("post "+ownRequest+"/accept", "")}).is("400 resource_read_only")
}
