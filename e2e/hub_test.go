package e2e

import (
	"crypto"
	"encoding/base64"
	"encoding/json"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/sandbox"
)

const (
	tokenCall = "POST /oauth2/default/v1/token"
	grant     = "grant_type=client_credentials"
)

func (c caller) form(call, body string) *reply {
	c.t.Helper()
	return c.with("Content-Type", "application/x-www-form-urlencoded").send(call, body)
}

// tokenPart decodes a token's header (0) or claims (1).
func tokenPart(token string, part int) (decoded object) {
	if err := json.Unmarshal(must(base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[part])), &decoded); err != nil {
		panic(err)
	}
	return decoded
}

func withDeployment(c *sandbox.Config) {
	c.Deployment = auth.Deployment{Tenant: "acme", Project: "gwcp", PlanetClass: "lower"}
}

func TestStandaloneServiceEndToEnd(t *testing.T) {
	t.Parallel()
	for _, app := range []string{"pc", "cc", "bc"} {
		t.Run(app, func(t *testing.T) {
			s := start(t, playing(app))
			token := s.hubToken(documentManager)
			claims := tokenPart(token, 1)
			equal(t, "scp", claims["scp"], any([]any{app + ".service", "scp." + app + "." + documentManager}))

			service := s.bearer(token)
			for _, r := range []*reply{
				service.do("GET /documents").lists("201 202 203 204 205"),
				service.do("GET /" + app + "/rest/common/v1/documents").is("200"),
				service.do("POST /documents", letter).is("201").has("createUser.id", "default_data:serviceuser", "updateUser.id", "default_data:serviceuser"),
				service.do("DELETE /documents").is("403 operation_not_allowed"),
				service.do("GET /claims").is("403 endpoint_not_allowed"),
			} {
				r.logs("sub", documentManager, "clientId", documentManager, "user", "")
			}
		})
	}
}

func TestDiscoveryAndKeysSatisfyAnOIDCLibrary(t *testing.T) {
	t.Parallel()
	s := start(t)
	ctx := s.oauthContext()
	provider, err := oidc.NewProvider(ctx, s.Issuer)
	if err != nil {
		t.Fatal(err)
	}
	for _, style := range []oauth2.AuthStyle{oauth2.AuthStyleInHeader, oauth2.AuthStyleInParams} {
		credentials := clientcredentials.Config{ClientID: billingApp, ClientSecret: secret, TokenURL: provider.Endpoint().TokenURL, AuthStyle: style}
		token := must(credentials.Token(ctx))
		verified, err := provider.Verifier(&oidc.Config{ClientID: "cloudapi"}).Verify(ctx, token.AccessToken)
		if err != nil {
			t.Fatal(err)
		}
		equal(t, "sub", verified.Subject, billingApp)
		equal(t, "lifetime", (verified.Expiry.Sub(verified.IssuedAt)).Truncate(2*time.Second), time.Hour) // exp is rounded up
		equal(t, "cid", tokenPart(token.AccessToken, 1)["cid"], any(billingApp))
	}

	base := strings.TrimPrefix(s.Issuer, s.URL)
	keys := s.anonymous().do("GET " + base + "/v1/keys").is("200")
	thumbprint := must((&jose.JSONWebKey{Key: &hubKey().PublicKey}).Thumbprint(crypto.SHA256))
	equal(t, "kid", keys.text("keys.0.kid"), base64.RawURLEncoding.EncodeToString(thumbprint))
	equal(t, "a key's members", keys.keys("keys.0"), []string{"alg", "e", "kid", "kty", "n", "use"})

	described := s.anonymous().with("Host", "elsewhere.invalid").do("GET " + base + "/.well-known/oauth-authorization-server").is("200")
	equal(t, "the issuer under another Host", described.text("issuer"), s.Issuer)
}

func TestConfiguredIssuerIsKeptByteForByte(t *testing.T) {
	t.Parallel()
	const issuer = "http://sandbox.invalid:8080/oauth2/mine/"
	s := start(t, func(c *sandbox.Config) {
		c.Hub = sandbox.Hub{Issuer: issuer, Audience: "ours", TokenLifetime: 5 * time.Minute}
	})
	described := s.anonymous().do("GET /oauth2/mine/.well-known/openid-configuration").is("200")
	equal(t, "issuer", described.text("issuer"), issuer)
	equal(t, "jwks_uri", described.text("jwks_uri"), issuer+"v1/keys")

	issued := s.basic(fullAccess, secret).form("POST /oauth2/mine/v1/token", grant).is("200")
	claims := tokenPart(issued.text("access_token"), 1)
	equal(t, "iss, aud, expires_in", []any{claims["iss"], claims["aud"], issued.text("expires_in")}, []any{issuer, "ours", "300"})
	s.bearer(issued.text("access_token")).do("GET /claims").is("200")
}

func TestTokenReply(t *testing.T) {
	t.Parallel()
	s := start(t)
	ids := map[any]bool{}
	for _, path := range []string{"/oauth2/default/v1/token", "/oauth2/ausAnyServer/v1/token", "/oauth2/v1/token", "/oauth2/token"} {
		r := s.basic(portal, secret).form("POST "+path, grant).is("200").logs("clientId", portal)
		equal(t, "reply", []string{r.text("token_type"), r.text("expires_in"), r.text("scope"), r.header.Get("Cache-Control"), r.header.Get("Pragma")},
			[]string{"Bearer", "3600", "pc.service scp.pc.acme_portal pc.allowusercontext", "no-store", "no-cache"})
		ids[tokenPart(r.text("access_token"), 1)["jti"]] = true
	}
	equal(t, "distinct jti", len(ids), 4)
}

