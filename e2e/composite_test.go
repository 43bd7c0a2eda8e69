package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const compositeCall = "POST /rest/composite/v1/composite"

// subrequest is one request of a composite. call is such as "post /claims", and more has further keys.
func subrequest(call, attributes string, more ...string) string {
	method, uri, _ := strings.Cut(call, " ")
	keys := append([]string{fmt.Sprintf(`"method":%q,"uri":%q`, method, uri)}, more...)
	if attributes != "" {
		keys = append(keys, `"body":`+envelope(attributes))
	}
	return "{" + strings.Join(keys, ",") + "}"
}

func selection(uri string, more ...string) string {
	return "{" + strings.Join(append([]string{`"uri":` + asJSON(uri)}, more...), ",") + "}"
}

// keeping declares variables, given as pairs of a name and an attribute.
func keeping(pairs ...string) string {
	var vars []string
	for pair := range slices.Chunk(pairs, 2) {
		vars = append(vars, fmt.Sprintf(`{"name":%q,"path":"$.data.attributes.%s"}`, pair[0], pair[1]))
	}
	return `"vars":[` + strings.Join(vars, ",") + `]`
}

func compositeOf(requests []string, selections ...string) string {
	return `{"requests":[` + strings.Join(requests, ",") + `],"selections":[` + strings.Join(selections, ",") + `]}`
}

func (c caller) composite(requests []string, selections ...string) *reply {
	c.t.Helper()
	return c.send(compositeCall, compositeOf(requests, selections...))
}

// goes checks the outcome of each request, and then of each selection: "201 403 skipped | skipped".
func (r *reply) goes(want string) *reply {
	r.t.Helper()
	var words []string
	for _, list := range []string{"responses", "selections"} {
		items, _ := dig(r.parsed, list).([]any)
		if list == "selections" && len(items) > 0 {
			words = append(words, "|")
		}
		for _, item := range items {
			switch {
			case dig(item, "skipped") == true:
				words = append(words, "skipped")
			case dig(item, "responseIncluded") == false:
				words = append(words, "withheld")
			default:
				words = append(words, textOf(dig(item, "status")))
			}
		}
	}
	equal(r.t, "the parts of "+r.body[:min(len(r.body), 600)], strings.Join(words, " "), want)
	equal(r.t, "requestFailed", r.text("requestFailed") == "true", r.status == 400)
	return r
}

func TestACompositeFromAnUnverifiedPolicyToASubmittedClaim(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	r := service.composite([]string{
		subrequest("post /claim/v1/unverified-policies", `{"policyNumber":"N-1","policyType":{"code":"PersonalAuto"}}`, keeping("number", "policyNumber"), `"requestTag":"a"`),
		subrequest("POST /claim/v1/claims", lossOn("${number}"), keeping("c", "id"), `"includeResponse":false`),
		subrequest("post /claim/v1/claims/${c}/contacts", person, keeping("r", "id")),
		subrequest("Patch /claim/v1/claims/${c}", `{"reporter":{"id":"${r}"},"description":"On ${number}, by ${r}"}`),
		subrequest("post /claim/v1/claims/${c}/submit", "", `"parameters":{"fields":["id","state"]}`),
		subrequest("delete /common/v1/notes/cc:501", ""),
	},
		selection("/claim/v1/claims/${c}/contacts", `"parameters":{"pageSize":5,"includeTotal":true,"filter":["id:eq:${r}"]}`),
		selection("/claims/cc:999"), selection("/claims/${c}/policy"),
	).is("200").goes("201 withheld 201 200 200 204 | 200 404 200").logs("parts", "9", "pathTemplate", "/composite/v1/composite")

	id, contact := r.text("responses.4.body.data.attributes.id"), r.text("responses.2.body.data.attributes.id")
	equal(t, "parameters", r.keys("responses.4.body.data.attributes"), []string{"id", "state"})
	equal(t, "Location", r.text("responses.2.headers.Location"), "/claim/v1/claims/"+id+"/contacts/"+contact)
	equal(t, "the total", r.text("selections.0.body.total"), "1")
	equal(t, "a failed selection", r.keys("selections.1"), []string{"requestError", "status"})
	stored := service.do("GET /claims/"+id).has("state.code", "open", "reporter.id", contact, "description", "On N-1, by "+contact)
	equal(t, "GW-Checksum", r.text("responses.4.headers.GW-Checksum"), stored.text("data.checksum"))

	service.send("POST /composite", `{}`).is("200").goes("")
}

