package tools

import (
	"encoding/base64"
	"testing"
)

// tenantToken is a service's token that no key of this server has signed.
func tenantToken(role string) string {
	encode := func(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }
	claims := map[string]any{"sub": markup, "cid": markup, "exp": 4102444800, "scp": []string{"pc.service", "scp.pc." + role}}
	return encode(`{"alg":"RS256","kid":"tenant"}`) + "." + encode(asJSON(claims)) + "." + encode("a tenant's signature")
}

func TestConsoleExplainsAnUnverifiedToken(t *testing.T) {
	s := startMarina(t)
	b := browse(t, s.URL+"/sandbox/#token")
	token := tenantToken("Marina")
	b.enter("#token-text", "Bearer "+token)
	b.enter("#token-path", "https://tenant.example/rest/boat/v1/boats")
	b.press("Explain")
	b.shows("#token-verdict .badge", "yes, as far as roles decide")
	b.shows("#token-result .notChecked", "Resource access")
	b.inspect("token")

	b.choose("#token-method", "DELETE")
	equal(t, "the answer to the earlier question", b.eval(`document.querySelector("#token-result").innerText`), "")
	b.press("Explain")
	b.shows("#token-verdict .refused", "no")
	b.inspect("token-refused")

	equal(t, "recorded calls", len(s.Calls()), 0)
	elsewhere := `[location.href, document.cookie, document.documentElement.outerHTML, ...performance.getEntries().map(e => e.name)].join()`
	equal(t, "the token is outside its field", b.eval(elsewhere+".includes("+asJSON(token)+")"), "false")
	equal(t, "stored items", b.eval("localStorage.length + sessionStorage.length"), "0")
	b.press("Clear")
	equal(t, "the field", b.eval(`document.querySelector("#token-text").value`), "")
}

func TestConsoleCannotTellForATokenWithoutOwnRoles(t *testing.T) {
	b := browse(t, start(t).URL+"/sandbox/#token")
	b.enter("#token-text", tenantToken(fullAccess))
	b.enter("#token-path", "/rest/claim/v1/claims")
	b.press("Explain")
	b.shows("#token-verdict .badge", "cannot tell")

	b.choose("#token-method", "POST")
	b.enter("#token-body", "{")
	b.press("Explain")
	b.shows("#token-result", "The body is not valid JSON")
}
