package tools

import (
	"context"
	"flag"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

var screenshots = flag.String("screenshots", "", "a `folder` in which the browser tests save what they see")

const markup = `<img src=x onerror="window.ran=true">`

type browser struct {
	t   *testing.T
	ctx context.Context
}

// browse opens a page in a browser that can connect only to loopback.
func browse(t *testing.T, url string) browser {
	var program string
	for _, name := range []string{"google-chrome", "chromium-browser", "chromium"} {
		if found, err := exec.LookPath(name); err == nil {
			program = found
		}
	}
	if program == "" && os.Getenv("CLOUDAPI_TEST_NEEDS_BROWSER") != "" {
		t.Fatal("there is no chromium on PATH, and CLOUDAPI_TEST_NEEDS_BROWSER requires it")
	} else if program == "" {
		t.Skip("there is no chromium or google-chrome on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := browser{t, ctx}
	t.Cleanup(b.logPageIfFailed)
	b.do(chromedp.EmulateViewport(1366, 860), chromedp.Navigate(url))
	return b
}

func (b browser) logPageIfFailed() {
	if !b.t.Failed() {
		return
	}
	text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("location.href + '\\n' + document.body.innerText.slice(0, 4000)"))
	b.t.Log("the page shows:", text)
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b browser) eval(expression string) string {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		b.t.Fatal(err)
	}
	return value
}

func (b browser) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b browser) enter(selector, text string) {
	b.t.Helper()
	b.do(chromedp.WaitVisible(chromedp.CSS(selector)))
	b.eval("document.querySelector(" + asJSON(selector) + ").value = ''")
	b.do(chromedp.SendKeys(chromedp.CSS(selector), text))
}

// shows waits until the elements that match hold a text.
func (b browser) shows(selector, text string) {
	b.t.Helper()
	eventually(b.t, selector+" shows "+text, func() bool { return strings.Contains(b.textOf(selector), text) })
}

// lacks waits until the elements that match do not hold a text.
func (b browser) lacks(selector, text string) {
	b.t.Helper()
	eventually(b.t, selector+" lacks "+text, func() bool { return !strings.Contains(b.textOf(selector), text) })
}

func (b browser) textOf(selector string) string {
	b.t.Helper()
	return b.eval("[...document.querySelectorAll(" + asJSON(selector) + ")].map(e => e.innerText).join(' ')")
}

// press activates the button with this text from the keyboard.
func (b browser) press(label string) {
	b.t.Helper()
	b.shows("button", label)
	b.eval("[...document.querySelectorAll('button')].findLast(e => e.innerText.trim() === " + asJSON(label) + ").focus()")
	b.do(chromedp.KeyEvent(kb.Enter))
}

// inspect checks the rules that apply to every view, in both colour schemes.
func (b browser) inspect(view string) {
	b.t.Helper()
	equal(b.t, view+": markup ran, or became an element", b.eval(`window.ran || document.querySelectorAll('img[src=x]').length`), "0")
	equal(b.t, view+": the page is wider than a laptop", b.eval("document.documentElement.scrollWidth > innerWidth"), "false")
	equal(b.t, view+": outside assets", b.eval("performance.getEntriesByType('resource').map(e => e.name).filter(n => !n.startsWith(location.origin))"), "")
	for _, scheme := range []string{"dark", "light"} {
		must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
		}))
		if *screenshots != "" {
			writeFile(filepath.Join(*screenshots, view+"-"+scheme+".png"), string(must(chromedp.Run(b.ctx, chromedp.CaptureScreenshot()))))
		}
	}
}

