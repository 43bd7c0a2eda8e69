package e2e

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestCompositePart(t *testing.T) {
	t.Parallel()
	marked := []byte(`"patch":{"x-gw-allowForCompositeApi":false,`)
	api := definitionsOf(bytes.Replace(potAPI(potWith(`"b":`+bankRef)), []byte(`"patch":{`), marked, 1))
	strict := start(t, api, potRoles(), potData(`{"b":{}}`), sandboxtest.WithStrict())
	refusing := start(t, api, potRoles(), potData(`{"b":{}}`), sandboxtest.WithRefuse("composite_part"))
	parts := map[string]string{"patch /pot/v1/pots/p1": `{"b":{}}`, "post /claim/v1/search/claims-v2": `{"policyNumber":"1"}`}
	for call, attributes := range parts {
		body := compositeOf([]string{subrequest(call, attributes)})
		strict.holding("Owner").send(compositeCall, body).is("200")
		equal(t, call, strict.lastLeniencies(), "composite_part")
		refused := refusing.holding("Owner").send(compositeCall, body).is("400 strict").shows("composite_part")
		equal(t, call, refused.text("responses.0.status"), "400")
		method, path, _ := strings.Cut(call, " ")
		refusing.holding("Owner").do(strings.ToUpper(method)+" /rest"+path, attributes).is("200")

		question := controlapi.ExplainRequest{Token: tenantToken("pc.service scp.pc.Owner", nil), Body: []byte(body)}
		contains(t, strict.diagnosisText(compositeCall, question), "relies on the leniency composite_part")
		contains(t, refusing.diagnosisText(compositeCall, question), "no: 400 strict", "composite_part")
	}
	refusing.holding("Owner").send(compositeCall, compositeOf([]string{subrequest("post /pot/v1/pots", `{}`)})).is("200")
}

func TestBasicInProduction(t *testing.T) {
	t.Parallel()
	on := func(planetClass string) sandboxtest.Option {
		return func(c *sandbox.Config) {
			c.Deployment = auth.Deployment{Tenant: "t", Project: "p", PlanetClass: planetClass}
		}
	}
	const call = "GET " + claimsPath + "?fields=id"
	strict := start(t, on("prod"), sandboxtest.WithStrict())
	strict.basic("ann", secret).do(call).is("200")
	equal(t, "the leniencies", strict.lastLeniencies(), "basic_in_production")

	refusing := start(t, on("prod"), sandboxtest.WithRefuse("basic_in_production"))
	refused := refusing.basic("ann", secret).do(call).is("401 strict").says("basic_in_production")
	equal(t, "the challenges", refused.header.Values("WWW-Authenticate"), []string{`Bearer realm="cloudapi"`})
	refusing.basic("ann", secret).with("Prefer", "respond-async").do(call).is("401 strict")
	refusing.service(fullAccess).do(call).is("200")
	start(t, on("lower"), sandboxtest.WithRefuse("all")).basic("ann", secret).do(call).is("200")
}

func TestDetailInList(t *testing.T) {
	t.Parallel()
	const data = `{policies: [{policyNumber: P}], claims: [
		{id: "cc:1", policyNumber: P, lossDate: 2025-03-04, description: DETAIL1, lossLocation: {city: DETAIL2}},
		{id: "cc:2", policyNumber: P, lossDate: 2025-03-04}]}`
	roles := withRoles(map[string]string{"Blind": `{endpoints: [{endpoint: /**, methods: "*"}], accessibleFields: {"*": {view: [id]}}}`})
	strict := start(t, roles, sandboxtest.WithData(data), sandboxtest.WithStrict())
	refusing := start(t, roles, sandboxtest.WithData(data), sandboxtest.WithRefuse("detail_in_list"))
	for _, s := range []*server{strict, refusing} {
		s.holding(fullAccess).do("POST "+claimsPath+"/cc:2/notes", `{"body":"DETAIL3"}`).is("201").shows("DETAIL3")
	}
	for _, path := range []string{"", "?fields=*summary", "?fields=*default", "/cc:1?fields=*summary", "/cc:2/notes", "/cc:2?include=notes"} {
		strict.holding(fullAccess).do("GET " + claimsPath + path).is("200").shows("DETAIL")
		equal(t, path, strict.lastLeniencies(), "detail_in_list")
		lacks(t, refusing.holding(fullAccess).do("GET "+claimsPath+path).is("200").body, "DETAIL")
		strict.holding("Blind").do("GET " + claimsPath + path).is("200")
		equal(t, path+" with hidden values", strict.lastLeniencies(), "")
	}
	for _, path := range []string{"/cc:1", "?fields=*all", "?fields=*detail", "?fields=lossLocation", "/cc:2/notes?fields=*summary,body"} {
		for _, s := range []*server{strict, refusing} {
			s.holding(fullAccess).do("GET " + claimsPath + path).is("200").shows("DETAIL")
			equal(t, path, s.lastLeniencies(), "")
		}
	}
	refusing.holding(fullAccess).do("GET " + claimsPath + "/cc:2?include=notes&fields=notes:body").is("200").shows("DETAIL3")
	strict.holding(fullAccess).do("GET " + claimsPath + "?pageOffset=1").lists("2")
	equal(t, "a list without such a value", strict.lastLeniencies(), "")
}

