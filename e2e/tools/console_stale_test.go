package tools

import (
	"context"
	"log/slog"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func (b browser) open(view string) {
	b.t.Helper()
	b.click(`nav a[href="#` + view + `"]`)
}

// serveAt starts a server that a test can stop, and start again at the same address.
func serveAt(t *testing.T, address string) *sandbox.Server {
	s := must(sandbox.New(sandbox.Config{Addr: address, Logger: slog.New(slog.DiscardHandler)}))
	t.Cleanup(func() { _ = s.Close(context.Background()) })
	return s
}

func TestConsoleSurvivesARestart(t *testing.T) {
	s := serveAt(t, "127.0.0.1:0")
	address := strings.TrimPrefix(s.URL, "http://")
	b := browse(t, s.URL+"/sandbox/")
	b.press("A service files a document")
	b.shows("#result", "Response: 201")

	must(0, s.Close(t.Context()))
	b.shows("#banners", "Cannot reach the server")
	s = serveAt(t, address)
	b.shows("#result", "Out of date. The server has restarted")
	b.lacks("body", "Cannot reach")

	b.shows("#scenarios", "An endpoint not granted")
	must(0, s.Close(t.Context()))
	b.press("An endpoint not granted")
	b.lacks("#result", "201")
	b.shows("#result", "The server did not answer")
	b.inspectBothWidths("down", "header")

	b.open("calls")
	b.shows("#calls", "Waiting for the server")
	s = serveAt(t, address)
	b.shows("#calls", "No calls yet")
	response, err := http.DefaultClient.Do(must(http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+"/claims", nil)))
	must(0, err)
	must(0, response.Body.Close())
	b.shows("#call-rows", "401 credentials_missing")

	for view, text := range map[string]string{"access": "cc:107", "data": "cc:107"} {
		must(0, s.Close(t.Context()))
		b.open(view)
		b.shows("#banners", "Cannot reach the server")
		s = serveAt(t, address)
		b.shows("#"+view, text)
		b.lacks("body", "Cannot reach")
	}
}

func TestConsoleResultBelongsToItsRequest(t *testing.T) {
	s := start(t)
	b := browse(t, s.URL+"/sandbox/")
	b.shows("#scenarios", "A service files a document")
	b.choose("#persona", "client:"+fullAccess)
	b.choose("#method", "POST")
	b.enter("#path", "/rest/claim/v1/claims/cc:103/notes")
	b.enter("#body", envelope(`{"body":"x"}`))
	b.click("#send")
	b.shows("#result", "Response: 201")
	sent := len(s.Calls())
	b.eval(`(send => { send.click(); send.click() })(document.querySelector("#send"))`)
	b.shows("#result", "Response: 201")
	equal(t, "calls for two quick clicks", len(s.Calls())-sent, 1)
	b.eval(`(click => {
		Object.defineProperty(click, "timeStamp", {value: 0}); // however slow this machine is
		document.querySelector("#send").dispatchEvent(click);
	})(new MouseEvent("click", {detail: 2, cancelable: true}))`)
	b.shows("#result", "Response: 201")
	equal(t, "calls after a double click that outlasts the call", len(s.Calls())-sent, 1)

	b.choose("#method", "GET")
	b.shows("#result", "The form has changed")
	b.enter("#path", "/rest/claim/v1/claims/100%"+kb.Enter)
	b.shows("#result", "Response: 400")
	b.shows("#result-title", "GET /rest/claim/v1/claims/100%")
	b.lacks("#result", "The form has changed")
	b.enter("#path", "/oauth2/default/v1/authorize"+kb.Enter)
	b.shows("#response", "<!DOCTYPE html>")
	b.inspectBothWidths("html", "#result")

	s.call("", "POST /sandbox/faults", `{"path":"/claim/v1/claims","delay":"20s"}`, 200)
	b.shows("#faults", "/claim/v1/claims waits 20s")
	b.press("An endpoint not granted")
	b.shows("#faults", "fired: 1")
	b.shows("#result", "Waiting for the server")
	b.lacks("#result", "Response")
	b.inspectBothWidths("waiting", "header")
	s.call("", "POST /sandbox/reset", "", 200)
	b.shows("#result", "Response: 503")
	b.lacks("#banners", "faults")

	s.call("", "POST /sandbox/faults", `{"path":"/claim/v1/claims","drop":"before"}`, 200)
	b.press("Send")
	b.shows("#result .badge", "dropped before it ran")
}

func TestConsoleShowsARoleFileThatDidNotLoad(t *testing.T) {
	folder := t.TempDir()
	const valid = "endpoints: [{endpoint: /claim/v1/claims, methods: [GET]}]\n"
	file := writeFile(filepath.Join(folder, "Clerk.role.yaml"), valid)
	s := start(t, func(c *sandbox.Config) { c.RolesDir = folder })
	b := browse(t, s.URL+"/sandbox/")
	b.shows("#persona", "Clerk")
	b.press("Send")
	b.shows("#result", "Response: 200")

	writeFile(file, valid+"accessibleFields:\n  Claim:\n    edits: [description]\n")
	for _, view := range []string{"token", "data", "calls", "try", "access"} {
		b.open(view)
		b.shows("#roles-error", "Clerk.role.yaml:4")
		b.shows("#roles-error", "the earlier roles still apply")
	}
	const cell = `[aria-label^="Clerk: GET /claim/v1/claims:"]`
	b.shows(cell, "✓")
	b.inspectBothWidths("role-error", "header")

	writeFile(file, strings.Replace(valid, "GET", "POST", 1))
	b.shows(cell, "403")
	b.lacks("#banners", "role")
	b.open("try")
	b.shows("#result", "Out of date. The roles have changed")
}

func TestConsoleFollowsTheData(t *testing.T) {
	s := start(t)
	token := s.Token(sandboxtest.TokenRequest{User: "su"})
	b := browse(t, s.URL+"/sandbox/#data?record=Claim&id=cc:101")
	const notes = `#record-children [data-type="Note"] `
	b.shows("#view-result .badge", "200")
	b.click(notes + "summary")
	b.shows(notes, "cc:501")
	s.call(token, "POST /claims/cc:101/notes", envelope(`{"body":"x","subject":"Photos arrived"}`), 201)
	b.shows(notes+"summary", "Note 2")
	b.shows(notes, "Photos arrived")
	b.shows(`#types [data-type="Note"]`, "2")
	b.shows("#view-result", "Out of date. The data has changed")
	b.inspectBothWidths("data-changed", "#record")
	b.open("data")
	b.lacks("#view-result", "Out of date")
	b.shows("#view-result .badge", "200")
	b.do(chromedp.Reload())
	b.shows("#record-title", "Claim cc:101")

	b.open("try")
	suggested := func(part string) string { return `document.querySelector('#served-paths [value*="` + part + `"]')` }
	b.holds(suggested("/notes/cc:501") + " !== null")
	equal(t, "a path without a record", b.eval(suggested("/check-sets/")), "null")
	s.call(token, "DELETE /notes/cc:501", "", 204)
	b.holds(suggested("/notes/cc:501") + " === null && " + suggested("/common/v1/notes/") + " !== null")
}
