package e2e

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/internal/propertytest"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// drawnPart is a call that can be sent alone or as a part. ${claim} and ${contact} are the last ones that were made.
type drawnPart struct {
	method, uri, attributes string
	parameter, value        string
	keeps                   string
}

var (
	grantable = []string{
		"/claims", "/claims/*", "/claims/*/submit", "/claims/*/cancel", "/claims/*/assign", "/claims/*/contacts", "/claims/*/contacts/*",
		"/claims/*/notes", "/notes/*", "/claims/*/exposures", "/claims/*/policy", "/claims/*/check-sets", "/claims/*/activities",
		"/claims/*/service-requests", "/documents/*", "/unverified-policies", "/search/claims-v2",
	}
	intakeTypes = []string{"Claim", "ClaimContact", "Note", "Exposure", "Policy", "CheckSet", "Activity", "ServiceRequest", "Document",
		"UnverifiedPolicy", "ClaimSearchResultWrapper"}
)

// drawRoleWithHoles grants most things, so that long lists of parts get through, and short ones are refused.
func drawRoleWithHoles(t *rapid.T) string {
	entries := []modelEntry{{"/composite", []string{"POST"}}}
	holes := some(t, 0, grantable...)
	for _, pattern := range grantable {
		methods := []string{"*"}
		if slices.Contains(holes, pattern) {
			methods = some(t, 0, "GET", "POST", "PATCH")
		}
		if len(methods) > 0 {
			entries = append(entries, modelEntry{pattern, methods})
		}
	}
	fields := object{}
	for _, name := range intakeTypes {
		lists := []any{"*", "*", "*", "*public", []string{"id", "description", "body", "contactSubtype"}}
		fields[name] = object{"view": pick(t, lists...), "edit": pick(t, lists...)}
	}
	return asJSON(object{"endpoints": entries, "accessibleFields": fields, "permissions": some(t, 0, "restunmasktaxid", "restcreateautomatedactivity")})
}

// drawCaller starts a server on the sample data with two random roles, and picks a caller who has them.
func drawCaller(t *testing.T, run *rapid.T) (*server, caller) {
	s := start(propertyTB{t, run}, withRoles(map[string]string{"A": drawRoleWithHoles(run), "B": drawRoleWithHoles(run)}), func(c *sandbox.Config) {
		c.Users = []sandbox.User{{Username: "ann", Roles: []string{"B"}, Permissions: some(run, 0, "actown", "paycreate"), PaymentLimit: "100"}}
	})
	external := func(strategy, id string) object {
		return object{"sub": "x", "scp": "pc_" + strategy, "pc_" + strategy: id, "groups": []string{"gwa.lower.pc.B"}}
	}
	user := pick(run, nil, object{"sub": "ann", "scp": "pc_username", "pc_username": "ann"},
		external("policyNumbers", "PA-1001"), external("producerCodes", "P-7"), external("gwabuid", "ab:900"))
	service := s.claiming(object{"scp": "pc.service pc.allowusercontext scp.pc.A"})
	switch {
	case user == nil:
		return s, service
	case rapid.Bool().Draw(run, "by a user context"):
		return s, service.onBehalfOf(asJSON(user))
	}
	return s, s.claiming(user)
}

// drawRequests returns the requests, and the claims that a selection may name.
func drawRequests(t *rapid.T) (requests []drawnPart, claims []string) {
	claims, contacts := []string{"cc:101", "cc:101", "cc:101", "cc:107", "cc:105"}, []string{"cc:601"}
	for range rapid.IntRange(0, 5).Draw(t, "requests") {
		claim, contact := "/claims/"+pick(t, claims...), pick(t, contacts...)
		part := pick(t,
			drawnPart{method: "POST", uri: "/claims", attributes: lossOn(pick(t, "PA-1001", "HO-2002", "N-1")), keeps: "claim"},
			drawnPart{method: "POST", uri: claim + "/contacts", attributes: pick(t, person, and(person, `"taxId":"900-12-3456"`)), keeps: "contact"},
			drawnPart{method: "PATCH", uri: claim, attributes: pick(t, `{"description":"x"}`, `{"faultRating":null}`, `{"reporter":{"id":"`+contact+`"}}`)},
			drawnPart{method: "POST", uri: claim + "/notes", attributes: pick(t, `{"body":"x"}`, `{"body":"x","subject":"y"}`, `{}`)},
			drawnPart{method: "POST", uri: claim + "/exposures", attributes: and(exposure, `"claimant":{"id":"`+contact+`"}`)},
			drawnPart{method: "POST", uri: claim + "/check-sets", attributes: payment(pick(t, "60", "6000"))},
			drawnPart{method: "POST", uri: claim + "/activities", attributes: `{"activityPattern":"automated_review"}`},
			drawnPart{method: "POST", uri: claim + "/assign", attributes: `{"userId":"abe"}`, parameter: "fields", value: "id"},
			drawnPart{method: "POST", uri: claim + pick(t, "/submit", "/cancel")},
			drawnPart{method: "POST", uri: "/unverified-policies", attributes: `{"policyNumber":"N-1","policyType":{"code":"t"}}`},
			drawnPart{method: "POST", uri: "/search/claims-v2", attributes: `{"policyNumber":"PA-1001"}`},
			drawnPart{method: "DELETE", uri: pick(t, "/notes/cc:501", "/documents/cc:202", "/documents/cc:201", claim+"/contacts/"+contact, claim)},
		)
		switch part.keeps {
		case "claim":
			claims = append(claims, "${claim}", "${claim}", "${claim}")
		case "contact":
			contacts = append(contacts, "${contact}", "${contact}")
		}
		requests = append(requests, part)
	}
	return requests, claims
}

