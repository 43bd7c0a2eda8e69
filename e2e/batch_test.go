package e2e

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	batchCall = "POST /rest/claim/v1/batch"
	aNote     = `{"body":"x"}`
	addNote   = "post /claims/cc:102/notes"
)

// batched is one request of a batch. call is such as "get /claims", and more has further keys.
func batched(call, attributes string, more ...string) string {
	method, path, _ := strings.Cut(call, " ")
	keys := append([]string{fmt.Sprintf(`"method":%q,"path":%q`, method, path)}, more...)
	if attributes != "" {
		keys = append(keys, `"body":`+envelope(attributes))
	}
	return "{" + strings.Join(keys, ",") + "}"
}

func withHeader(name, value string) string {
	return fmt.Sprintf(`"headers":[{"name":%q,"value":%q}]`, name, value)
}

func batchOf(requests ...string) string { return `{"requests":[` + strings.Join(requests, ",") + `]}` }

func (c caller) batch(requests ...string) *reply {
	c.t.Helper()
	return c.send(batchCall, batchOf(requests...))
}

// answers checks the outcome of each request of a batch: "201 403 skipped".
func (r *reply) answers(want string) *reply {
	r.t.Helper()
	r.is("200")
	codes := r.each("responses", "code")
	for i, skipped := range r.each("responses", "skipped") {
		if skipped == "true" {
			codes[i] += "skipped"
		}
	}
	equal(r.t, "the responses in "+r.body[:min(len(r.body), 600)], strings.Join(codes, " "), want)
	return r
}

func (c caller) noteCount() string { return c.do("GET /claims/cc:102/notes").is("200").text("count") }

func TestEachRequestOfABatchCommitsByItself(t *testing.T) {
	t.Parallel()
	s := start(t)
	all := s.service(fullAccess)
	r := all.batch(
		batched(addNote, aNote),
		batched(addNote, `{"boddy":"x"}`),
		batched("get /claims/cc:102/notes", "", `"query":"fields=body,createUser"`),
		batched("head /claims/cc:102", ""),
		batched("get /claims/cc:999", "", `"onFail":"abort"`),
		batched(addNote, aNote),
	).answers("201 400 200 200 404 skipped").logs("parts", "6", "status", "200")
	equal(t, "what a later request sees", r.text("responses.2.body.count"), "1")
	equal(t, "the session user", r.text("responses.2.body.data.0.attributes.createUser.id"), all.do("POST /claims/cc:101/notes", aNote).attr("createUser.id"))
	equal(t, "a HEAD", r.keys("responses.3"), []string{"code", "headers"})
	equal(t, "a skipped request", r.keys("responses.5"), []string{"skipped"})
	equal(t, "the notes", all.noteCount(), "1")

	all.batch(batched(addNote, aNote, `"onFail":"abort"`), batched(addNote, aNote)).answers("201 201")
	all.batch().answers("")
	for api, path := range map[string]string{"common": "/documents", "account": "/accounts", "policy": "/policies"} {
		all.send("POST /rest/"+api+"/v1/batch", batchOf(batched("get "+path, ""), batched("get /claims", ""))).answers("200 404")
	}
}

func TestTheHeadersOfABatch(t *testing.T) {
	t.Parallel()
	all := start(t).service(fullAccess)
	names := func(query string) []string {
		return all.send(batchCall+query, batchOf(batched("post /claims/cc:101/notes", aNote))).answers("201").each("responses.0.headers", "name")
	}
	equal(t, "every header", names(""), []string{"Content-Type", "GW-Checksum", "Location"})
	equal(t, "no header", names("?includeResponseHeaders=*none"), nil)
	equal(t, "named headers", names("?includeResponseHeaders=location,gw-checksum"), []string{"GW-Checksum", "Location"})

	const patch, change = "patch /claims/cc:101", `{"description":"d"}`
	all.with("GW-Checksum", "stale").batch(batched(patch, change), batched(patch, change, withHeader("GW-Checksum", "stale"))).answers("200 409")
	all.with("GW-UnknownPropertyHandling", "ignore").batch(batched(patch, `{"x":1}`)).answers("200")

	all.with("GW-DoNotCommit", "true").batch(batched(addNote, aNote), batched(addNote, aNote, withHeader("GW-DoNotCommit", "false"))).answers("201 201")
	all.batch(batched(addNote, aNote, withHeader("GW-DoNotCommit", "true"))).answers("201")
	equal(t, "the notes after dry runs", all.noteCount(), "0")

	all.with("GW-DBTransaction-ID", "once").batch(
		batched("get /claims", ""), batched(addNote, aNote), batched(addNote, aNote), batched(addNote, aNote, withHeader("GW-DBTransaction-ID", "own")),
	).answers("200 201 400 201")
}