func TestConsoleTryACall(t *testing.T) {
	s := start(t)
	b := browse(t, s.URL)
	for _, scenario := range [][3]string{
		{"A service files a document", "201", ""}, {"An endpoint not granted", "403", "endpoint"}, {"No credentials", "401", "endpoint"},
		{"A masked tax ID", "200", ""}, {"A field not editable", "403", "fieldsIn"}, {"A policyholder's claims", "200", ""},
		{"A method not granted", "403", "endpoint"}, {"Somebody else's claim", "404", "resource"}, {"A vendor cannot write", "403", "resource"},
		{"A portal, for a policyholder", "200", ""}, {"A missing permission", "403", "rules"}, {"A payment over the limit", "201", ""},
		{"Both sides must allow it", "403", "endpoint"},
	} {
		b.press(scenario[0])
		b.shows("#result", "Response: "+scenario[1])
		equal(t, scenario[0], b.eval("document.querySelector('.steps .refused')?.dataset.stage ?? ''"), scenario[2])
	}
	b.shows("#result", `"pc_username": "ann"`)
	b.inspect("try-refused")

	b.press("A composite")
	b.shows(`.part[data-place="requests[2]"] summary`, "200")
	b.press("A claim with its reporter")
	b.shows("#response", "Okoro")
	b.press("A part is refused")
	b.shows(`.part[open][data-place="included.Note[0]"] .refused`, "POST /claim/v1/claims/*/notes")
	b.shows("#result", "parts=2")
	b.inspect("try-parts")

	b.press("Most fields hidden")
	b.shows("#hidden-fields", "faultRating")
	equal(t, "leniencies", b.eval("document.querySelectorAll('#result .lenient').length"), "0")
	b.shows("#result", `sub=acme_externalbillingapp clientId=acme_externalbillingapp user=""`)
	b.shows("#result", `"scp.pc.acme_externalbillingapp"`)
	b.inspect("try")
	b.enter("#path", "/claims/cc:101"+kb.Enter)
	b.shows("#result .lenient", "short_path")

	b.press("A service files a document")
	b.shows("#result", "Response: 201")
	b.enter("#body", envelope(strings.Replace(letter, `"Letter"`, asJSON(markup+"'$(x)"), 1)))
	b.press("Send")
	b.shows("#response", "onerror")
	b.inspect("try-markup")
	if _, err := exec.LookPath("curl"); err == nil {
		asCurl := b.eval("[...document.querySelectorAll('pre')].find(e => e.innerText.startsWith('curl')).innerText")
		contains(t, string(must(exec.Command("sh", "-c", asCurl).Output())), `ran=true\">'$(x)"`)
	}
}

func TestConsoleWhoCanDoWhat(t *testing.T) {
	s := start(t)
	b := browse(t, s.URL+"/sandbox/#access")
	b.shows("#claims-grid", "cc:107")
	cells := func(grid, caller string) string {
		return b.eval(`[...document.querySelectorAll('` + grid + ` [aria-label^="` + caller + `:"]')].map(e => e.innerText).join(' ')`)
	}
	equal(t, "ray's claims", cells("#claims-grid", "ray"), "✓ ✓ 404 404 404 404 404")
	equal(t, "the document manager's operations", strings.Count(cells("#endpoints-grid", documentManager), "✓"), 2)
	b.inspect("access")

	b.eval(`document.querySelector('[aria-label^="ray: GET /rest/claim/v1/claims/cc:102"]').focus()`)
	b.do(chromedp.KeyEvent(kb.ArrowDown), chromedp.KeyEvent(kb.Enter))
	b.shows("#why[open]", "ray: GET /rest/claim/v1/claims/cc:103")
	b.shows("#why .refused", "The record exists")
	b.inspect("access-why")

	b.click("#why-close")
	b.eval(`(select => { select.value = "Claim"; select.dispatchEvent(new Event("change")) })(document.querySelector("#access-type"))`)
	b.shows("#fields-grid", "faultRating internal")
	cell := func(caller, field string) string {
		return `#fields-grid [aria-label^="` + caller + `: Claim.` + field + `:"]`
	}
	b.shows(cell("ray", "faultRating"), "–")
	b.shows(cell("ann", "faultRating"), "V E")
	b.eval(`document.querySelector("#fields-grid").scrollIntoView()`)
	b.inspect("access-fields")
	b.click(cell("sam", "insuredTaxId"))
	b.shows("#why[open]", "edit: Claims_Supervisor.role.yaml:5")
}

