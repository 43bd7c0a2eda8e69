package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func refusingOnly(names ...string) sandboxtest.Option {
	return func(c *sandbox.Config) { c.Refuse = names }
}

// roleGranting takes entries such as "GET /claims", and grants every field.
func roleGranting(entries ...string) string {
	text := `accessibleFields: {"*": {view: "*", edit: "*"}}` + "\nendpoints:\n"
	for _, granted := range entries {
		method, pattern, _ := strings.Cut(granted, " ")
		text += fmt.Sprintf("- {endpoint: %q, methods: [%q]}\n", pattern, method)
	}
	return text
}

func spellingRoles() sandboxtest.Option {
	return withRoles(map[string]string{
		"Short":      roleGranting("* /claims/**"),
		"Full":       roleGranting("GET /claim/v1/claims/*", "POST /composite/v1/composite"),
		"OtherClaim": roleGranting("GET /claim/v1/claims/cc:102"),
		"Patcher":    roleGranting("PATCH /claim/v1/claims/*"),
		"Both":       roleGranting("GET /claims/*", "GET /claim/v1/claims/*"),
		"Wide":       roleGranting("* /**"),
	})
}

func (s *server) lastLeniencies() string {
	calls := s.Calls()
	return strings.Join(calls[len(calls)-1].Lenient, " ")
}

// forExternalUser is a service with one role, which calls for a policyholder with another.
func (s *server) forExternalUser(serviceRole, userRole string) caller {
	service := s.claiming(object{"scp": "pc.service pc.allowusercontext scp.pc." + serviceRole})
	return service.onBehalfOf(`{"sub":"ray","groups":["gwa.lower.pc.` + userRole + `"],"pc_policyNumbers":["PA-1001"]}`)
}

func TestShortPatternIsNamedAndRefusedOnlyOnRequest(t *testing.T) {
	t.Parallel()
	const claim = claimsPath + "/cc:101"
	usual := start(t, spellingRoles())
	strict := start(t, spellingRoles(), sandboxtest.WithStrict())
	refusing := start(t, spellingRoles(), refusingOnly("short_pattern"))
	withContact := including(`{}`, "ClaimContact", entry("post /claim/v1/claims/cc:101/contacts", person))
	patchPart := compositeOf([]string{subrequest("patch /claim/v1/claims/cc:101", `{}`)})

	// In who, a + joins the roles of one party, and "for" the service and its context user. refusal is empty if the call is not lenient.
	for _, test := range []struct{ who, call, body, refusal string }{
		{"Short", "GET " + claim, "", "403"},
		{"Short", "HEAD " + claim, "", "403"},
		{"Short+OtherClaim", "GET " + claim, "", "403"},
		{"Short+Full", "PATCH " + claim, envelope(`{}`), "403"},
		{"Short+Full", "GET " + claim + "?include=contacts", "", "403"},
		{"Short", "GET " + claim + "?include=contacts,exposures", "", "403"},
		{"Short+Patcher", "PATCH " + claim, withContact, "403"},
		{"Short+Full", compositeCall, patchPart, "400"},
		{"Short for Full", "GET " + claim, "", "403"},
		{"Full for Short", "GET " + claim, "", "403"},
		{"Short+Full", "GET " + claim, "", ""},
		{"Both", "GET " + claim, "", ""},
		{"Wide", "GET " + claim + "?include=contacts", "", ""},
		{"Full for Both", "GET " + claim, "", ""},
	} {
		send := func(s *server) *reply {
			if serviceRole, userRole, hasUser := strings.Cut(test.who, " for "); hasUser {
				return s.forExternalUser(serviceRole, userRole).send(test.call, test.body)
			}
			return s.holding(strings.Split(test.who, "+")...).send(test.call, test.body)
		}
		named, outcome := "", "200"
		if test.refusal != "" {
			named, outcome = "short_pattern", test.refusal+" strict"
		}
		for s, want := range map[*server]string{usual: "200", strict: "200", refusing: outcome} {
			send(s).is(want)
			equal(t, test.who+" "+test.call, s.lastLeniencies(), named)
		}
	}
	refusing.holding("Short", "Full").composite(nil, selection("/claim/v1/claims/cc:101/notes")).is("200").goes("| 403")
	refusing.forExternalUser("Short", "Patcher").do("GET " + claim).is("403 operation_not_allowed")
	equal(t, "a call that the roles refuse", refusing.lastLeniencies(), "")

	loaded := start(t, spellingRoles(), sandboxtest.WithDefinitions(swagger()), refusingOnly("short_pattern"))
	loaded.holding("Short").do("GET " + claim).is("403 strict")
	loaded.holding("Short", "Full").do("GET " + claim).is("200")

	learning := start(t, spellingRoles(), func(c *sandbox.Config) { c.Learn = true })
	learning.holding("Short").do("GET " + claim).is("200")
	equal(t, "in learn mode", learning.lastLeniencies(), "short_pattern")
}

