package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"golang.org/x/oauth2"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestMintingOverHTTP(t *testing.T) {
	t.Parallel()
	s := start(t)
	mint := func(body string) caller {
		return s.bearer(s.anonymous().send("POST /sandbox/tokens", body).is("200").text("access_token"))
	}
	mint(`{"client":"acme_reporting"}`).do("GET /claims").lists("101 102 103 104")
	mint(`{"user":"vic"}`).do("GET /claims").lists("101 104")
	mint(`{"roles":["Producer"]}`).do("GET /claims/cc:106").is("200")
	mint(`{"user":"ann","expiresIn":-5}`).do("GET /claims").is("401 token_expired")
	mint(`{"user":"ray","claims":{"pc_policyNumbers":["CP-4004"]}}`).do("GET /claims").lists("106")
	mint(`{"user":"ray","claims":{"exp":null}}`).do("GET /claims").is("401 token_claims")
}

func TestWrongControlRequests(t *testing.T) {
	t.Parallel()
	control := start(t).anonymous()
	for _, test := range []struct{ route, body, says string }{
		{"tokens", `{}`, "one of client, user and roles"},
		{"tokens", `{"client":"acme_portal","user":"ann"}`, "one of"},
		{"tokens", `{"Client":"acme_portal"}`, `"Client"`},
		{"tokens", `{"user":"anne"}`, `did you mean "ann"`},
		{"tokens", `{"client":"acme_portl"}`, `did you mean "acme_portal"`},
		{"tokens", `{"roles":"Adjuster"}`, `"roles" must be a list`},
		{"tokens", `{"user":"ann","expiresIn":"1h"}`, `"expiresIn" must be a whole number`},
		{"tokens", `{"user":"ann","expiresIn":9000000000000000000}`, "expiresIn"},
		{"tokens", `{"user":"ann","user":"su"}`, "duplicate"},
		{"tokens", `[]`, "JSON object"},
		{"reset", `{"keys":true}`, `"keys"`},
		{"clock", `{}`, "one of set and advance"},
		{"clock", `{"set":"tomorrow"}`, "set must be"},
		{"clock", `{"advance":"2"}`, "advance must be"},
		{"clock", `{"set":"0001-01-01T00:00:00Z"}`, "within the years"},
		{"keys/rotate", `{"keepOld":"no"}`, `"keepOld" must be true or false`},
		{"faults", `{"path":"/claims"}`, "a status, a delay, or both"},
		{"faults", `{"status":503}`, "path must be"},
		{"faults", `{"path":"/rest/claim/v1/claims","status":503}`, "without /rest"},
		{"faults", `{"path":"/claims/{id}","status":503}`, "write * for any id"},
		{"faults", `{"path":"/**/x","status":503}`, "path: **"},
		{"faults", `{"path":"/claims","status":200}`, "status must be"},
		{"faults", `{"path":"/claims","delay":"1h"}`, "delay must be"},
		{"faults", `{"path":"/claims","status":503,"times":0}`, "times must be"},
		{"faults", `{"path":"/claims","status":503,"retryAfter":-1}`, "retryAfter must be"},
		{"faults", `{"path":"/claims","status":503,"method":"FETCH"}`, "method must be"},
		{"explain", `{"user":"ann","method":"GET"}`, "path must start with a slash"},
		{"explain", `{"user":"ann","path":"/claims"}`, "method"},
		{"explain", `{"user":"ann","token":"x","method":"GET","path":"/claims"}`, "one of"},
		{"explain", `{"client":"acme_portal","userContext":7,"method":"GET","path":"/claims"}`, "userContext"},
	} {
		control.send("POST /sandbox/"+test.route, test.body).is("400").says(test.says)
	}
	control.do("GET /sandbox/calls?client=x").is("400").says(`"client"`)
	control.do("GET /sandbox/calls?status=bad").is("400").says("status")
	control.do("GET /sandbox/nothing").is("404")
	for call, allow := range map[string]string{"GET /sandbox/reset": "POST", "PUT /sandbox/clock": "GET, POST", "PUT /sandbox/faults": "DELETE, GET, POST"} {
		equal(t, call+": Allow", control.do(call).is("405").header.Get("Allow"), allow)
	}
	equal(t, "/ leads to", control.do("GET /").is("302").header.Get("Location"), "/sandbox/")
}

func TestReset(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, before := s.service(fullAccess), s.state()
	service.with("GW-DBTransaction-ID", "once").do("POST /claims/cc:107/cancel").is("204")
	s.AddFault(sandboxtest.Fault{Path: "/**", Status: 500})
	s.AdvanceClock(48 * time.Hour)

	s.anonymous().do("POST /sandbox/reset").is("200")
	equal(t, "recorded calls", s.anonymous().do("GET /sandbox/calls").text("calls"), "[]")
	equal(t, "the state", s.state(), before)
	service.with("GW-DBTransaction-ID", "once").do("POST /claims/cc:107/cancel").is("204") // the key stayed, and the clock is back
}

