package tools

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func withDefinitionsIn(folder string) sandboxtest.Option {
	return sandboxtest.WithDefinitions(must(sandbox.LoadDefinitions(os.DirFS(folder), sandbox.DefinitionOptions{})))
}

func startMarina(t *testing.T) server {
	return start(t, sandboxtest.WithRoles(os.DirFS("../../docs/examples/roles")), withDefinitionsIn("../../docs/examples/definitions"))
}

func (b browser) choose(selector, value string) {
	b.t.Helper()
	b.eval(`(select => {
		select.value = ` + asJSON(value) + `;
		for (const name of ["input", "change"]) select.dispatchEvent(new Event(name, {bubbles: true}));
	})(document.querySelector(` + asJSON(selector) + `))`)
}

// holds waits until a JavaScript condition is true.
func (b browser) holds(condition string) {
	b.t.Helper()
	eventually(b.t, condition, func() bool { return b.eval(condition) == "true" })
}

func TestConsoleOffersALoadedRole(t *testing.T) {
	b := browse(t, startMarina(t).URL+"/sandbox/")
	b.shows("#scenarios", "No credentials")
	b.do(chromedp.KeyEvent(kb.Tab), chromedp.KeyEvent(kb.Enter))
	equal(t, "the skip link's target", b.eval("document.activeElement.id"), "persona")
	equal(t, "the first caller", b.eval("document.activeElement.value"), "role:Marina")
	b.holds(`document.querySelector('#served-paths [value="/rest/boat/v1/boats"]') !== null`)
	b.choose("#method", "POST")
	contains(t, b.eval("document.querySelector('#body').value"), `"name": "Example"`)
	b.press("Send")
	b.shows("#result", "Response: 201")
	b.inspect("role")

	b.enter("#body", "my own text")
	b.enter("#path", "/rest/claim/v1/claims")
	equal(t, "a typed body", b.eval("document.querySelector('#body').value"), "my own text")

	b.click(`nav a[href="#access"]`)
	b.shows(`#endpoints-grid [aria-label="Marina: GET /boat/v1/boats: the operation is granted"]`, "✓")
	b.shows("#endpoints-grid tbody tr:first-child", "/boat/v1/boats")
	b.click("#columns summary")
	b.inspect("role-access")
	b.press("Your roles")
	b.holds(`document.querySelectorAll("#endpoints-grid thead th[scope]").length === 1`)
	b.click(`#columns [value="user:ray"]`)
	b.shows("#endpoints-grid thead th[scope]", "Marina role ray")
}

func TestConsoleGridHasEveryLoadedRole(t *testing.T) {
	files := fstest.MapFS{}
	names := []string{fullAccess, "With Space", "<b>x,y"}
	for i := range 45 {
		names = append(names, fmt.Sprint("integration_role_", i))
	}
	for _, name := range names {
		files[name+".role.yaml"] = &fstest.MapFile{Data: []byte("endpoints: [{endpoint: /claim/v1/claims, methods: [GET]}]")}
	}
	b := browse(t, start(t, sandboxtest.WithRoles(files)).URL+"/sandbox/#access")
	b.shows("#endpoints-grid thead", "unauthenticated")
	b.inspect("many-roles")
	b.click("#columns summary")
	b.press("Your roles")
	b.holds(fmt.Sprint(`document.querySelectorAll("#endpoints-grid thead th[scope]").length === `, len(names)))
	allowed := b.eval(`document.querySelectorAll('#endpoints-grid [aria-label$="GET /claim/v1/claims: the operation is granted"]').length`)
	equal(t, "allowed cells", allowed, fmt.Sprint(len(names)))
}

