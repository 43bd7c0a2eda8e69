package e2e

import (
	"net/url"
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