func TestAFailedRequestKeepsNothing(t *testing.T) {
	t.Parallel()
	s := start(t)
	ray, before := s.user("ray"), s.state()
	withMiddle := func(middle string) *reply {
		return ray.composite([]string{subrequest("post /claims", lossOn("PA-1001")), middle, subrequest("patch /claims/cc:101", `{}`)}, selection("/claims"))
	}
	withMiddle(subrequest("post /claims/cc:101/close", "")).is("400 endpoint_not_allowed").goes("201 403 skipped | skipped").logs("reason", "endpoint_not_allowed")
	withMiddle(subrequest("patch /claims/cc:101", `{"faultRating":null}`)).is("400 field_not_editable").goes("201 403 skipped | skipped")
	withMiddle(subrequest("post /claims/cc:101/submit", "")).is("400 bad_input").goes("201 400 skipped | skipped")
	withMiddle(`{"method":"patch","uri":"/claims/cc:101","body":{"data":{"checksum":"stale","attributes":{}}}}`).is("400 checksum_conflict")
	hidden := withMiddle(subrequest("patch /claims/cc:103", `{}`)).is("400 not_found").logs("reason", "resource_not_accessible")
	equal(t, "a hidden record and a missing one", hidden.text("responses.1"), withMiddle(subrequest("patch /claims/cc:999", `{}`)).text("responses.1"))

	s.service(fullAccess).composite([]string{`{"method":"delete","uri":"/notes/cc:501","body":{"data":{"checksum":"stale"}}}`}).is("400 checksum_conflict")
	s.service(documentManager).composite(nil, selection("/documents")).is("403 endpoint_not_allowed").says("POST /composite/v1/composite")
	s.anonymous().composite(nil, selection("/apis")).is("401 credentials_missing")
	equal(t, "the state", s.state(), before)
}

func TestTheHeadersApplyToAWholeComposite(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, before := s.service(fullAccess), s.state()
	writes := []string{subrequest("patch /claims/cc:101", `{"description":"x"}`), subrequest("post /claims/cc:101/notes", `{"body":"x"}`)}

	tried := service.with("GW-DoNotCommit", "true").composite(writes, selection("/claims/cc:101")).is("200").goes("200 201 | 200")
	equal(t, "what a selection reads", tried.text("selections.0.body.data.attributes.description"), "x")
	service.with("GW-Checksum", "x").composite(writes).is("400 bad_input").says("GW-Checksum", "data.checksum")
	once := service.with("GW-DBTransaction-ID", "t")
	once.composite(append(writes, subrequest("post /claims/cc:999/submit", ""))).is("400 not_found")
	equal(t, "the state", s.state(), before)

	once.composite(writes).is("200").goes("200 201")
	once.composite(writes).is("400 already_executed")
	service.with("GW-UnknownPropertyHandling", "log").composite([]string{subrequest("patch /claims/cc:101", `{"x":1}`)}).is("200").
		logs("ignored", "unknown property data.attributes.x")

	vendor := s.external("gwabuid", "ab:900")
	vendor.composite([]string{subrequest("post /search/claims-v2", `{"policyNumber":"PA-1001"}`)}, selection("/claims")).is("200").goes("200 | 200")
	vendor.composite(writes, selection("/claims")).is("400 resource_read_only").goes("403 skipped | skipped")
}