func TestConsoleOffersOnlyScenariosThatWork(t *testing.T) {
	refusals := map[string]string{
		"An endpoint not granted": "403", "A method not granted": "403", "No credentials": "401", "A field not editable": "403",
		"Somebody else's claim": "404", "A vendor cannot write": "403", "Both sides must allow it": "403", "A part is refused": "403",
		"A missing permission": "403",
	}
	loaded := withDefinitionsIn("../testdata/definitions/swagger")
	for name, setup := range map[string]struct {
		options []sandboxtest.Option
		atLeast int
	}{
		"default":    {nil, 21},
		"refuse all": {[]sandboxtest.Option{refuseAll}, 17},
		"loaded":     {[]sandboxtest.Option{loaded}, 17},
	} {
		t.Run(name, func(t *testing.T) {
			s := start(t, setup.options...)
			b := browse(t, s.URL+"/sandbox/")
			b.shows("#scenarios", "No credentials")
			titles := strings.Split(b.eval(`[...document.querySelectorAll("#scenarios button")].map(e => e.innerText).join("|")`), "|")
			if len(titles) < setup.atLeast {
				t.Errorf("only %d scenarios are offered: %q", len(titles), titles)
			}
			for _, title := range titles {
				b.eval(`document.querySelector("#result").replaceChildren()`)
				b.press(title)
				b.shows("#result", "Response: ")
				calls := s.Calls()
				last := calls[len(calls)-1]
				if status, isRefusal := refusals[title]; isRefusal {
					equal(t, title, fmt.Sprint(last.Status), status)
				} else {
					equal(t, title, last.Reason, "")
				}
				equal(t, title+" uses a short path", slices.Contains(last.Lenient, "short_path"), false)
			}
		})
	}
}

func TestConsoleBodiesHaveTheRequiredFields(t *testing.T) {
	for _, s := range []server{start(t), start(t, withDefinitionsIn("../testdata/definitions/swagger"))} {
		var served struct {
			Endpoints []struct {
				Example string
				Bodies  map[string]string
			}
		}
		must(0, json.Unmarshal([]byte(s.call("", "GET /sandbox/endpoints", "", 200)), &served))
		accepted := 0
		for _, endpoint := range served.Endpoints {
			for method, body := range endpoint.Bodies {
				question := fmt.Sprintf(`{"user":"su","method":%q,"path":%q,"body":%s}`, method, endpoint.Example, body)
				var why struct{ Reason, Message string }
				must(0, json.Unmarshal([]byte(s.call("", "POST /sandbox/explain", question, 200)), &why))
				if why.Reason == "" {
					accepted++
				}
				if strings.Contains(why.Message, "is required") || strings.Contains(why.Message, "must be a") {
					t.Errorf("%s %s with %s: %s", method, endpoint.Example, body, why.Message)
				}
			}
		}
		if accepted < 20 {
			t.Errorf("only %d bodies were accepted", accepted)
		}
	}
}

func TestConsoleOnAPhone(t *testing.T) {
	b := browse(t, startMarina(t).URL+"/sandbox/")
	b.do(chromedp.EmulateViewport(390, 844))
	b.shows("#scenarios", "Most fields hidden")
	b.inspect("phone")
	b.press("Most fields hidden")
	b.shows("#result", "Response: 200")
	b.holds(`(top => top >= 0 && top < 100)(document.querySelector("#result").getBoundingClientRect().top)`)
	b.inspect("phone-result")

	b.click(`nav a[href="#access"]`)
	b.shows("#endpoints-grid", "Marina")
	b.holds(`(area => area.scrollWidth > area.clientWidth)(document.querySelector("#endpoints-grid").parentElement)`)
	b.holds(`[...document.querySelectorAll(".grid .unbroken")].every(e => e.getClientRects().length === 1)`)
	b.eval(`document.querySelector("#grids").scrollIntoView()`)
	b.inspect("phone-access")
	b.click(`nav a[href="#calls"]`)
	b.shows("#call-rows", "acme_externalbillingapp")
	b.inspect("phone-calls")
	b.click(`nav a[href="#token"]`)
	b.shows("#token", "Access token")
	b.inspect("phone-token")
}