func TestClientAuthentication(t *testing.T) {
	t.Parallel()
	const odd = "p+q%2F r&s"
	s := start(t, func(c *sandbox.Config) {
		c.Clients = []sandbox.Client{{ID: "odd", Secret: odd, TokenLifetime: time.Minute}}
	})
	inForm := grant + "&client_id=odd&client_secret=" + url.QueryEscape(odd)
	for name, test := range map[string]struct {
		from       caller
		body, want string
	}{
		"Basic, raw":               {s.basic("odd", odd), grant, "200"},
		"Basic, form-encoded":      {s.basic("odd", url.QueryEscape(odd)), grant, "200"},
		"form":                     {s.anonymous(), inForm, "200"},
		"form with a stale Bearer": {s.bearer("stale"), inForm + "&unknown=1", "200"},
		"Basic and the same form":  {s.basic("odd", odd), inForm, "200"},
		"Basic and another's form": {s.basic(fullAccess, secret), inForm, "401 invalid_client"},
		"wrong secret":             {s.basic("odd", "wrong"), grant, "401 invalid_client"},
		"empty secret":             {s.basic("odd", ""), grant, "401 invalid_client"},
		"unknown client, empty":    {s.basic("nobody", ""), grant, "401 invalid_client"},
		"a user's password":        {s.basic("ann", secret), grant, "401 invalid_client"},
		"no credentials":           {s.anonymous(), grant, "401 invalid_client"},
		"no grant type":            {s.basic("odd", odd), "x=1", "400 invalid_request"},
		"another grant type":       {s.basic("odd", odd), "grant_type=password", "400 unsupported_grant_type"},
		"a repeated field":         {s.basic("odd", odd), grant + "&" + grant, "400 invalid_request"},
		"a broken form":            {s.basic("odd", odd), grant + "&scope=%zz", "400 invalid_request"},
	} {
		t.Run(name, func(t *testing.T) {
			r := test.from.in(t).form(tokenCall, test.body).is(test.want)
			if equal(t, "error", r.text("error"), r.reason()); test.want == "200" {
				equal(t, "the client's own lifetime", r.text("expires_in"), "60")
			}
		})
	}

	wrong, unknown := s.basic("odd", "wrong").form(tokenCall, grant), s.basic("nobody", "wrong").form(tokenCall, grant)
	equal(t, "an unknown client's reply", unknown.body, wrong.body)
	contains(t, wrong.header.Get("WWW-Authenticate"), "Basic")
	s.anonymous().form(tokenCall+"?client_id="+fullAccess+"&client_secret="+secret, grant).is("400 invalid_request").says("URL")
	s.basic(fullAccess, secret).send(tokenCall, `{"grant_type":"client_credentials"}`).is("400 invalid_request").says("application/x-www-form-urlencoded")
	equal(t, "Allow", s.anonymous().do("GET /oauth2/token").is("405 invalid_request").header.Get("Allow"), "POST")
	lacks(t, s.log.String(), secret, odd)
}

func TestScopes(t *testing.T) {
	t.Parallel()
	client := start(t).basic(portal, secret)
	for _, test := range []struct{ scope, want, says string }{
		{"pc.service", "200", ""},
		{"scp.pc.acme_portal pc.service tenant.any project.any planet_class.any", "200", ""},
		{"scp.pc.acme_fullaccess", "400 invalid_scope", "scp.pc.acme_fullaccess"},
		{"pc_username", "400 invalid_scope", "pc_username"},
		{"pc.service,scp.pc.acme_portal", "400 invalid_scope", "comma"},
		{"tenant.acme,pc.service", "400 invalid_scope", "comma"},
		{"cc.service", "400 invalid_scope", "--app cc"},
	} {
		r := client.form(tokenCall, grant+"&scope="+url.QueryEscape(test.scope)).is(test.want).says(test.says)
		if test.want == "200" {
			equal(t, "scope", r.text("scope"), test.scope)
		}
	}
}

func TestDeployment(t *testing.T) {
	t.Parallel()
	s := start(t, withDeployment)
	service := []string{"pc.service", "scp.pc." + fullAccess}
	s.service(fullAccess).do("GET /claims").is("200")
	for scopes, want := range map[string]string{
		"tenant.acme project.gwcp planet_class.lower":              "200",
		"tenant.acme project.gwcp":                                 "401 token_deployment",
		"tenant.acme project.gwcp planet_class.prod":               "401 token_deployment",
		"tenant.acme tenant.other project.gwcp planet_class.lower": "401 token_deployment",
		"": "401 token_deployment",
	} {
		s.service(fullAccess, append(strings.Fields(scopes), service...)...).do("GET /claims").is(want)
	}
	s.user("ray").do("GET /claims").lists("101 102")
	s.service(portal).onBehalfOf(strings.Replace(rayContext, "lower", "prod", 1)).do("GET /claims").is("403 endpoint_not_allowed")

	start(t).service(fullAccess, append(service, "tenant.any")...).do("GET /claims").is("200")
}
