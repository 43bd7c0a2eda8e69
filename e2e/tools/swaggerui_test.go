package tools

import (
	"testing"

	"github.com/chromedp/chromedp"
)

func TestSwaggerUICallsAsALoadedRole(t *testing.T) {
	s := startMarina(t)
	b := browse(t, s.URL+"/sandbox/")
	b.shows("#persona", "Marina")
	b.eval(`navigator.clipboard.writeText = async (text) => { window.copied = text }`)
	b.press("Copy token")
	b.shows("#notice", "A token for Marina was copied")
	token := b.eval("window.copied")

	b.do(chromedp.Navigate(s.URL + "/resources/swagger-ui/"))
	b.click(".auth-wrapper .authorize")
	b.shows(".modal-ux", "cloudapi token --role NAME")
	equal(t, "the sign-in scopes", b.eval(`[...document.querySelectorAll(".scopes input")].map(e => e.dataset.value)`), "openid")
	b.enter("#client_id_clientCredentials", documentManager)
	b.enter("#client_secret_clientCredentials", "wrong")
	b.click(`[aria-label="Apply given OAuth2 credentials"]`)
	b.shows(".modal-ux .errors", "invalid_client")
	b.inspect("swagger-wrong-secret")
	b.enter("#auth-bearer-value", token)
	b.eval(`document.querySelector("#auth-bearer-value").closest("form").querySelector("button.authorize").click()`)
	b.shows(".modal-ux", "Authorized")
	b.lacks("body", "invalid_client")
	b.click(".close-modal")

	b.eval(`(select => {
		select.value = [...select.options].find(option => option.value.includes("/boat/")).value;
		select.dispatchEvent(new Event("change", {bubbles: true}));
	})(document.querySelector(".topbar select"))`)
	b.shows(".opblock-summary-path", "/boats")
	b.click(".opblock-get .opblock-summary-control")
	b.click(".try-out__btn")
	b.click(".execute")
	b.shows(".live-responses-table", `"count"`)
	last := s.Calls()[len(s.Calls())-1]
	equal(t, "the call", []any{last.Path, last.Status}, []any{"/rest/boat/v1/boats", 200})
}