func TestBadComposites(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, before := s.service(fullAccess), s.state()
	good := subrequest("patch /claims/cc:101", `{"description":"x"}`, keeping("state", "state", "text", "description"))
	for body, says := range map[string]string{
		``: "is empty", `[]`: "must be an object", `{"request":[]}`: `did you mean "requests"`, `{"requests":{}}`: "requests must be a list",
		compositeOf([]string{good, `{}`}):                                                 "requests[1].uri is required",
		compositeOf([]string{good, subrequest("get /claims", "")}):                        "requests[1].method must be post or patch or delete",
		compositeOf([]string{good, subrequest("post /claims", "", `"headers":{}`)}):       "requests[1].headers is not a known key",
		compositeOf([]string{good, subrequest("post /claims", "", `"body":"x"`)}):         "requests[1].body must be an object",
		compositeOf([]string{subrequest("post /claims", "", `"includeResponse":"no"`)}):   "requests[0].includeResponse must be true or false",
		compositeOf([]string{subrequest("post /claims", "", `"vars":[{"name":"a"}]`)}):    "requests[0].vars[0].path is required",
		compositeOf([]string{good}, selection("/claims", `"method":"delete"`)):            "selections[0].method must be get",
		compositeOf([]string{good}, selection("/claims", `"parameters":{"a":[[1]]}`)):     "selections[0].parameters.a must be a string",
		compositeOf([]string{good}, selection("/claims", `"parameters":{"a":{"b":"c"}}`)): "selections[0].parameters.a must be a string",
	} {
		service.send(compositeCall, body).is("400 bad_input").says(says)
	}
	service.with("GW-UnknownPropertyHandling", "ignore").composite([]string{subrequest("patch /claims/cc:101", `{}`, `"headers":{"GW-DoNotCommit":"true"}`)}).
		is("400 bad_input").says("requests[0].headers")

	for part, says := range map[string]string{
		subrequest("post /rest/claim/v1/claims", ""):                                     "uri must leave out /rest",
		subrequest("post /pc/%72est/claim/v1/claims", ""):                                "uri must leave out /rest",
		subrequest("post http://127.0.0.1/claims", ""):                                   "no scheme or host",
		subrequest("post //127.0.0.1/claims", ""):                                        "no scheme or host",
		subrequest("post /claims?fields=id", ""):                                         "under parameters",
		subrequest("post /claims/%zz", ""):                                               "not a valid path",
		subrequest("post /sandbox/reset", ""):                                            "no such path",
		subrequest("post /oauth2/v1/token", ""):                                          "no such path",
		subrequest("post /claims/cc:107%2Fsubmit", ""):                                   "no such path",
		subrequest("post /composite/v1/composite", ""):                                   "composites cannot be nested",
		subrequest("post /claims", ""):                                                   "body is empty",
		`{"method":"patch","uri":"/claims/cc:101","body":{"included":{}}}`:               "included cannot be used in a composite",
		subrequest("patch /claims/cc:101", `{}`, `"parameters":{"x":1}`):                 "x is not a query parameter",
		subrequest("patch /claims/${txt}", `{}`):                                         `uri has the variable "txt", which no earlier request sets; did you mean "text"`,
		subrequest("patch /claims/cc:101", `{"description":"a ${state}"}`):               `body.data.attributes.description has the variable "state" inside a longer string`,
		subrequest("patch /claims/cc:101", `{}`, keeping("v", "closeDate")):              "requests[1].vars[0].path",
		subrequest("delete /notes/cc:501", "", keeping("v", "id")):                       "the response has no value there",
		subrequest("patch /claims/cc:101", `{}`, keeping("v", "id[-1]")):                 "only dots and [n]",
		subrequest("patch /claims/cc:101", `{"description":"${v}"}`, keeping("v", "id")): "no earlier request sets",
	} {
		r := service.composite([]string{good, part})
		equal(t, part, r.status, 400)
		contains(t, r.text("responses.1.requestError.userMessage"), says)
	}
	equal(t, "the state", s.state(), before)
}