func TestConsoleCallsBehindAControlToken(t *testing.T) {
	s := start(t, func(c *sandbox.Config) { c.ControlToken = "t0ken" })
	b := browse(t, s.URL+"/sandbox/#calls")
	b.enter("#control-token", "t0ken"+kb.Enter)
	b.shows("#calls-count", "No calls yet")

	s.call(s.tokenOf(documentManager), "GET /documents", "", 200)
	s.call(s.Token(sandboxtest.TokenRequest{User: "ray"}), "GET /claims/cc:103", "", 404)
	claims := map[string]any{"sub": markup, "cid": markup, "scp": []string{"scp.pc." + markup}}
	s.call(s.Token(sandboxtest.TokenRequest{Client: fullAccess, Claims: claims}), "GET /claims/"+markup, "", 403)
	b.shows("#call-rows", markup)
	b.inspect("calls")

	b.enter("#filter", "403 img")
	b.shows("#calls-count", "1 of the last 3")
	b.click("#call-rows tr:not([hidden]) button")
	b.shows("#why[open]", "Not found: "+markup)
	b.inspect("calls-why")

	s.call(s.tokenOf(fullAccess), "POST /composite", `{"selections":[{"uri":`+asJSON("/claims/"+markup)+`}]}`, 200)
	b.click("#why-close")
	b.enter("#filter", "composite")
	b.shows("#call-rows tr:not([hidden])", "1 part")
	b.click("#call-rows tr:not([hidden]) button")
	b.shows("#why[open] .part[open] summary", markup)
	b.inspect("calls-parts")
}

func TestSwaggerUIAuthorizesAndTriesACall(t *testing.T) {
	s := start(t)
	s.call(s.tokenOf(fullAccess), "PATCH /documents/cc:201", envelope(`{"name":`+asJSON(markup)+`}`), 200)
	b := browse(t, behindProxy(t, s)+"/resources/swagger-ui/?urls.primaryName=Common+API")
	b.click(".auth-wrapper .authorize")
	b.enter("#client_id_clientCredentials", documentManager)
	b.enter("#client_secret_clientCredentials", secret)
	b.click(`[aria-label="Apply given OAuth2 credentials"]`)
	b.shows(".modal-ux", "Authorized")
	b.click(".close-modal")

	const operation = "#operations-Document-listDocuments "
	b.click(operation + ".opblock-summary-control")
	b.click(operation + ".try-out__btn")
	b.click(operation + ".execute")
	b.shows(operation+".live-responses-table", "onerror")
	b.inspect("swagger")
	last := s.Calls()[len(s.Calls())-1]
	equal(t, "the call", []any{last.ClientID, last.Path, last.Status}, []any{documentManager, "/rest/common/v1/documents", 200})
}

// behindProxy serves a server under the path /team/a, and nothing else.
func behindProxy(t *testing.T, s server) string {
	proxy := httptest.NewServer(http.StripPrefix("/team/a", httputil.NewSingleHostReverseProxy(must(url.Parse(s.URL)))))
	t.Cleanup(proxy.Close)
	return proxy.URL + "/team/a"
}

func TestTheConsoleOfAStrictServerBehindAProxy(t *testing.T) {
	b := browse(t, behindProxy(t, start(t, sandboxtest.WithStrict()))+"/sandbox/")
	b.press("A masked tax ID")
	b.shows("#response", "***-**-6789")
	b.press("A policy, by the insured's name")
	b.shows("#response", "PA-1001")
	b.press("A user signs in")
	b.shows("#result", "user=ray")
	b.choose("#persona", "client:"+documentManager)
	b.enter("#path", "/rest/common/v1/documents"+kb.Enter)
	b.shows("#result .lenient", "Lenient, documents_collection: A tenant lists")
	b.shows("#result", "404 strict")
	b.inspect("strict")
	b.click(`nav a[href="#access"]`)
	b.shows("#claims-grid", "✓")
}
