package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const postNote = "POST /rest/claim/v1/claims/cc:102/notes"

func (c caller) async() caller { return c.with("Prefer", "respond-async") }

// result returns the call that reads the state of an accepted call.
func (r *reply) result() string {
	r.t.Helper()
	return "GET /rest" + r.is("202").header.Get("GW-Async-Location")
}

// later makes a call asynchronously, and reads its response.
func (c caller) later(call string, attributes ...string) *reply {
	c.t.Helper()
	return c.do(c.async().do(call, attributes...).result() + "/response")
}

func TestAnAsynchronousCall(t *testing.T) {
	t.Parallel()
	s := start(t)
	all := s.service(fullAccess)
	accepted := all.async().do(postNote+"?fields=*all", aNote)
	result := accepted.result()
	id := lastID(result)
	equal(t, "the location", accepted.header.Get("GW-Async-Location"), "/async/v1/requests/"+id)
	accepted.logs("status", "201", "asyncRequestId", id, "clientId", fullAccess)
	recorded := s.Calls()[1] // after the request for a token
	equal(t, "the recorded status", recorded.Status, 201)

	state := all.do(result).is("200").has("id", id, "status.code", "Complete", "status.name", "Complete", "requestMethod", "POST",
		"requestPath", "/claim/v1/claims/cc:102/notes", "requestQueryString", "fields=*all", "responseStatus", "201",
		"responseBodyJson.data.attributes.body", "x")
	for _, name := range []string{"acceptedTime", "startTime", "completionTime"} {
		must(time.Parse(time.RFC3339, state.attr(name)))
	}
	response := all.do(result + "/response").is("201")
	equal(t, "the body", response.parsed, dig(state.parsed, "data.attributes.responseBodyJson"))
	equal(t, "the Location", response.header.Get("Location"), state.attr("responseHeaders.Location.0"))
	all.do("GET /rest" + response.header.Get("Location")).is("200")
	equal(t, "the notes", all.noteCount(), "1")

	equal(t, "chosen attributes", all.do(result+"?fields=status").keys("data.attributes"), []string{"status"})
	all.do(result + "?fields=statuss").is("400 bad_input").says(`"status"`)
	all.later("DELETE /rest" + response.header.Get("Location")).is("204")
	all.async().do(result).is("200")
	for _, other := range []string{"return=minimal", "return=minimal; respond-async", `a="b,respond-async,c"`, "respond-async; wait-ms=3000000000"} {
		all.with("Prefer", other).do("GET /claims").is("200")
	}
	all.do(all.async().batch(batched(addNote, aNote), batched("get /nothing", "")).result() + "/response").answers("201 404")

	lacks(t, s.Export(), id)
	s.Reset()
	all.do(result).is("404 not_found")
}

func TestWhichErrorsOfAnAsynchronousCallComeAtOnce(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{"Polls": `endpoints: [{endpoint: /async/v1/**, methods: [GET]}]`}))
	all, polls := s.service(fullAccess), s.holding("Polls")
	s.bearer("wrong").async().do("GET /claims").is("401 credentials_malformed")
	all.async().do("GET /rest/claim/v1/nothing").is("404 not_found")
	all.async().send(postNote, `{"data":`).is("400 bad_input")
	polls.async().send(postNote, `{"data":`).is("400 bad_input")
	s.anonymous().async().do("GET /claims").is("401 credentials_missing")
	s.anonymous().async().do("GET /rest/apis").is("200")

	polls.later("GET /claims").is("403 endpoint_not_allowed")
	all.later("GET /claims/cc:999").is("404 not_found")
	all.later(postNote, `{"boddy":"x"}`).is("400 bad_input").says("boddy")

	const always = "respond-async, wait=0"
	s.bearer("wrong").with("Prefer", always).do("GET /claims").is("401 credentials_malformed")
	all.do(all.with("Prefer", always).do("GET /rest/claim/v1/nothing").result()).has("responseStatus", "404")
	all.do(all.with("Prefer", "respond-async, wait-ms=0").send(postNote, `{"data":`).result()).has("responseStatus", "400")
	all.with("Prefer", "respond-async, wait=5").do("GET /claims").is("200")
	all.with("Prefer", "Respond-Async", "wait-ms=1").do("GET /claims").is("200")
	equal(t, "the notes", all.noteCount(), "0")
}