func TestLogoutRedirect(t *testing.T) {
	t.Parallel()
	strict := start(t, withLogoutURI, sandboxtest.WithStrict())
	refusing := start(t, withLogoutURI, sandboxtest.WithRefuse("logout_redirect"))
	strict.logout("client_id", webApp, "post_logout_redirect_uri", callback).is("302")
	equal(t, "the leniencies", strict.lastLeniencies(), "logout_redirect")
	refused := refusing.logout("client_id", webApp, "post_logout_redirect_uri", callback).is("400 strict").shows("logout_redirect")
	equal(t, "the redirect", refused.header.Get("Location"), "")
	refusing.logout("client_id", webApp).is("302")
	equal(t, "the leniencies of a registered URI", refusing.lastLeniencies(), "")
}

func TestLimitsOnDatesIntegersAndEnumTypes(t *testing.T) {
	t.Parallel()
	api := definitionsOf(potAPI(potWith(`"expiry":{"type":"string","format":"date","x-gw-before":"now"},` +
		`"due":{"type":"string","format":"date-time","x-gw-extensions":{"after":"now"}},` +
		`"start":{"type":"string","format":"date","x-gw-after":"yesterday"},"count":{"type":"integer","format":"int32"},` +
		`"one":{"enum":[1,"2"]},"either":{"type":["string","integer"],"enum":[1]}`)))
	strict := start(t, api, potRoles(), sandboxtest.WithStrict())
	refusing := start(t, api, potRoles(), sandboxtest.WithRefuse("constraint"), potData(`{"expiry":"2999-01-01","start":"2001-01-01"}`))
	lacks(t, refusing.log.String(), "must be")
	for _, s := range []*server{strict, refusing} {
		s.SetClock(time.Date(2040, time.June, 15, 12, 0, 0, 0, time.UTC))
	}
	for attributes, message := range map[string]string{
		`{"expiry":"2040-06-16"}`:        "expiry must be before now",
		`{"due":"2040-06-15T11:59:00Z"}`: "due must be after now",
		`{"start":"2040-06-14"}`:         "start must be after yesterday",
		`{"count":2147483648}`:           "(int32)",
		`{"count":-2147483649}`:          "(int32)",
		`{"one":"1"}`:                    "another JSON type",
		`{"one":2}`:                      "another JSON type",
		`{"either":"1"}`:                 "another JSON type",
	} {
		strict.holding("Owner").do("POST "+pots, attributes).is("201")
		equal(t, attributes, strict.lastLeniencies(), "constraint")
		refusing.holding("Owner").do("POST "+pots, attributes).is("400 strict").says(message)
	}
	const valid = `{"expiry":"2040-06-15","due":"2040-06-15T13:00:00Z","start":"2040-06-15","count":2147483647,"one":"2","either":1}`
	refusing.holding("Owner").do("POST "+pots, valid).is("201")
}

func TestSpoofingIsNotServed(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{"Reader": granting("/claim/v1/claims")}))
	before := s.state()
	s.holding(fullAccess).with("GW-Spoof-As", "ann").do("PATCH /claims/cc:101", `{"description":"x"}`).is("501 not_served").says("GW-Spoof-As")
	inBatch := `{"requests":[{"method":"get","path":"/claims","headers":[{"name":"gw-spoof-as","value":"ann"}]}]}`
	equal(t, "in a batch", s.holding(fullAccess).send("POST /rest/claim/v1/batch", inBatch).is("200").text("responses.0.code"), "501")
	equal(t, "the records", s.state(), before)
	s.bearer("bad").with("GW-Spoof-As", "ann").do("GET /claims").is("401 credentials_malformed")
	s.anonymous().with("GW-Spoof-As", "ann").do("GET /claims").is("401 credentials_missing")
	s.anonymous().with("GW-Spoof-As", "ann").do("POST /accounts", `{}`).is("501 not_served")

	question := controlapi.ExplainRequest{Token: tenantToken("pc.service scp.pc.Reader", nil)}
	question.Headers = map[string]string{"gw-spoof-as": "ann"}
	answer := s.diagnosisText("GET "+claimsPath, question)
	contains(t, answer, "GW-Spoof-As")
	lacks(t, answer, yesForRoles)
}