func TestAVariableStaysAValue(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"Narrow": allEndpoints + `accessibleFields: {Claim: {view: [id, description, insuredTaxId], edit: description}}`,
	}))
	service := s.service(fullAccess)
	after := func(text, part string, selections ...string) *reply {
		service.do("PATCH /claims/cc:103", `{"description":`+asJSON(text)+`}`).is("200")
		requests := []string{subrequest("patch /claims/cc:103", `{}`, keeping("v", "description", "other", "id"))}
		if part != "" {
			requests = append(requests, part)
		}
		return service.composite(requests, selections...)
	}
	for _, text := range []string{`x","faultRating":null,"a":"`, "${other}", `\u0041`} {
		for _, template := range []string{"${v}", "(${v})"} {
			after(text, subrequest("patch /claims/cc:101", `{"description":"`+template+`"}`)).is("200")
			service.do("GET /claims/cc:101").has("description", strings.Replace(template, "${v}", text, 1), "faultRating.code", "nofault")
		}
	}
	for _, text := range []string{"cc:101/documents", "cc:101?fields=id", "cc:101#", "..", "cc%3A101"} {
		after(text, "", selection("/claims/${v}")).goes("200 | 404")
	}
	filter := func(template string) string { return selection("/claims", `"parameters":{"filter":"`+template+`"}`) }
	equal(t, "colons", after("a:b&pageSize=0", "", filter("description:eq:${v}")).goes("200 | 200").text("selections.0.body.count"), "1")
	after("id:eq:x", "", filter("${v}")).goes("200 | 400")
	after("cc:101,cc:102", "", filter("id:in:${v}"), filter("id:in:${other},x")).goes("200 | 400 200")

	typed := service.composite([]string{
		subrequest("patch /claims/cc:101/vehicle-incidents/cc:701", `{}`, keeping("year", "vehicle.year", "driver", "driver")),
		subrequest("post /search/claims-v2", `{"policyNumber":"PA-1001"}`, `"vars":[{"name":"c","path":"$.data[0].attributes.claimId"}]`),
		subrequest("post /claims/${c}/vehicle-incidents", `{"vehicle":{"year":"${year}","model":"of ${year}"},"driver":"${driver}"}`),
	}).is("200")
	contains(t, typed.body, `"vehicle":{"model":"of 2019","year":2019}`)

	copyOut := func(attribute string) *reply {
		return s.holding("Narrow").composite([]string{
			subrequest("patch /claims/cc:101", `{}`, keeping("v", attribute), `"includeResponse":false`), subrequest("patch /claims/cc:101", `{"description":"${v}"}`),
		})
	}
	lacks(t, copyOut("faultRating.code").is("400 bad_input").goes("400 skipped").body, "nofault")
	equal(t, "a masked value", copyOut("insuredTaxId").text("responses.1.body.data.attributes.description"), "***-**-6789")
}

// It is not parallel, like the other tests of limits.
func TestCompositeLimits(t *testing.T) {
	s := start(t)
	service := s.service(fullAccess).with("GW-DoNotCommit", "true")
	notes := slices.Repeat([]string{subrequest("post /claims/cc:101/notes", `{"body":"x"}`)}, 99)
	service.composite(notes, selection("/claims")).is("200").logs("parts", "100")
	service.composite(notes, selection("/claims"), selection("/claims")).is("400 bad_input").says("more than 100")

	padded := func(size int) string {
		return `{"requestTag":"` + strings.Repeat("x", size-len(`{"requestTag":""}`)) + `"}`
	}
	service.send(compositeCall, padded(miB)).is("200")
	service.send(compositeCall, padded(miB+1)).is("413 payload_too_large")

	const quarter = (miB - len(`{"data":{"attributes":{"description":""}}}`)) / 4
	s.service(fullAccess).do("PATCH /claims/cc:101", `{"description":"`+strings.Repeat("x", quarter)+`"}`).is("200")
	keep := subrequest("patch /claims/cc:101", `{}`, keeping("v", "description"), `"includeResponse":false`)
	expanded := func(padding int) *reply {
		text := strings.Repeat("${v}", 4) + strings.Repeat("x", miB-len(envelope(`{"description":""}`))-4*quarter+padding)
		return service.composite([]string{keep, subrequest("patch /claims/cc:103", `{"description":"`+text+`"}`, `"includeResponse":false`)})
	}
	expanded(0).is("200")
	expanded(1).is("400 payload_too_large").goes("withheld 413")
	service.composite([]string{keep}, selection("/claims/${v}")).is("200").goes("withheld | 413")
	if allocated := allocatedMiB(func() {
		service.composite([]string{keep, subrequest("patch /claims/cc:103", `{"description":"`+strings.Repeat("${v}", 100_000)+`"}`)}).is("400 payload_too_large")
	}); allocated > 64 {
		t.Errorf("an expansion to 25 GB allocated %d MiB", allocated)
	}
	var many []string
	for i := range 200 {
		many = append(many, fmt.Sprint("v", i), "description")
	}
	service.composite([]string{subrequest("patch /claims/cc:101", `{}`, keeping(many[:300]...))}).is("200")
	service.composite([]string{subrequest("patch /claims/cc:101", `{}`, keeping(many...))}).is("400 payload_too_large")

	// Each response for this claim has a little under 1 MiB.
	s.service(fullAccess).send("PATCH /claims/cc:101", described(miB-4*kiB)).is("200")
	reads := slices.Repeat([]string{selection("/claims/cc:101")}, 41)
	full := service.composite(nil, append(reads, selection("/claims/cc:103"))...).is("200").goes("| " + strings.Repeat("200 ", 40) + "413 200")
	equal(t, "the answer is within 40 MiB", len(full.body) <= 40*miB, true)
	service.composite(slices.Repeat([]string{subrequest("patch /claims/cc:101", `{}`)}, 42)).is("400 payload_too_large").goes(strings.Repeat("200 ", 40) + "413 skipped")
}

