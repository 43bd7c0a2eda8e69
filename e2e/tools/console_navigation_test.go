package tools

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestConsoleKeepsItsStateInTheURL(t *testing.T) {
	s := start(t, withDefinitionsIn("../testdata/definitions/swagger"))
	token := s.Token(sandboxtest.TokenRequest{User: "su"})
	for range 25 {
		s.call(token, "POST /rest/claim/v1/claims/cc:101/notes", envelope(`{"body":"x"}`), 201)
	}
	s.call("", "POST /sandbox/instances", `{"id":"kim"}`, 200)
	b := browse(t, s.URL+"/instances/kim/sandbox/#data")
	b.shows("#instance", "instance kim")
	b.shows("#types", "Note")
	b.click(`#types [data-type="Note"]`)
	b.press("Next")
	b.shows("#records .pager", "26 to 26")
	b.click("#records .picks button")
	b.shows("#view-result .badge", "200")
	b.do(chromedp.Reload())
	b.shows("#records .pager", "26 to 26")
	b.shows("#record-title", "Note")
	b.eval("history.back()")
	b.shows("#no-record:not([hidden])", "Select a record")

	b.open("access")
	b.shows("#claims-grid", "cc:107")
	b.click("#columns summary")
	b.press("None")
	b.click(`#columns [value="user:ray"]`)
	b.enter("#access-text", "/claim/v1/claims/{claimId}/notes")
	b.do(chromedp.Reload())
	b.shows("#endpoints-grid", "notes")
	b.lacks("#endpoints-grid", "contacts")
	equal(t, "the columns", b.textOf("#endpoints-grid thead th[scope]"), "ray")
	b.click("#endpoints-grid button")
	b.shows("#why[open]", "ray: GET")
	b.eval("history.back()")
	b.holds(`!document.querySelector("#why").open && !document.querySelector("#data").hidden`)

	s.call("", "DELETE /sandbox/instances/kim", "", 200)
	b.shows("#connection", "kim")
}

func TestConsoleKeepsTheChosenPathOfARecord(t *testing.T) {
	b := browse(t, start(t).URL+"/sandbox/#data?type=Document&record=Document&id=cc:201")
	b.shows("#view-result .badge", "200")
	other := b.eval(`document.querySelector("#view-path").options[1].value`)
	b.choose("#view-path", other)
	b.enter("#record-id", "cc:203"+kb.Enter)
	b.shows("#view-result pre", `"id": "cc:203"`)
	equal(t, "the chosen path", b.eval(`document.querySelector("#view-path").selectedIndex`), "1")
}

func TestConsoleCallsAndDialogsOnAPhone(t *testing.T) {
	s := start(t, func(c *sandbox.Config) { c.ControlToken = "t0ken" })
	s.call(s.tokenOf(documentManager), "GET /rest/claim/v1/claims/cc:101/documents/cc:201/content", "", 403)
	b := browse(t, s.URL+"/sandbox/#calls")
	b.do(chromedp.EmulateViewport(390, 600))
	b.enter("#control-token", "wrong"+kb.Enter)
	b.shows("#unlock[open]", "That token was refused")
	b.do(chromedp.SendKeys(chromedp.CSS("#control-token"), "t0ken"+kb.Enter))
	b.shows("#call-rows", documentManager)
	b.holds(`[...document.querySelectorAll("#call-rows td")].every(cell => cell.getBoundingClientRect().right <= innerWidth)`)
	b.click("#call-rows button")
	b.shows("#why", "correlationId=")
	b.eval(`document.querySelector("#why").scrollTop = 9999`)
	b.holds(`(box => box.top >= 0 && box.height < 40)(document.querySelector("#why-close").getBoundingClientRect())`)
	b.inspect("phone-dialog")
}
