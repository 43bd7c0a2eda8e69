package e2e

import (
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
)

func TestTheGridsColumnsCanBeChosen(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{"ray": roleGranting("GET /claim/v1/claims/*")}))
	columns := func(list string) string { return "GET /sandbox/access?columns=" + url.QueryEscape(list) }

	grid := s.anonymous().do(columns(`["user:ray","role:removed","role:ray"]`)).is("200")
	equal(t, "columns", grid.each("personas", "description"), []string{"a service with this role", "external: Insured"})
	equal(t, "cc:103", []string{grid.text("claims.2.statuses.0"), grid.text("claims.2.statuses.1")}, []string{"0", "404"})
	s.anonymous().do(columns("role:ray")).is("400").says("JSON array")
}

func TestTheListOfEndpointsNeedsTheControlToken(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) { c.ControlToken = "t0ken" })
	s.anonymous().do("GET /sandbox/endpoints").is("401")
}

func TestTheGridsFilterFindsEveryFormOfAPath(t *testing.T) {
	t.Parallel()
	s := start(t)
	for _, text := range []string{
		"/claim/v1/claims/*/notes", "/rest/claim/v1/claims/{claimId}/notes", "/claims/cc:101/notes", "/claim/v1/claims/${claim}/notes",
		s.URL + "/pc/rest/claim/v1/claims/cc:101/notes?fields=id",
	} {
		grid := s.anonymous().do("GET /sandbox/access?columns=[]&text=" + url.QueryEscape("GET "+text)).is("200")
		equal(t, text, grid.each("endpoints", "label"), []string{"/claim/v1/claims/*/notes"})
	}
}

func TestTheGridTicksAnOperationOnlyForAnyID(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{"One": roleGranting("GET /claim/v1/claims/cc:101/notes")}))
	grid := s.anonymous().do("GET /sandbox/access?text=GET+/claims/*/notes&columns=" + url.QueryEscape(`["role:One"]`)).is("200")
	equal(t, "the status", grid.text("endpoints.0.statuses.0"), "403")
	s.anonymous().do("GET /sandbox/cell?caller=role:Two&method=GET&path=/rest/claim/v1/claims").is("404").says("no caller")
	s.anonymous().do("GET /sandbox/cell?caller=role:One&method=GET&path=claims").is("400").says("a row of")
}

func TestSuggestedPathsNameRecordsThatExist(t *testing.T) {
	t.Parallel()
	s := start(t)
	su := s.user("su")
	var listed struct {
		Endpoints []struct {
			Example      string
			Methods      []string
			LacksRecords bool
		}
	}
	must(0, json.Unmarshal([]byte(s.anonymous().do("GET /sandbox/endpoints").is("200").body), &listed))
	withIDs := 0
	for _, endpoint := range listed.Endpoints {
		if !slices.Contains(endpoint.Methods, "GET") || !strings.Contains(endpoint.Example, ":") {
			continue
		}
		if endpoint.LacksRecords {
			su.do("GET " + endpoint.Example).is("404 not_found")
		} else {
			su.do("GET " + endpoint.Example).is("200")
			withIDs++
		}
	}
	equal(t, "many paths have ids", withIDs > 20, true)
}

func TestAnExplanationSaysThatAPaymentNeedsApproval(t *testing.T) {
	t.Parallel()
	s := start(t)
	for amount, needsApproval := range map[string]bool{"5000.00": false, "5000.01": true} {
		check := `{"payTo":"Vic","paymentsToWrite":[{"lineItems":[{"transactionAmount":{"amount":"` + amount + `","currency":"usd"}}]}]}`
		question := `{"user":"ann","method":"POST","path":"/claims/cc:101/check-sets",` +
			`"body":{"data":{"attributes":{"primaryCheckToWrite":` + check + `}}}}`
		why := s.anonymous().send("POST /sandbox/explain", question).is("200")
		equal(t, "the status", why.text("status"), "201")
		equal(t, amount, strings.Contains(why.body, "exceeds the limit of 5000.00 usd for ann, so the payment needs approval"), needsApproval)
	}
}