func drawSelections(t *rapid.T, claims []string) (selections []drawnPart) {
	for range rapid.IntRange(0, 3).Draw(t, "selections") {
		claim := "/claims/" + pick(t, claims...)
		part := pick(t,
			drawnPart{uri: claim + pick(t, "", "/contacts", "/notes", "/policy", "/service-requests")},
			drawnPart{uri: claim, parameter: "include", value: pick(t, "contacts", "notes,exposures")},
			drawnPart{uri: "/claims", parameter: "sort", value: pick(t, "faultRating", "insuredTaxId", "lossDate")},
			drawnPart{uri: pick(t, "/notes/cc:501", "/documents/cc:202", "/claims/cc:101/contacts/cc:601")},
		)
		part.method = "GET"
		selections = append(selections, part)
	}
	return selections
}

func asParts(drawn []drawnPart) (parts []string) {
	for _, part := range drawn {
		var more []string
		if part.parameter != "" {
			more = append(more, fmt.Sprintf(`"parameters":{%q:%q}`, part.parameter, part.value))
		}
		if part.keeps != "" {
			more = append(more, keeping(part.keeps, "id"))
		}
		parts = append(parts, subrequest(part.method+" "+part.uri, part.attributes, more...))
	}
	return parts
}

// alone makes the call by itself, and returns the entry that a composite should have for it.
func (p drawnPart) alone(from caller, variables map[string]string) (entry object, r *reply) {
	expand := strings.NewReplacer("${claim}", variables["claim"], "${contact}", variables["contact"]).Replace
	path := expand(p.uri)
	if p.parameter != "" {
		path += "?" + url.Values{p.parameter: {p.value}}.Encode()
	}
	r = from.do(p.method+" "+path, expand(p.attributes))
	if r.status >= 400 {
		return object{"status": r.status, "requestError": r.parsed}, r
	}
	variables[p.keeps] = r.attr("id")
	headers := object{}
	for _, name := range []string{"GW-Checksum", "Location"} {
		if value := r.header.Get(name); value != "" {
			headers[name] = value
		}
	}
	entry = object{"status": r.status, "headers": headers}
	if r.parsed != nil {
		entry["body"] = r.parsed
	}
	return entry, r
}

var (
	newID         = regexp.MustCompile(`cc:[0-9a-f-]{36}`)
	checksumOrNow = regexp.MustCompile(`"[A-Z2-7]{26}"|"20(2[6-9]|[3-8]\d)-[^"]*Z"`)
)

// comparableText numbers the new ids in the order in which they appear, and blanks checksums and the time of the test.
func comparableText(text string) string {
	var seen []string
	text = newID.ReplaceAllStringFunc(text, func(id string) string {
		if !slices.Contains(seen, id) {
			seen = append(seen, id)
		}
		return fmt.Sprint("new", slices.Index(seen, id))
	})
	return checksumOrNow.ReplaceAllString(text, `"?"`)
}

// leftBehind is the state, with what a plain state leaves out: every claim's payments, and the unverified policy.
func leftBehind(s *server) string {
	everything := s.holding(fullAccess)
	state := s.state() + everything.with("GW-DoNotCommit", "true").do("POST /claims", lossOn("N-1")).outcome()
	for _, id := range everything.do("GET /claims?fields=id").ids() {
		state += everything.do("GET /claims/" + id + "/check-sets").body
	}
	return comparableText(state)
}

