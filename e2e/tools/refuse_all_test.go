package tools

import (
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
)

func refuseAll(c *sandbox.Config) { c.Refuse = []string{"all"} }

func TestTheConsoleOfAServerThatRefusesEveryLeniency(t *testing.T) {
	b := browse(t, start(t, refuseAll).URL+"/sandbox/")
	for _, scenario := range [][2]string{
		{"A masked tax ID", "***-**-6789"},
		{"A portal, for a policyholder", "Response: 200"},
		{"A payment over the limit", "unapproved"},
		{"A claim with its reporter", "Okoro"},
		{"A user signs in", "clientId=acme_webapp user=ray"},
		{"An anonymous user's accounts", "Caller: anonymous user"},
	} {
		b.press(scenario[0])
		b.shows("#result", scenario[1])
	}
	b.click(`nav a[href="#access"]`)
	b.shows(`#claims-grid [aria-label^="ray:"]`, "✓ ✓ 404")
}

func TestSwaggerUIOfAServerThatRefusesEveryLeniency(t *testing.T) {
	b := browse(t, start(t, refuseAll).URL+"/resources/swagger-ui/")
	b.click(".auth-wrapper .authorize")
	b.enter("#client_id_clientCredentials", fullAccess)
	b.enter("#client_secret_clientCredentials", secret)
	b.eval(`document.querySelector("#client_id_clientCredentials").closest(".auth-container").id = "service"`)
	for _, scope := range []string{"pc.service", "scp.pc." + fullAccess} {
		b.eval(`document.querySelector('#service [data-value="` + scope + `"]').click()`)
	}
	b.click(`#service [aria-label="Apply given OAuth2 credentials"]`)
	b.shows(".modal-ux", "Authorized")
	b.click(".close-modal")

	const operation = "#operations-Claim-listClaims "
	b.click(operation + ".opblock-summary-control")
	b.click(operation + ".try-out__btn")
	b.click(operation + ".execute")
	b.shows(operation+".live-responses-table", `"count": 7`)
}
