package tools

import (
	"bytes"
	"os"
	"testing"
	"testing/fstest"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestTheConsoleWith650Paths(t *testing.T) {
	const odd = "<img src=x onerror=alert(1)>"
	files := fstest.MapFS{"odd": {Data: rig.NewSwagger("/odd/v1").Type("T", rig.Object{odd: rig.Text(nil)}).Collection("/"+odd, "T", "get").JSON()}}
	files["odd"].Data = bytes.ReplaceAll(files["odd"].Data, []byte(`"childResourceType": "T"`), []byte(`"childResourceType": "`+odd+`"`))
	for name, text := range rig.LargeTenant(10) {
		files[name] = &fstest.MapFile{Data: text}
	}
	s := start(t, sandboxtest.WithDefinitions(must(sandbox.LoadDefinitions(files, sandbox.DefinitionOptions{}))),
		sandboxtest.WithRoles(fstest.MapFS{"Large.role.yaml": {Data: rig.LargeRole(6, 10)}}), sandboxtest.WithClient("my_service", "Large"))
	b := browse(t, s.URL+"/sandbox/#access")
	choose := func(selector, value string) {
		b.eval(`(select => { select.value = ` + asJSON(value) + `; select.dispatchEvent(new Event("change")) })(document.querySelector("` + selector + `"))`)
	}
	b.shows("#endpoints-grid caption", "The first 120 of 1")
	choose("#access-api", "/api3/v1")
	b.shows("#endpoints-grid caption", "of 143 operations")
	choose("#access-type", "Thing3_4Part")
	b.shows("#endpoints-grid caption", "Operations: 5.")
	b.inspect("access-loaded")
	b.enter("#access-text", "patch parts")
	b.shows("#endpoints-grid caption", "Operations: 1.")
	b.click(`#endpoints-grid [aria-label^="my_service:"]`)
	b.shows("#why[open] .refused", "Large.role.yaml")
	b.click("#why-close")

	b.enter("#access-text", "img")
	choose("#access-api", "")
	choose("#access-type", odd)
	b.shows("#endpoints-grid tbody", "onerror")
	b.inspect("access-markup")
}

func TestSwaggerUITriesALoadedAPIOnThisServer(t *testing.T) {
	s := start(t, sandboxtest.WithRoles(os.DirFS("../../docs/examples/roles")), sandboxtest.WithClient("marina", "Marina"),
		sandboxtest.WithDefinitions(must(sandbox.LoadDefinitions(os.DirFS("../../docs/examples/definitions"), sandbox.DefinitionOptions{}))))
	b := browse(t, behindProxy(t, s)+"/resources/swagger-ui/?urls.primaryName=Boat+API")
	b.click(".auth-wrapper .authorize")
	b.enter("#client_id_application", "marina")
	b.enter("#client_secret_application", secret)
	b.click(`[aria-label="Apply given OAuth2 credentials"]`)
	b.shows(".modal-ux", "Authorized")
	b.click(".close-modal")
	const operation = "#operations-default-get_boats "
	b.click(operation + ".opblock-summary-control")
	b.click(operation + ".try-out__btn")
	b.click(operation + ".execute")
	b.shows(operation+".live-responses-table", `"count": 0`)
	last := s.Calls()[len(s.Calls())-1]
	equal(t, "the call", []any{last.ClientID, last.Path}, []any{"marina", "/rest/boat/v1/boats"})
}
