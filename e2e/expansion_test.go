package e2e

import (
	"path/filepath"
	"testing"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func expanding(issuer string, subs ...string) sandboxtest.Option {
	claims := map[string][]string{"groups": {"gwa.lower.pc.Insured"}, "pc_policyNumbers": {"PA-1001"}, "pc_accountNumbers": {"none"}}
	return func(c *sandbox.Config) {
		for _, sub := range subs {
			c.TokenExpansion = append(c.TokenExpansion, sandbox.TokenExpansion{Sub: sub, Issuer: issuer, Claims: claims})
		}
	}
}

func bareClaims(sub string) object { return object{"sub": sub, "scp": "pc_policyNumbers"} }

func TestTokenExpansionAddsToOneUsersToken(t *testing.T) {
	t.Parallel()
	s := start(t, expanding("", "kim", reporting, "ann"))
	insureds := s.user("ray").do("GET /claims").is("200").ids()
	kim := s.claiming(bareClaims("kim"))
	for range 2 { // the second call uses the cached token
		equal(t, "the claims", kim.do("GET /claims").is("200").ids(), insureds)
	}
	question := object{"method": "GET", "path": "/claims", "client": fullAccess, "claims": bareClaims("kim")}
	why := s.anonymous().send("POST /sandbox/explain", asJSON(question)).body
	contains(t, why, "Token expansion added gwa.lower.pc.Insured to groups, PA-1001 to pc_policyNumbers.")

	withOwn := s.claiming(object{"sub": "kim", "scp": "pc_policyNumbers", "pc_policyNumbers": "PA-1002"}).do("GET /claims").ids()
	equal(t, "its own IDs stay", withOwn, s.external("policyNumbers", []string{"PA-1001", "PA-1002"}).do("GET /claims").ids())

	s.claiming(bareClaims("lee")).do("GET /claims").is("401 strategy_invalid")
	s.claiming(object{"sub": "kim", "scp": "pc_policyNumbers", "pc_policyNumbers": 7}).do("GET /claims").is("401 strategy_invalid")
	s.claiming(object{"sub": reporting, "cid": reporting, "scp": "pc_policyNumbers"}).do("GET /claims").is("401 strategy_invalid")
	s.service(portal).onBehalfOf(`{"sub":"kim","pc_policyNumbers":["PA-1001"]}`).do("GET /claims").is("403 endpoint_not_allowed")
	lacks(t, asJSON(s.Explain(sandboxtest.ExplainRequest{Method: "GET", Path: "/claims", User: "ann"})), "expansion")

	own := s.instance(`{}`)
	minted := own.anonymous().send("POST /sandbox/tokens", asJSON(object{"client": fullAccess, "claims": bareClaims("kim")}))
	equal(t, "in an instance", own.bearer(minted.text("access_token")).do("GET /claims").is("200").ids(), insureds)
}

func TestTokenExpansionMatchesTheIssuer(t *testing.T) {
	t.Parallel()
	hub := sandboxtest.Start(t)
	s := start(t, expanding("", "ours"), expanding(hub.Issuer, "theirs"), expanding("https://typo.example", "lee"), func(c *sandbox.Config) {
		c.TrustedIssuers = []sandbox.TrustedIssuer{{Issuer: hub.Issuer, JWKSURL: hub.Issuer + "/v1/keys"}}
	})
	fromHub := func(sub string) caller {
		return s.bearer(hub.Token(sandboxtest.TokenRequest{Client: fullAccess, Claims: bareClaims(sub)}))
	}
	fromHub("theirs").do("GET /claims").is("200")
	fromHub("ours").do("GET /claims").is("401 strategy_invalid")
	s.claiming(bareClaims("theirs")).do("GET /claims").is("401 strategy_invalid")
	contains(t, s.log.String(), "this tokenExpansion entry matches no token")
}

func TestTheCacheKeepsNoExpandedClaim(t *testing.T) {
	t.Parallel()
	answers := make(chan map[string][]string, 1)
	s := start(t, func(c *sandbox.Config) {
		c.ExpandToken = func(_, _ string) map[string][]string { return <-answers }
	})
	kim := s.claiming(object{"sub": "kim", "scp": "pc_policyNumbers", "pc_policyNumbers": []string{"PA-1001"}})
	answers <- map[string][]string{"groups": {"gwa.lower.pc.Insured"}, "pc_username": {"su"}}
	kim.do("GET /claims").is("200").logs("user", "kim")
	answers <- nil
	kim.do("GET /claims").is("403 endpoint_not_allowed")
}

func TestUnverifiedTokensAreExpanded(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{"Insured": granting("/claim/v1/claims")}), expanding("", "kim"), func(c *sandbox.Config) {
		c.TrustedIssuers = []sandbox.TrustedIssuer{{Issuer: "https://other.example", JWKSURL: "http://127.0.0.1:1/keys"}}
	})
	ask := func(claims object) string {
		return s.diagnosisText("GET "+claimsPath, controlapi.ExplainRequest{Token: tenantToken("pc_policyNumbers", claims)})
	}
	contains(t, ask(object{"sub": "kim", "iss": "https://tenant.example"}), yesForRoles, "added gwa.lower.pc.Insured to groups")
	contains(t, ask(object{"sub": "kim", "iss": "https://other.example"}), "strategy_invalid", "IExpandTokenPlugin")
	contains(t, ask(object{"sub": "lee", "pc_policyNumbers": "1"}), "endpoint_not_allowed", "IExpandTokenPlugin")
	lacks(t, ask(object{"sub": "lee", "pc_policyNumbers": "1", "groups": "gwa.lower.pc.Other"}), "IExpandTokenPlugin")
}

func TestABadTokenExpansionNamesItsLine(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "cloudapi.yaml")
	for entries, message := range map[string]string{
		`{sub: kim, claims: {pc_username: su}}`:     `cannot add the claim "pc_username"`,
		`{sub: kim, claims: {scp: pc.service}}`:     `cannot add the claim "scp"`,
		`{sub: kim, claims: {cc_policyNumbers: a}}`: "on a pc server",
		`{sub: kim, claims: {groups: []}}`:          "at least one value",
		`{sub: kim, claims: {pc_gwabuid: [a, b]}}`:  "only one ID",
		`{sub: kim}`:            "needs claims",
		`{claims: {groups: a}}`: "needs its sub",
		`{sub: kim, claims: {groups: a}}, {sub: kim, claims: {groups: b}}`: "listed twice",
	} {
		writeFile(path, "app: pc\ntokenExpansion: ["+entries+"]")
		config := must(sandbox.LoadConfig(path))
		config.Offline = true
		_, err := sandbox.New(config)
		contains(t, textOf(err), "cloudapi.yaml:2", message)
	}
}