func TestARequestOfABatchCannotChangeWhoCallsOrLeaveTheAPI(t *testing.T) {
	t.Parallel()
	s := start(t)
	all := s.service(fullAccess)
	for request, says := range map[string]string{
		batched("get /claims", "", withHeader("authorization", "Basic "+encode("su:gw"))): "Authorization",
		batched("get /claims", "", withHeader("GW-User-Context", "")):                     "GW-User-Context",
		batched("get /claims", "", withHeader("Prefer", "respond-async")):                 "Prefer",
		batched("get /../../common/v1/documents", ""):                                     "cannot leave /claim/v1",
		batched("get /%2e%2e/%2E%2E/common/v1/documents", ""):                             "cannot leave /claim/v1",
		batched("get //example.test/claims", ""):                                          "one slash",
		batched("get http://example.test/claims", ""):                                     "one slash",
		batched("get claims", ""):                                                         "one slash",
		batched("get /claims?pageSize=1", ""):                                             "put the query under query",
		batched("get /claims/100%", ""):                                                   "percent-encode",
		batched("post /batch", ""):                                                        "cannot be in a batch",
		batched("post /%62atch", ""):                                                      "cannot be in a batch",
	} {
		contains(t, all.batch(request, batched("get /claims", "")).answers("400 200").text("responses.0.body.userMessage"), says)
	}
	all.composite([]string{subrequest("post /claim/v1/batch", "")}).is("400 bad_input")
}

func TestAMalformedBatchRunsNothing(t *testing.T) {
	t.Parallel()
	all := start(t).service(fullAccess)
	write := batched(addNote, aNote)
	for body, says := range map[string]string{
		"":                                   "is empty",
		`{}`:                                 "requests",
		batchOf(write, `{"method":"get"}`):   "requests[1].path",
		batchOf(write, `{"path":"/claims"}`): "requests[1].method",
		batchOf(write, batched("fetch /claims", "")):                           "requests[1].method",
		batchOf(write, batched("get /claims", "", `"onFail":"stop"`)):          "continue or abort",
		batchOf(write, batched("get /claims", "", `"headers":{"a":"b"}`)):      "requests[1].headers",
		batchOf(write, batched("get /claims", "", withHeader("a b", "c"))):     "not the name of a header",
		batchOf(write, batched("get /claims", "", `"uri":"/claim/v1/claims"`)): "uri",
		batchOf(slices.Repeat([]string{write}, 101)...):                        "more than 100",
	} {
		all.send(batchCall, body).is("400 bad_input").says(says)
	}
	equal(t, "the notes", all.noteCount(), "0")
	equal(t, "the largest batch", len(all.batch(slices.Repeat([]string{write}, 100)...).each("responses", "code")), 100)
}

func TestEachRequestOfABatchIsAuthorizedSeparately(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"Batches": `endpoints: [{endpoint: /claim/v1/batch, methods: [POST]}]`,
		"Reads":   `{endpoints: [{endpoint: /claim/v1/claims/*, methods: [GET, PATCH]}], accessibleFields: {Claim: {view: [id]}}}`,
	}))
	requests := []string{batched("get /claims/cc:101", ""), batched("get /claims", ""), batched("patch /claims/cc:101", `{"description":"d"}`)}
	s.holding("Reads").batch(requests...).is("403 endpoint_not_allowed")
	s.holding("Batches").batch(requests...).answers("403 403 403")
	r := s.holding("Batches", "Reads").batch(requests...).answers("200 403 403")
	equal(t, "the fields", r.keys("responses.0.body.data.attributes"), []string{"id"})
	contains(t, asJSON(dig(r.parsed, "responses.2.headers")), "field_not_editable")
	s.external("policyNumbers", []string{"PA-1001"}).batch(batched("get /claims/cc:101", ""), batched("get /claims/cc:103", "")).answers("200 404")

	why := s.Explain(sandboxtest.ExplainRequest{Roles: []string{"Batches", "Reads"}, Method: "POST", Path: "/rest/claim/v1/batch", Body: batchOf(requests...)})
	equal(t, "can-i", why.Allowed, false)
	contains(t, why.Message, "requests[1]")
	equal(t, "the parts that can-i explains", len(why.ByPart), 3)

	why = s.Explain(sandboxtest.ExplainRequest{Client: fullAccess, Method: "POST", Path: "/rest/claim/v1/batch", Body: batchOf(batched(addNote, aNote))})
	equal(t, "can-i for a granted batch", why.Allowed, true)
	equal(t, "the notes after can-i", s.service(fullAccess).noteCount(), "0")
}

