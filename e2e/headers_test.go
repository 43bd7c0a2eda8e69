package e2e

import (
	"bufio"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
)

func TestChecksums(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	stale := service.do("GET /documents/cc:201").text("data.checksum")
	current := service.with("GW-Checksum", stale).do("PATCH /documents/cc:201", `{"name":"New"}`).is("200").text("data.checksum")
	inBody := func(checksum string) string {
		return `{"data":{"attributes":{"name":"Newer"},"checksum":"` + checksum + `"}}`
	}

	before := s.state()
	conflict := service.send("PATCH /documents/cc:201", inBody(stale)).is("409 checksum_conflict")
	equal(t, "details", dig(conflict.parsed, "details.0.properties"), any(object{"currentChecksum": current, "suppliedChecksum": stale}))
	service.with("GW-Checksum", current).send("PATCH /documents/cc:201", inBody(stale)).is("409 checksum_conflict")
	service.with("GW-Checksum", stale).send("PATCH /documents/cc:201", inBody(current)).is("409 checksum_conflict")
	service.with("GW-Checksum", "").do("DELETE /documents/cc:201").is("409 checksum_conflict")
	service.with("GW-Checksum", stale).do("POST /claims/cc:101/close").is("409 checksum_conflict")
	equal(t, "the state after conflicts", s.state(), before)
	service.send("PATCH /documents/cc:201", inBody(current)).is("200")
}

// A checksum that was made from a record could be tried against guesses at its hidden fields.
func TestAChecksumIsNotMadeFromTheRecord(t *testing.T) {
	t.Parallel()
	checksum := func() string {
		return start(t).service(billingApp).do("GET /claims/cc:101").is("200").text("data.checksum")
	}
	if first := checksum(); first == checksum() {
		t.Errorf("two servers give one record the checksum %q", first)
	}
}

func TestAWriteIsCheckedAgainAtItsCommit(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, body := s.service(fullAccess), envelope(`{"description":"late"}`)
	for _, test := range []struct {
		meanwhile, attributes, header string
		status                        int
	}{
		{"PATCH /claims/cc:101", `{}`, "GW-Checksum: " + service.do("GET /claims/cc:101").text("data.checksum"), http.StatusConflict},
		{"PATCH /claims/cc:101", `{"lossCause":{"code":"wind"}}`, "Accept: */*", http.StatusOK},
		{"POST /claims/cc:101/assign", `{"userId":"abe"}`, "Accept: */*", http.StatusNotFound},
	} {
		connection := dial(t, s, fmt.Sprintf("PATCH /claims/cc:101 HTTP/1.1\r\nHost: localhost\r\nAuthorization: Basic %s\r\n%s\r\n"+
			"Content-Type: application/json\r\nContent-Length: %d\r\nExpect: 100-continue\r\n\r\n", encode("ann:"+secret), test.header, len(body)))
		replies := bufio.NewReader(connection)
		nextStatus := func() int {
			response, err := http.ReadResponse(replies, nil)
			must(0, err)
			defer response.Body.Close()
			return response.StatusCode
		}
		equal(t, "the server has found the record, and asks for the body", nextStatus(), http.StatusContinue)
		service.do(test.meanwhile, test.attributes).is("200")
		must(connection.Write([]byte(body)))
		equal(t, "after "+test.meanwhile, nextStatus(), test.status)
	}
	service.do("GET /claims/cc:101").has("lossCause.code", "wind", "description", "late")
}

func TestTransactionIDs(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	once := service.with("GW-DBTransaction-ID", strings.Repeat("é", 128))
	once.do("POST /claims/cc:102/close").is("400 bad_input")
	once.with("GW-DoNotCommit", "true").do("POST /documents", letter).is("201")
	once.do("DELETE /documents/cc:205").is("204")

	before := s.state()
	equal(t, "errorCode", once.do("POST /documents", letter).is("400 already_executed").text("errorCode"), "gw.api.webservice.exception.AlreadyExecutedException")
	once.do("DELETE /documents/cc:205").is("400 already_executed")
	once.do("GET /documents").is("200")
	service.with("GW-DBTransaction-ID", strings.Repeat("x", 129)).do("POST /documents", letter).is("400 bad_input").says("128")
	equal(t, "the state after repeats", s.state(), before)
}

func TestOfConcurrentWritesExactlyOneCommits(t *testing.T) {
	t.Parallel()
	service := start(t).service(fullAccess)
	guarded := service.with("GW-Checksum", service.do("GET /claims/cc:101").text("data.checksum"))
	equal(t, "with one checksum", together(32, func(i int) string {
		return guarded.do("PATCH /claims/cc:101", fmt.Sprintf(`{"description":"%d"}`, i)).outcome()
	}), map[string]int{"200": 1, "409 checksum_conflict": 31})

	equal(t, "with one transaction id", together(32, func(int) string {
		return service.with("GW-DBTransaction-ID", "one").do("POST /documents", letter).outcome()
	}), map[string]int{"201": 1, "400 already_executed": 31})
	equal(t, "documents", service.do("GET /documents").text("count"), "6")
}

func TestDoNotCommit(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, before := s.service(fullAccess), s.state()
	dryRun := service.with("GW-DoNotCommit", "TRUE")
	dryRun.do("PATCH /claims/cc:101", `{"description":"x"}`).is("200").has("description", "x")
	dryRun.do("POST /claims/cc:101/check-sets", payment("99999")).is("201").has("approvalStatus.code", "unapproved")
	dryRun.do("POST /claims/cc:107/cancel").is("204")
	dryRun.do("POST /claims/cc:101/submit").is("400 bad_input")
	service.with("GW-DoNotCommit", "yes").do("DELETE /documents/cc:201").is("400 bad_input").says("GW-DoNotCommit")
	equal(t, "the state", s.state(), before)
}

func TestUnknownElementHandling(t *testing.T) {
	t.Parallel()
	service := start(t).service(fullAccess)
	for handling, want := range map[string]string{"reject": "400 bad_input", "log": "200", "ignore": "200", "other": "400 bad_input"} {
		property := service.with("GW-UnknownPropertyHandling", handling)
		parameter := service.with("GW-UnknownQueryParamHandling", handling)
		for _, r := range []*reply{property.do("PATCH /claims/cc:101", `{"extra":1}`), parameter.do("GET /claims?extra=1")} {
			equal(t, handling+" logs the name", strings.Contains(textOf(r.is(want).logLine()["ignored"]), "extra"), handling == "log")
		}
		property.do("PATCH /claims/cc:101", `{"state":{"code":"closed"}}`).is("400 bad_input")
		property.do("GET /claims?extra=1").is("400 bad_input")
	}
}

func TestCorrelationID(t *testing.T) {
	t.Parallel()
	s := start(t)
	equal(t, "echoed", s.anonymous().with("X-Correlation-ID", "mine").do("GET /nowhere").logs("correlationId", "mine").header.Get("X-Correlation-ID"), "mine")
	if err := uuid.Validate(s.anonymous().do("GET /claims").header.Get("X-Correlation-ID")); err != nil {
		t.Errorf("a made-up correlation id: %v", err)
	}
}