func TestACompositeIsExplainedPartByPart(t *testing.T) {
	t.Parallel()
	s := start(t)
	draft := subrequest("post /claims", lossOn("PA-1001"))
	for _, test := range []struct {
		body string
		want []string
	}{
		{compositeOf([]string{draft}, selection("/claims")), []string{"true 200", "requests[0] true 201", "selections[0] true 200"}},
		{compositeOf([]string{draft, subrequest("patch /claims/cc:103", `{}`)}, selection("/claims")),
			[]string{"false 400 resource_not_accessible", "requests[0] true 201", "requests[1] false 404 resource_not_accessible", "selections[0] skipped"}},
		{compositeOf([]string{subrequest("post /claims/cc:101/submit", "")}), []string{"true 400 bad_input", "requests[0] true 400 bad_input"}},
		// The second part would be refused, so the first one's 400 must not be reported as allowed.
		{compositeOf([]string{subrequest("post /claims/cc:101/submit", ""), subrequest("post /claims/cc:101/close", "")}),
			[]string{"false 400 bad_input", "requests[0] true 400 bad_input", "requests[1] skipped"}},
		{compositeOf(nil, selection("/claims/cc:101/notes"), selection("/claims")),
			[]string{"false 200 endpoint_not_allowed", "selections[0] false 403 endpoint_not_allowed", "selections[1] true 200"}},
		{"", []string{"true 0"}},
	} {
		equal(t, test.body, verdicts(s.Explain(sandboxtest.ExplainRequest{User: "ray", Method: "POST", Path: "/composite", Body: test.body})), test.want)
	}
	s.user("ray").do("GET /claims").lists("101 102")
}

func TestLearnModeCoversEveryPart(t *testing.T) {
	t.Parallel()
	replay := func(s *server) *reply {
		client := s.service("mine")
		client.send("POST /claims?fields=id", including(reportedLoss, "ClaimContact", reporterEntry)).is("201")
		return client.composite(
			[]string{subrequest("post /claims/cc:101/notes", `{"body":"x"}`, `"parameters":{"fields":"id"}`, keeping("n", "id"), `"includeResponse":false`)},
			selection("/notes/${n}", `"parameters":{"fields":"body"}`),
		).is("200").goes("withheld | 200")
	}
	s := start(t, learning, sandboxtest.WithClient("mine"))
	contains(t, textOf(replay(s).logLine()["learn"]), "requests[0] let through; would be refused with field_not_editable", "selections[0] let through")
	suggested := s.SuggestRole("mine")
	equal(t, "the role", suggested, `name: "mine"
endpoints:
  - endpoint: /claim/v1/claims
    methods: [POST]
  - endpoint: /claim/v1/claims/*/contacts
    methods: [POST]
  - endpoint: /claim/v1/claims/*/notes
    methods: [POST]
  - endpoint: /common/v1/notes/*
    methods: [GET]
  - endpoint: /composite/v1/composite
    methods: [POST]
accessibleFields:
  Claim:
    view: [id]
    edit: [lossDate, policyNumber, reporter]
  ClaimContact:
    edit: [contactSubtype, lastName]
  Note:
    view: [body, id]
    edit: [body]
`)
	replay(start(t, withRoles(map[string]string{"mine": suggested}), sandboxtest.WithClient("mine", "mine")))
	s.user("ray").composite([]string{subrequest("post /claims/cc:101/notes", `{"body":"x"}`)}).is("400 not_found")
}