func TestACompositeAgreesWithItsCallsOneByOne(t *testing.T) {
	t.Parallel()
	outcomes := map[string]int{}
	compare := func(run *rapid.T, s *server, from caller) {
		requests, claims := drawRequests(run)
		selections := drawSelections(run, claims)
		body := compositeOf(asParts(requests), asParts(selections)...)
		before := leftBehind(s)
		whole := from.send(compositeCall, body)
		afterComposite := leftBehind(s)
		s.Reset()

		want := object{"responses": []any{}, "selections": []any{}}
		wantOutcome, variables := "200", map[string]string{}
		for _, part := range slices.Concat(requests, selections) {
			list, entry := map[bool]string{true: "selections", false: "responses"}[part.method == "GET"], object{"skipped": true}
			if wantOutcome == "200" {
				var r *reply
				entry, r = part.alone(from, variables)
				outcomes[list+" "+r.outcome()]++
				if r.status >= 400 && list == "responses" {
					wantOutcome, want["requestFailed"] = "400 "+r.reason(), true
				}
			}
			want[list] = append(want[list].([]any), entry)
		}
		whole.is(wantOutcome)
		equal(run, "the answer", comparableText(asJSON(whole.parsed)), comparableText(asJSON(want)))
		if wantOutcome == "200" {
			equal(run, "what is left behind", afterComposite, leftBehind(s))
		} else {
			equal(run, "what a failed composite leaves", afterComposite, before)
		}

		s.Reset()
		why := s.Explain(sandboxtest.ExplainRequest{Method: "POST", Path: "/composite", Body: body, Headers: from.headers()})
		equal(run, "the explained status", why.Status, whole.status)
		if refused := regexp.MustCompile(`"status":40[345]`).MatchString(whole.body); refused && why.Allowed {
			run.Errorf("the explanation says yes to %s", whole.body)
		}
	}
	rapid.Check(t, func(run *rapid.T) {
		s, from := drawCaller(t, run)
		for range 3 {
			compare(run, s, from)
		}
	})
	if !propertytest.IsFullRun() {
		return
	}
	for _, outcome := range []string{
		"responses 201", "responses 204", "responses 400 bad_input", "responses 403 endpoint_not_allowed", "responses 403 operation_not_allowed",
		"responses 403 field_not_editable", "responses 403 permission_missing", "responses 403 resource_read_only", "responses 404 not_found",
		"selections 200", "selections 403 field_not_viewable", "selections 404 not_found",
	} {
		if outcomes[outcome] == 0 && !t.Failed() {
			t.Errorf("no part had the outcome %s: %v", outcome, outcomes)
		}
	}
}

func TestAnInclusionAgreesWithItsCallsOneByOne(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(run *rapid.T) {
		s, from := drawCaller(t, run)
		root := pick(run,
			drawnPart{method: "POST", uri: "/claims", attributes: lossOn("PA-1001"), keeps: "claim"},
			drawnPart{method: "PATCH", uri: "/claims/cc:101", attributes: `{"description":"x"}`})
		claim := map[string]string{"POST": "/claims/${claim}", "PATCH": root.uri}[root.method]
		choices := map[string][]drawnPart{
			"ClaimContact": {{method: "POST", uri: claim + "/contacts", attributes: pick(run, person, and(person, `"taxId":"1"`))}},
			"Note":         {{method: "POST", uri: claim + "/notes", attributes: `{"body":"x","subject":"y"}`}},
			"Exposure":     {{method: "POST", uri: claim + "/exposures", attributes: pick(run, exposure, and(exposure, `"claimant":{"id":"cc:601"}`))}},
		}
		if root.method == "PATCH" {
			choices["Note"] = append(choices["Note"], drawnPart{method: "PATCH", uri: "/notes/cc:501", attributes: `{"body":"y"}`})
			choices["ClaimContact"] = append(choices["ClaimContact"], drawnPart{method: "PATCH", uri: claim + "/contacts/cc:601", attributes: `{"dateOfBirth":null}`})
		}
		calls, included := []drawnPart{root}, []string{}
		for _, name := range some(run, 1, "ClaimContact", "Note", "Exposure") {
			part := pick(run, choices[name]...)
			calls = append(calls, part)
			included = append(included, name, entry(part.method+" "+strings.Replace(part.uri, "${claim}", "this", 1), part.attributes))
		}

		before := leftBehind(s)
		whole := from.send(root.method+" "+root.uri, including(root.attributes, included...))
		after := leftBehind(s)
		s.Reset()

		var outcomes, refusals []string
		variables := map[string]string{}
		for i, part := range calls {
			_, r := part.alone(from, variables)
			if outcomes = append(outcomes, r.outcome()); r.status >= 400 {
				refusals = append(refusals, r.outcome())
			}
			if i == 0 && r.status >= 400 {
				break
			}
		}
		switch {
		case len(refusals) == 0:
			whole.is(outcomes[0])
			equal(run, "what is left behind", after, leftBehind(s))
		case !slices.Contains(refusals, whole.outcome()): // references are checked last, so it need not be the first
			run.Errorf("the call is %s, and its parts alone %v", whole.outcome(), outcomes)
		default:
			equal(run, "what a refused inclusion leaves", after, before)
		}
	})
}

func (c caller) headers() map[string]string {
	headers := map[string]string{}
	for name := range c.header {
		headers[name] = c.header.Get(name)
	}
	return headers
}

func (c caller) token() string { return strings.TrimPrefix(c.header.Get("Authorization"), "Bearer ") }