func TestLinksAndExplanationsAgreeWithARefusedShortPattern(t *testing.T) {
	t.Parallel()
	const claim = claimsPath + "/cc:101"
	usual := start(t, spellingRoles())
	refusing := start(t, spellingRoles(), refusingOnly("short_pattern"))
	methods := func(s *server) string {
		return s.holding("Short", "Full").do("GET " + claim).text("data.links.self.methods")
	}
	equal(t, "the methods", []string{methods(usual), methods(refusing)}, []string{"[get patch]", "[get]"})

	token := refusing.Token(sandboxtest.TokenRequest{Roles: []string{"Short", "Full"}})
	explained := func(method, path string) sandboxtest.Explanation {
		return refusing.Explain(sandboxtest.ExplainRequest{Token: token, Method: method, Path: path})
	}
	contains(t, asJSON(explained("GET", claim)), `"allowed":true`, "Granted to the caller by Full.role.yaml:3")

	patch := explained("PATCH", claim)
	contains(t, asJSON(patch), `"allowed":false`, "Refused to the caller: Short.role.yaml:3", "Use the full path, /claim/v1/claims/*.")
	contains(t, patch.Grant, "/claim/v1/claims/*", "PATCH")

	include := explained("GET", claim+"?include=contacts")
	contains(t, asJSON(include), `"allowed":false`, "Short.role.yaml:3 has /claims/**")
	contains(t, include.Grant, "/claim/v1/claims/*/contacts", "GET")
}

func TestExternalChildIsNamedAndRefusedOnlyOnRequest(t *testing.T) {
	t.Parallel()
	const claim = claimsPath + "/cc:101"
	usual := start(t)
	strict := start(t, sandboxtest.WithStrict())
	refusing := start(t, refusingOnly("external_child"))
	externalUsers := func(s *server) []caller {
		return []caller{s.external("policyNumbers", "PA-1001"), s.forExternalUser(fullAccess, fullAccess)}
	}
	for _, test := range []struct{ call, body, passed, refused string }{
		{"GET " + claim + "/documents", "", "200", "404"},
		{"POST " + claim + "/documents", envelope(letter), "201", "404"},
		{"GET /rest/common/v1/documents/cc:201/content", "", "200", "404"},
		{"GET /rest/common/v1/documents/missing", "", "404 not_found", "404"},
		{"GET /rest/common/v1/activities", "", "200", "404"},
		{"GET " + claim + "/check-sets", "", "200", "404"},
		{"GET " + claim + "?include=contacts,documents", "", "200", "404"},
		{"GET " + claimsPath + "?fields=id&%69nclude=activities", "", "200", "404"},
		{"GET " + claimsPath + "/missing?include=documents", "", "404 not_found", "404"},
		{compositeCall, compositeOf([]string{subrequest("post /claim/v1/claims/cc:101/documents", letter)}), "200", "400"},
	} {
		for s, want := range map[*server]string{usual: test.passed, strict: test.passed, refusing: test.refused + " strict"} {
			for _, from := range externalUsers(s) {
				from.send(test.call, test.body).is(want)
				equal(t, test.call, s.lastLeniencies(), "external_child")
			}
		}
		internalContextUser := refusing.service(portal).onBehalfOf(internalContext("ann"))
		for _, from := range []caller{refusing.service(fullAccess), refusing.user("ann"), internalContextUser} {
			lacks(t, from.send(test.call, test.body).body, "external_child")
			equal(t, test.call, refusing.lastLeniencies(), "")
		}
	}

	ray := refusing.user("ray")
	ray.do("GET " + claim + "?include=contacts").is("200")
	ray.do("GET /documents").is("404 strict")
	ray.do("GET " + claim + "/activities").is("403 endpoint_not_allowed")
	ray.do("GET " + claim + "?include=activities").is("403 endpoint_not_allowed")
	ray.composite(nil, selection("/claim/v1/claims/cc:101", `"parameters":{"include":"documents"}`)).is("200").goes("| 404")
	why := refusing.Explain(sandboxtest.ExplainRequest{User: "ray", Method: "GET", Path: claim + "/documents"})
	equal(t, "the explanation", []any{why.Allowed, why.Status, why.Lenient}, []any{false, 404, []string{"external_child"}})
}

