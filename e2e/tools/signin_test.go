package tools

import (
	"testing"

	"github.com/chromedp/cdproto/target"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestRaySignsInFromSwaggerUIAndListsHisClaims(t *testing.T) {
	s := start(t)
	signInFromSwaggerUI(t, s.URL)
	last := s.Calls()[len(s.Calls())-1]
	equal(t, "the call", []any{last.User, last.ClientID, last.Status}, []any{"ray", "acme_webapp", 200})
}

func TestSwaggerUIAndTheConsoleWorkBelowAnInstance(t *testing.T) {
	s := start(t)
	s.call("", "POST /sandbox/instances", `{"id":"kim"}`, 200)
	signInFromSwaggerUI(t, s.URL+"/instances/kim")

	b := browse(t, s.URL+"/instances/kim")
	b.press("A user signs in")
	b.shows("#result", "clientId=acme_webapp user=ray")
	b.press("Anybody opens an account")
	b.shows("#result", "GW-Access-Token, in the response")
	b.click(`nav a[href="#calls"]`)
	b.shows("#calls", "/rest/claim/v1/claims")
	equal(t, "the calls of the server itself", len(s.Calls()), 0)
}

func signInFromSwaggerUI(t *testing.T, url string) {
	b := browse(t, url+"/resources/swagger-ui/")
	b.click(".auth-wrapper .authorize")
	b.enter("#client_id_authorizationCode", "acme_webapp")
	b.eval(`document.querySelector("#client_id_authorizationCode").closest(".auth-container").id = "sign-in"`)
	opened := chromedp.WaitNewTarget(b.ctx, func(info *target.Info) bool { return info.Type == "page" })
	b.click(`#sign-in [aria-label="Apply given OAuth2 credentials"]`)

	ctx, cancel := chromedp.NewContext(b.ctx, chromedp.WithTargetID(<-opened))
	defer cancel()
	hub := browser{t, ctx}
	hub.enter("#username", "ray ") // as a phone's keyboard types it
	hub.enter("#password", "guess"+kb.Enter)
	hub.do(chromedp.WaitVisible(chromedp.CSS(".error")))
	hub.inspectBothWidths("sign-in", "header")
	hub.enter("#password", secret)
	hub.eval(`setTimeout(() => document.querySelector("button").click())`) // the window closes itself

	b.shows(".modal-ux", "Authorized")
	b.click(".close-modal")
	const operation = "#operations-Claim-listClaims "
	b.click(operation + ".opblock-summary-control")
	b.click(operation + ".try-out__btn")
	b.click(operation + ".execute")
	b.shows(operation+".live-responses-table", `"count": 2`)
}

func TestConsoleShowsASignInAndAnAnonymousUser(t *testing.T) {
	b := browse(t, behindProxy(t, start(t))+"/sandbox/")
	b.press("A user signs in")
	b.shows("#result", "ID token, which is not for the API")
	b.shows("#result", "clientId=acme_webapp user=ray")
	b.shows("#response", "PA-1001")
	b.inspect("try-sign-in")

	b.press("Anybody opens an account")
	b.shows("#result", "GW-Access-Token, in the response")
	b.press("An anonymous user's accounts")
	b.shows("#result", "Caller: anonymous user")
	b.shows("#response", `"count": 1`)
	b.inspect("try-anonymous")
}
