package tools

import (
	"encoding/base64"
	"net/http"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestConsoleInLearnMode(t *testing.T) {
	s := start(t, func(c *sandbox.Config) { c.Learn = true })
	b := browse(t, s.URL+"/sandbox/")
	b.shows("#scenarios", "Somebody else's claim")
	for _, title := range []string{"An endpoint not granted", "Both sides must allow it", "A part is refused", "Most fields hidden"} {
		b.lacks("#scenarios", title)
	}
	b.shows("#scenarios", "A payment over the limit")
	s.call(s.tokenOf(documentManager), "POST /claims/cc:101/close", "", 200)
	b.lacks("#scenarios", "A payment over the limit")

	b.open("access")
	b.shows("#learn-mode", "Learn mode is on")
	b.shows("#claims-grid", "cc:107")
	equal(t, "ticks", strings.Count(b.textOf(`.grid [aria-label^="`+documentManager+`:"]`), "✓"), 2)
	b.inspectBothWidths("learn", "header")
	b.open("calls")
	b.shows("#call-rows .undecided", "200 only in learn mode")
}

func TestConsoleScenariosShowTheirPoint(t *testing.T) {
	b := browse(t, start(t).URL+"/sandbox/")
	b.press("A method not granted")
	b.shows("#result pre", "methods: [PATCH]")
	b.press("A payment over the limit")
	b.shows(`#result .relaxed[data-stage="rules"]`, "exceeds the limit")
	b.shows("#result .badge", "201 needs approval")
	b.inspectBothWidths("approval", "#result")
	b.press("A part is refused")
	b.shows(`.part[data-place="included.ClaimContact[0]"] summary`, "rolled back")
	equal(t, "refused stages", b.eval(`[...document.querySelectorAll(".steps .refused")].map(e => e.dataset.stage)`), "endpoint")
	b.inspectBothWidths("rolled-back", "#result")

	b.open("access")
	b.shows("#claims-grid", "cc:107")
	b.eval(`document.querySelector('[aria-label="abe: GET /claim/v1/claims/*: the operation is granted"]').click()`)
	b.shows("#granted-by", "Adjuster.role.yaml")
	b.shows("#why", "GET /rest/claim/v1/claims/cc:102")
	b.shows("#why .badge", "✓ 200")
	b.inspectBothWidths("tick", "#why")
	b.click("#why-close")
	b.eval(`document.querySelector('[aria-label^="abe: GET /common/v1/notes/*:"]').click()`)
	b.shows("#why", "There is no record at this path that this caller can access")
}

func TestConsoleCallsShowAndFindWhatFailed(t *testing.T) {
	s := start(t)
	ray := s.Token(sandboxtest.TokenRequest{User: "ray"})
	full := s.tokenOf(fullAccess)
	callWith := func(header, value string) {
		request := must(http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+"/rest/claim/v1/claims", nil))
		request.Header.Set("Authorization", "Bearer "+full)
		request.Header.Set(header, value)
		response, err := http.DefaultClient.Do(request)
		must(0, err)
		must(0, response.Body.Close())
	}
	s.call("", "GET /documents", "", 401)
	for range 510 {
		callWith("X-Correlation-ID", "run-401")
	}
	callWith("Prefer", "respond-async")
	s.call(full, "POST /rest/claim/v1/batch", `{"requests":[{"method":"get","path":"/claims"},{"method":"get","path":"/claims/x"}]}`, 200)
	s.call(ray, "POST /composite", `{"selections":[{"uri":"/claim/v1/claims/cc:103"},{"uri":"/claim/v1/claims/cc:101/notes"}]}`, 200)
	s.call(full, "POST /documents", `{"amount":1.10}`, 400)

	b := browse(t, s.URL+"/sandbox/#calls")
	b.shows("#call-rows .undecided", "200, 2 parts failed")
	b.shows("#call-rows .failed-part", "404 not_found GET /claim/v1/claims/x")
	b.shows("#call-rows .tag", "async")
	b.inspectBothWidths("calls-failed", "header")
	b.click("#call-rows button")
	b.shows("#sent-request", "1.10")
	b.click("#why-close")

	for _, search := range [][2]string{{"401", "1"}, {"403", "1"}, {"async", "1"}, {"run-401", "200"}, {"run-40", "0"}} {
		b.enter("#filter", search[0])
		b.holds(`document.querySelector("#calls-count")?.innerText.startsWith("` + search[1] + ` of the last 515")`)
	}
	b.choose("#filter", "")
	b.click("#refused-only")
	b.shows("#calls-count", "4 of the last 515")
}

func TestConsoleTokenAnswersSayWhatTheyAreWorth(t *testing.T) {
	b := browse(t, startMarina(t).URL+"/sandbox/#token")
	explain := func(claims, path string) {
		encode := func(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }
		b.choose("#token-text", encode(`{"alg":"RS256"}`)+"."+encode(claims)+"."+encode("signature"))
		b.choose("#token-path", path)
		b.press("Explain")
	}
	const boats = "/rest/boat/v1/boats"
	for claims, warning := range map[string]string{
		`{"sub":"a","cid":"a","exp":1,"scp":["pc.service","scp.pc.Marina"]}`: "The token expired",
		`{"sub":"a","cid":"a","scp":["scp.pc.Marina"]}`:                      "lacks pc.service",
	} {
		explain(claims, boats)
		b.shows("#token-verdict", warning)
		b.shows("#token-verdict .undecided", "but see the warning")
	}
	b.inspectBothWidths("token-warning", "#token-result")
	explain(`{"sub":"a","cid":"a","scp":["pc.service","scp.pc.Marina"]}`, "/rest/claim/v1/claims")
	b.shows("#token-verdict .refused", "no: 403 endpoint_not_allowed")

	explain(`{"sub":"kim","cid":"a","scp":["pc_username"],"pc_username":"kim"}`, boats)
	b.shows("#token-verdict", "Enter them under “Roles of an internal user”")
	explain(`{"sub":"a","cid":"a","scp":["pc.service","cc.service","scp.cc.Marina"]}`, boats)
	b.shows("#token-verdict", "Under “Application”, choose")
	b.choose("#token-app", "cc")
	b.press("Explain")
	b.shows("#token-verdict .passed", "yes")
}