func TestOnlyItsCallerReadsAnAsynchronousResult(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"Everything": `{endpoints: [{endpoint: /**, methods: "*"}], accessibleFields: {"*": {view: "*"}}}`,
		"Polls":      `endpoints: [{endpoint: /async/v1/**, methods: [GET]}]`,
		"Reads":      `endpoints: [{endpoint: /claim/v1/claims, methods: [GET]}]`,
	}))
	const scopes = "pc.service pc.allowusercontext scp.pc.Everything scp.pc.Polls"
	service := func() caller { return s.claiming(object{"scp": scopes, "jti": time.Now().String()}) }
	context := func(sub, role, policy string) string {
		return `{"sub":"` + sub + `","groups":["gwa.lower.pc.` + role + `"],"pc_policyNumbers":["` + policy + `"]}`
	}
	callers := map[string]func() caller{
		"a service":           service,
		"with fewer roles":    func() caller { return s.claiming(object{"scp": "pc.service scp.pc.Polls"}) },
		"with another sub":    func() caller { return s.claiming(object{"scp": scopes, "sub": "other", "cid": "other"}) },
		"for a user":          func() caller { return service().onBehalfOf(context("ray", "Everything", "PA-1001")) },
		"for another user":    func() caller { return service().onBehalfOf(context("kim", "Everything", "PA-1001")) },
		"with another role":   func() caller { return service().onBehalfOf(context("ray", "Polls", "PA-1001")) },
		"with another policy": func() caller { return service().onBehalfOf(context("ray", "Everything", "PA-1002")) },
		"a user":              func() caller { return s.external("policyNumbers", []string{"PA-1001"}) },
		"with other IDs":      func() caller { return s.external("policyNumbers", []string{"PA-1001", "PA-1002"}) },
		"another strategy":    func() caller { return s.external("accountNumbers", []string{"PA-1001"}) },
		"su with a token":     func() caller { return s.user("su") },
		"su with a password":  func() caller { return s.basic("su", secret) },
	}
	missing := service().do("GET /rest/async/v1/requests/cc:0").is("404 not_found").body
	for owner, signIn := range callers {
		result := signIn().async().do("GET /claims").result()
		for reader, signInAgain := range callers {
			for _, call := range []string{result, result + "/response"} {
				equal(t, reader+" gets the 404 for the result of "+owner, signInAgain().do(call).body == missing, reader != owner)
			}
			selected := signInAgain().composite(nil, selection(strings.TrimPrefix(result, "GET /rest")))
			equal(t, reader+" selects the result of "+owner, selected.text("selections.0.status") == "200", reader == owner && selected.status == 200)
		}
	}

	forRay := service().onBehalfOf(context("ray", "Everything", "PA-1001"))
	result := forRay.async().do("GET /claims").result()
	service().onBehalfOf(`{ "pc_policyNumbers": ["PA-1001"], "sub": "ray", "groups": ["gwa.lower.pc.Everything"] }`).do(result).is("200")
	s.anonymous().do(result).is("401 credentials_missing")
	reads := s.holding("Reads")
	reads.do(reads.async().do("GET /claims").result()).is("403 endpoint_not_allowed")
}

func TestADelayedAsynchronousCall(t *testing.T) {
	t.Parallel()
	s := start(t)
	all := s.service(fullAccess)
	s.AddFault(sandboxtest.Fault{Method: "POST", Path: "/claim/v1/claims/*/notes", Delay: 30 * time.Second, Times: 2})
	result := all.async().do(postNote, aNote).result()
	state := all.do(result).is("200").has("status.code", "InProgress", "status.name", "In Progress")
	equal(t, "the attributes", state.keys("data.attributes"), []string{"acceptedTime", "id", "requestMethod", "requestPath", "startTime", "status"})
	all.do(result + "/response").is("400 bad_input").says("in progress")
	all.with("Prefer", "respond-async, wait-ms=5").do(postNote, aNote).is("202")
	s.Reset()
	eventually(t, "the calls end", func() bool { return strings.Count(s.log.String(), `"asyncRequestId":`) == 2 })
	all.do(result).is("404 not_found")
	equal(t, "the notes after a reset", all.noteCount(), "0")

	s.AddFault(sandboxtest.Fault{Method: "POST", Path: "/claim/v1/claims/*/notes", Delay: 20 * time.Millisecond, Times: 2})
	result = all.async().do(postNote, aNote).result()
	eventually(t, "the call completes", func() bool { return all.do(result).attr("status.code") == "Complete" })
	all.do(result + "/response").is("201")
	all.with("Prefer", "respond-async, wait=5").do(postNote, aNote).is("201")

	s.AddFault(sandboxtest.Fault{Method: "POST", Path: "/claim/v1/claims/*/notes", Status: 503, Times: 1})
	all.async().send(postNote, `{"data":`).is("400 bad_input") // it is not accepted, so it leaves the fault to the next call
	all.later(postNote, aNote).is("503 fault_injected")
	equal(t, "the notes", all.noteCount(), "2")
}

func TestAsynchronousCallsInProgressAreLimited(t *testing.T) {
	t.Parallel()
	s := start(t)
	all := s.service(fullAccess).async()
	s.AddFault(sandboxtest.Fault{Path: "/claim/v1/claims", Delay: 30 * time.Second})
	for range 1000 {
		all.do("GET /claims").is("202")
	}
	all.do("GET /claims").is("503 too_many_async_calls").says("1000")
	all.do("GET /claims/cc:101").is("202")
	s.Reset()
	s.AddFault(sandboxtest.Fault{Path: "/claim/v1/claims", Delay: 30 * time.Second})
	eventually(t, "there is room again", func() bool { return all.do("GET /claims").status == 202 })
}

func TestAnAsynchronousResultStaysInItsInstance(t *testing.T) {
	t.Parallel()
	s := start(t)
	own, other := s.instance(`{"id":"own"}`), s.instance("")
	result := own.basic("su", secret).async().do("GET /claims").result()
	s.basic("su", secret).do(result).is("404 not_found")
	other.basic("su", secret).do(result).is("404 not_found")
	s.Reset()
	own.basic("su", secret).do(result).is("200")
	s.deleteInstance(own).is("200")
	s.instance(`{"id":"own"}`).basic("su", secret).do(result).is("404 not_found")
}
