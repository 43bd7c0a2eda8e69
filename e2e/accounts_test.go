package e2e

import (
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const anywhere = `{"nonSpecific":true,"state":{"code":"CA"}}`

func accountOn(code string) string {
	return `{"initialAccountHolder":` + person + `,"initialPrimaryLocation":` + anywhere + `,"producerCodes":[{"id":"` + code + `"}]}`
}

func TestAccountsAndPoliciesThatEachStrategyCanAccess(t *testing.T) {
	t.Parallel()
	s := start(t)
	const all = "pc:a1 pc:a2 pc:a3"
	for name, row := range map[string]struct {
		caller
		policies, accounts, opens string
	}{
		"a service":    {s.service(fullAccess), "pc:1 pc:2 pc:3 pc:4", all, "201"},
		"an internal":  {s.user("uma"), "pc:1 pc:2 pc:3 pc:4", all, "201"},
		"by account":   {s.external("accountNumbers", "A-100"), "pc:1 pc:2", "pc:a1", "404 not_found"},
		"by policy":    {s.external("policyNumbers", []string{"PA-1001", "UV-5005"}), "pc:1", "", "404 not_found"},
		"by contact":   {s.external("contactAuthorizationIds", "ab:2"), "pc:2", "", "404 not_found"},
		"its producer": {s.external("producerCodes", "P-7"), "pc:1 pc:3", "pc:a1 pc:a2", "201"},
		"another":      {s.external("producerCodes", "P-9"), "pc:2", "pc:a1", "400 bad_input"},
		"a vendor":     {s.external("gwabuid", "ab:900"), "", "", "404 not_found"},
	} {
		t.Run(name, func(t *testing.T) {
			c := row.in(t).with("GW-DoNotCommit", "true")
			c.do("GET /policies").lists(row.policies)
			c.do("GET /accounts").lists(row.accounts)
			c.do("POST /accounts", accountOn("P-7")).is(row.opens)
			for _, body := range []string{"", envelope(accountOn("P-7"))} {
				why := s.Explain(sandboxtest.ExplainRequest{Token: c.token(), Method: "POST", Path: "/accounts", Body: body})
				equal(t, "can-i", why.Allowed, row.opens == "201" || name == "another" && body == "")
			}
		})
	}
	s.external("producerCodes", "P-9").do("GET /accounts/pc:a1/policies").lists("pc:2")
	s.user("ray").do("GET /policies/pc:1").has("account.id", "pc:a1", "account.displayName", "", "primaryInsured.displayName", "Ray Insured")
	s.service(fullAccess).do("GET /policies/pc:5").is("404 not_found")
	s.service(fullAccess).do("PATCH /policies/pc:1", `{}`).is("405 method_not_allowed")
}

func TestFindAPolicyByNameAndFileAClaim(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"Numbers": "{endpoints: [{endpoint: /search/*, methods: POST}], accessibleFields: {'*': {view: [policyNumber, accountNumber]}}}",
	}))
	service := s.service(fullAccess)
	for criteria, want := range map[string]string{
		`{"lastName":"driver"}`: "PA-3003", `{"firstName":"Ray","lastName":"Insured"}`: "PA-1001", `{"companyName":"Corner Bakery"}`: "CP-4004",
		`{"lastName":"Drive"}`: "", `{"lastName":" "}`: "", `{"accountNumber":"A-100"}`: "PA-1001 HO-2002", `{"policyNumber":"UV-5005"}`: "",
	} {
		equal(t, criteria, strings.Join(service.do("POST /search/policies", criteria).is("200").each("data", "attributes.policyNumber"), " "), want)
	}
	found := service.do("POST /search/policies", `{"lastName":"Driver"}`).text("data.0.attributes.policyNumber")
	service.do("POST /claims", lossOn(found)).is("201").has("insured.displayName", "Dale Driver")

	service.do("POST /search/accounts", `{"lastName":"Insured"}`).lists("pc:a1")
	service.do("POST /search/accounts", `{}`).is("400 bad_input")
	s.user("ray").do("POST /search/policies", `{"lastName":"Driver"}`).lists("")
	for _, call := range []string{"POST /search/policies", "POST /search/accounts"} {
		s.holding("Numbers").do(call, `{"lastName":"Driver"}`).is("403 field_not_viewable")
		equal(t, call, s.holding("Numbers").do(call, `{"accountNumber":"A-300"}`).text("count"), "1")
	}
}