func TestAnAcceptedTokenIsRefusedOnceTheClockPassesItsExpiry(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.anonymous().send("POST /sandbox/clock", `{"set":"2040-02-03T04:05:00+01:00"}`).is("200")
	contains(t, s.anonymous().do("GET /sandbox/clock").text("now"), "2040-02-03T03:0")

	token := s.hubToken(fullAccess)
	expiry := time.Unix(int64(tokenPart(token, 1)["exp"].(float64)), 0)
	s.anonymous().send("POST /sandbox/clock", `{"advance":"50m"}`).is("200")
	contains(t, s.bearer(token).do("POST /documents", letter).is("201").attr("createTime"), "2040-02-03T03:5")
	s.SetClock(expiry)
	s.bearer(token).do("GET /claims").is("401 token_expired")
	equal(t, "the year", s.Now().Year(), 2040)
}

func TestKeyRotation(t *testing.T) {
	t.Parallel()
	s := start(t)
	published := func() []string { return s.anonymous().do("GET /oauth2/default/v1/keys").each("keys", "kid") }
	old := s.service(fullAccess)
	old.do("GET /claims").is("200")

	s.anonymous().do("POST /sandbox/keys/rotate").is("200")
	newer := s.hubToken(fullAccess)
	equal(t, "keys", len(published()), 2)
	equal(t, "the signing key", textOf(tokenPart(newer, 0)["kid"]), published()[0])
	old.do("GET /claims").is("200")
	s.bearer(newer).do("GET /claims").is("200")

	s.RotateKey(false)
	equal(t, "keys", len(published()), 1)
	old.do("GET /claims").is("401 token_signature")
	s.bearer(newer).do("GET /claims").is("401 token_signature")
	s.service(fullAccess).do("GET /claims").is("200")
}

func TestRecordedCalls(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.service(documentManager).with("X-Correlation-ID", "refused").do("GET /claims?private=1")
	made := s.service(billingApp).do("GET /claims/cc:101")
	paths := func(query string) string {
		return strings.Join(s.anonymous().do("GET /sandbox/calls"+query).is("200").each("calls", "path"), " ")
	}
	token := strings.TrimPrefix(s.TokenURL, s.URL)
	equal(t, "all", paths(""), token+" /claims "+token+" /claims/cc:101")
	equal(t, "by client", paths("?clientId="+billingApp), token+" /claims/cc:101")
	equal(t, "by correlation id", paths("?correlationId=refused"), "/claims")
	equal(t, "by status", paths("?status=403&clientId="+documentManager), "/claims")

	last := s.anonymous().do("GET /sandbox/calls?limit=1")
	for key, value := range made.logLine() {
		if key != "time" && key != "level" && key != "msg" {
			equal(t, key, dig(last.parsed, "calls.0."+key), value)
		}
	}
	equal(t, "steps", last.each("calls.0.steps", "stage"), strings.Fields("authenticate route endpoint session resource fieldsIn rules fieldsOut"))
	besideTheQuery := strings.Replace(s.anonymous().do("GET /sandbox/calls").body, `"query":"private=1"`, "", 1)
	lacks(t, besideTheQuery+s.log.String(), "private", secret, "eyJ")
}

func TestARealClientSurvivesExpiryRotationAndOutages(t *testing.T) {
	t.Parallel()
	s := start(t)
	client := s.Client(documentManager)
	// It retries as a careful integrator does: a new token after a 401, and the same call after a 503.
	fetch := func() (statuses []int) {
		for range 5 {
			response, err := client.Get(s.URL + "/documents")
			must(0, err)
			response.Body.Close()
			if statuses = append(statuses, response.StatusCode); response.StatusCode == http.StatusUnauthorized {
				client = s.Client(documentManager)
			} else if response.StatusCode != http.StatusServiceUnavailable {
				break
			}
		}
		return statuses
	}
	if _, isOAuth2 := client.Transport.(*oauth2.Transport); !isOAuth2 {
		t.Fatalf("the client's transport is a %T", client.Transport)
	}
	equal(t, "at first", fetch(), []int{200})
	s.AdvanceClock(2 * time.Hour)
	equal(t, "after expiry", fetch(), []int{401, 200})
	s.RotateKey(false)
	equal(t, "after a rotation", fetch(), []int{401, 200})
	s.AddFault(sandboxtest.Fault{Path: "/documents", Status: 503, Times: 2})
	equal(t, "in an outage", fetch(), []int{503, 503, 200})

	var reasons []string
	for _, call := range s.Calls() {
		if call.Reason != "" {
			reasons = append(reasons, fmt.Sprint(call.Reason, " ", call.Injected))
		}
	}
	equal(t, "reasons", reasons, []string{"token_expired false", "token_signature false", "fault_injected true", "fault_injected true"})
}