func TestExternalChildOnLoadedDefinitions(t *testing.T) {
	t.Parallel()
	const claim = claimsPath + "/cc:101"
	for _, definitions := range []*sandbox.Definitions{swagger(), openAPI()} {
		s := startTenant(t, definitions, refusingOnly("external_child"))
		user := s.outsider("policyNumbers", "PA-1001")
		for _, path := range []string{
			claim + "/documents/cc:201", claim + "/documents/cc:201/content", claim + "/check-sets", claim + "/checks", claim + "/checks/missing",
			claim + "/payments", claim + "?include=checks", "/rest/common/v1/documents/cc:201", "/rest/common/v1/activities/missing/notes",
		} {
			user.do("GET " + path).is("404 strict").says("external_child")
		}
		user.do("GET " + claim + "/drone-surveys-ext").is("200")
		s.holding("All").do("GET " + claim + "/payments").is("200")
	}
}

func TestExternalChildFollowsTheTypeAndTheOwner(t *testing.T) {
	t.Parallel()
	claims := rig.NewSwagger("/claim/v1").Type("Claim", object{}).Type("Payment", object{}).Element("/claims/{id}", "Claim").
		Collection("/claims/{id}/outlays", "Payment", "get", "post")
	accounts := rig.NewSwagger("/account/v1").Type("Account", object{}).Type("Document", object{}).Type("Payment", object{}).
		Element("/accounts/{id}", "Account").
		Collection("/accounts/{id}/documents", "Document", "get").Collection("/accounts/{id}/payments", "Payment", "get")
	s := start(t, definitionsOf(claims.JSON(), accounts.JSON()), withRoles(tenantRoles), refusingOnly("external_child"))
	holder := s.outsider("accountNumbers", "A-100")

	holder.do("GET " + claimsPath + "/cc:101/outlays").is("404 strict")
	withPayment := including(`{}`, "Payment", entry("post /claim/v1/claims/cc:101/outlays", `{}`))
	holder.send("PATCH "+claimsPath+"/cc:101", withPayment).is("404 strict").says("included.Payment[0]")
	holder.do("GET /rest/account/v1/accounts/pc:a1/documents").is("200")
	holder.do("GET /rest/account/v1/accounts/pc:a1/payments").is("200")
}

func TestTheAccessGridShowsTheStatusOfARefusedLeniency(t *testing.T) {
	t.Parallel()
	s := start(t, refusingOnly("all"), withRoles(map[string]string{fullAccess: roleGranting("* /claims/**")}))
	grid := s.anonymous().do("GET /sandbox/access").is("200")
	statuses := map[string]string{}
	for column, client := range grid.each("personas", "client") {
		cell := func(list string) string { return grid.text(fmt.Sprint("claims.0.", list, ".", column)) }
		statuses[client] = cell("statuses") + " " + cell("reasons")
	}
	equal(t, "the first claim", []string{statuses[fullAccess], statuses[billingApp]}, []string{"403 strict", "0 "})
}