func TestOpeningAnAccount(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"Opener": "{endpoints: [{endpoint: /accounts, methods: POST}], accessibleFields: {Account: {view: '*', edit: '*'}}}",
	}))
	service := s.service(fullAccess)
	byRefID := `{"data":{"attributes":{"accountHolder":{"refid":"h"},"primaryLocation":{"refid":"l"},"producerCodes":[{"id":"P-7"}]}},"included":{
		"AccountContact":[{"refid":"h","method":"post","uri":"/account/v1/accounts/this/contacts","attributes":` + person + `}],
		"AccountLocation":[{"refid":"l","method":"post","uri":"/account/v1/accounts/this/locations","attributes":` + anywhere + `}]}}`
	s.holding("Opener").send("POST /accounts", byRefID).is("403 endpoint_not_allowed")
	for _, opened := range []*reply{s.holding("Opener").do("POST /accounts", accountOn("P-7")), service.send("POST /accounts", byRefID)} {
		opened.is("201").has("accountStatus.code", "Pending", "primaryLocation.displayName", "CA", "producerCodes.0.id", "P-7")
		account := "/accounts/" + opened.attr("id")
		equal(t, "its contacts", service.do("GET "+account+"/contacts").ids(), []string{opened.attr("accountHolder.id")})
		s.user("pat").do("GET " + account).is("200")
		service.do("PATCH /accounts/pc:a1", `{"accountHolder":{"id":"`+opened.attr("accountHolder.id")+`"}}`).is("400 bad_input")
		service.do("PATCH "+account, `{"accountHolder":null}`).is("400 bad_input").says("cannot be cleared")
		service.do("PATCH "+account, `{"producerCodes":[{"id":"P-9"}]}`).is("400 bad_input").says("cannot change")
	}
	before := service.do("GET /accounts").body
	for attributes, cause := range map[string]string{
		`{"producerCodes":[{"id":"P-7"}]}`:                                     "initialAccountHolder is required",
		strings.Replace(accountOn("P-7"), anywhere, `{"nonSpecific":true}`, 1): "needs a state",
		strings.Replace(accountOn("P-7"), `{"id":"P-7"}`, "", 1):               "at least one entry in producerCodes",
		and(accountOn("P-7"), `"accountHolder":{"id":"x"}`):                    "send only one of the two",
	} {
		service.do("POST /accounts", attributes).is("400 bad_input").says(cause)
	}
	equal(t, "the accounts", service.do("GET /accounts").body, before)
}

func TestAccountsInTheDataFile(t *testing.T) {
	t.Parallel()
	service := start(t, sandboxtest.WithData(`
policies:
  - {policyNumber: p1, accountNumber: A, producerCode: x, insured: {id: i1, displayName: First Insured}}
  - {policyNumber: p2, accountNumber: A, producerCode: y, insured: {id: i2, displayName: Second Insured}}
  - {policyNumber: p3, accountNumber: B}
accounts:
  - {id: b, accountNumber: B, accountHolder: h}
  - {id: c, accountNumber: C, producerCodes: [z]}
records:
  - {path: /accounts/b/contacts, attributes: {id: h, contactSubtype: Company, companyName: Holder Ltd}}
`)).service(fullAccess)
	service.do("GET /accounts/pc:a1").has("accountNumber", "A", "accountHolder.displayName", "First Insured", "producerCodes.1.id", "y")
	service.do("GET /accounts/b").has("accountStatus.code", "Active", "accountHolder.displayName", "Holder Ltd")
	service.do("GET /accounts/c").has("accountStatus.code", "Pending")
	service.external("producerCodes", "z").do("GET /accounts").lists("c")
}
