package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// isDropped reports whether a call gets no response. A POST is used, because Go's client would repeat a GET by itself.
func (c caller) isDropped(path, body string) bool {
	request := must(http.NewRequest(http.MethodPost, c.URL+path, strings.NewReader(body))) //nolint:noctx // a test's own server
	request.Header = c.with("Content-Type", "application/json").header
	response, err := c.http.Do(request)
	if err == nil {
		must(0, response.Body.Close())
	}
	return err != nil
}

func (c caller) askForToken(clientID string) *reply {
	return c.basic(clientID, secret).with("Content-Type", "application/x-www-form-urlencoded").
		send("POST /oauth2/default/v1/token", "grant_type=client_credentials&scope=pc.service")
}

func TestAFaultForOneClientWithItsOwnBody(t *testing.T) {
	t.Parallel()
	s := start(t)
	billing, other := s.service(billingApp), s.service(fullAccess)
	s.AddFault(sandboxtest.Fault{Path: "/claims", Status: 503, ClientID: billingApp, Times: 1})
	s.AddFault(sandboxtest.Fault{Path: "/oauth2/default/v1/token", Status: 400, ClientID: billingApp, Body: `{"error":"invalid_grant"}`})
	other.do("GET /claims").is("200")
	s.bearer(tenantToken("pc.service", object{"cid": billingApp})).do("GET /claims").is("401 token_signature")
	billing.do("GET /claims").is("503 fault_injected")
	billing.do("GET /claims").is("200")
	other.askForToken(fullAccess).is("200")
	equal(t, "the body", other.askForToken(billingApp).is("400 fault_injected").body, `{"error":"invalid_grant"}`)
	equal(t, "how often each fired", s.anonymous().do("GET /sandbox/faults").each("faults", "fired"), []string{"1", "1"})

	calls := s.anonymous().do("GET /sandbox/calls?limit=2")
	equal(t, "the scopes", calls.each("calls", "scope"), []string{"pc.service", "pc.service"})
	lacks(t, calls.body, secret)
	s.anonymous().do("DELETE /sandbox/calls").is("200")
	equal(t, "the calls and the faults", []int{len(s.Calls()), len(s.anonymous().do("GET /sandbox/faults").each("faults", "path"))}, []int{0, 2})

	for _, invalid := range []string{`"body":{}`, `"delay":"1s","body":{}`, `"drop":"after","status":500`, `"drop":"during"`} {
		s.anonymous().send("POST /sandbox/faults", `{"path":"/claims",`+invalid+`}`).is("400")
	}
}

func TestADroppedConnection(t *testing.T) {
	t.Parallel()
	s := start(t)
	const notes = "/claims/cc:102/notes"
	all := s.service(fullAccess).with("GW-DBTransaction-ID", "once")
	for _, c := range []struct {
		drop          string
		status, notes int
	}{{"before", 0, 0}, {"after", 201, 1}} {
		s.AddFault(sandboxtest.Fault{Path: notes, Drop: c.drop, Times: 1})
		equal(t, "it is dropped "+c.drop, all.isDropped(notes, envelope(`{"body":"a"}`)), true)
		recorded := s.Calls()[len(s.Calls())-1]
		equal(t, "the recorded call", []any{recorded.Status, recorded.Dropped, recorded.ClientID}, []any{c.status, c.drop, fullAccess})
		contains(t, s.log.String(), `"dropped":"`+c.drop+`"`)
		equal(t, "the notes", len(all.do("GET "+notes).ids()), c.notes)
	}
	all.do("POST "+notes, `{"body":"a"}`).is("400 already_executed")
	s.AddFault(sandboxtest.Fault{Path: "/oauth2/token", Drop: "after"})
	equal(t, "a call to the hub is dropped", all.isDropped("/oauth2/token", "a"), true)
}

func TestAResetEndsADelayedCall(t *testing.T) {
	t.Parallel()
	s := start(t)
	all := s.service(fullAccess)
	s.AddFault(sandboxtest.Fault{Path: "/claims/*/notes", Method: "POST", Delay: time.Minute})
	outcome := make(chan string)
	go func() { outcome <- all.do("POST /claims/cc:102/notes", `{"body":"late"}`).outcome() }()
	eventually(t, "the call is delayed", func() bool { return s.anonymous().do("GET /sandbox/faults").text("faults.0.fired") == "1" })
	s.Reset()
	equal(t, "the delayed call", <-outcome, "503 fault_injected")
	equal(t, "the next test's calls", len(s.Calls()), 0)
	all.do("GET /claims/cc:102/notes").lists("")
}