func TestInADryRunARequestOfABatchSeesTheEarlierOnes(t *testing.T) {
	t.Parallel()
	s := start(t)
	closeTwice := batchOf(batched("post /claims/cc:101/close", ""), batched("post /claims/cc:101/close", ""))
	for _, at := range []*server{s, s.instance("")} {
		question := asJSON(object{"client": fullAccess, "method": "POST", "path": "/rest/claim/v1/batch", "body": json.RawMessage(closeTwice)})
		why := at.anonymous().send("POST /sandbox/explain", question).is("200")
		equal(t, "can-i", why.text("allowed"), "false")
		equal(t, "the statuses that can-i expects", why.each("byPart", "status"), []string{"200", "400"})
		at.minted(fullAccess).send(batchCall, closeTwice).answers("200 400")
	}
}

func TestRunListsARefusedRequestOfABatch(t *testing.T) {
	t.Parallel()
	script := `curl -s -o /dev/null -u su:sandbox-secret -H Content-Type:application/json $CLOUDAPI_URL/rest/claim/v1/batch -d '` +
		batchOf(batched("get /claims", ""), batched("get /claims/cc:999", "")) + `'; exit 1`
	_, stderr, _ := runTool("", "run", "--", "sh", "-c", script)
	contains(t, stderr, "GET /claim/v1/claims/cc:999: 404 not_found, user su", "In /rest/claim/v1/batch: ")
	lacks(t, stderr, "GET /claim/v1/claims:")
}

func TestARoleIsLearnedFromABatchAndAnAsynchronousCall(t *testing.T) {
	t.Parallel()
	work := func(c caller) {
		c.batch(batched(addNote, aNote), batched("get /claims", "", `"query":"include=notes&sort=notes:subject&fields=notes:id"`)).answers("201 200")
		c.later("GET /rest/claim/v1/claims/cc:101/contacts").is("200")
	}
	learning := start(t, sandboxtest.WithClient("mine"), func(c *sandbox.Config) { c.Learn = true })
	work(learning.service("mine"))
	suggested := learning.SuggestRole("mine")
	contains(t, suggested, "/claim/v1/batch", "/async/v1/requests/*/response")
	work(start(t, withRoles(map[string]string{"Learned": suggested}), sandboxtest.WithRefuse("short_pattern")).holding("Learned"))
}

func TestABatchOnALoadedAPI(t *testing.T) {
	inBothForms(t, func(t *testing.T, _ *server, all caller) {
		r := all.send("POST "+kites+"/batch", batchOf(
			batched("post /hangars", `{"name":"n"}`), batched("get /graph-schema", ""), batched("get /hangars", "", `"query":"filter=name:eq:n"`),
		)).answers("201 501 200")
		equal(t, "the hangars", r.text("responses.2.body.count"), "1")
	})
}

func TestTheResponseToABatchIsLimited(t *testing.T) {
	t.Parallel()
	all := start(t).service(fullAccess)
	contents := strings.Repeat("QUJD", 2<<20)
	id := all.do("POST /documents", strings.Replace(letter, "{", `{"contents":"`+contents+`",`, 1)).is("201").attr("id")
	download := batched("get /documents/"+id+"/content", "")
	requests := append(slices.Repeat([]string{download}, 5), batched("get /documents/"+id, ""))
	all.send("POST /rest/common/v1/batch", batchOf(requests...)).answers("200 200 200 200 413 200")
}
