package e2e

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	webApp       = "acme_webapp"
	callback     = "http://127.0.0.1:4711/callback"
	siteCallback = "https://site.example/cb"
	verifier     = "a-verifier-of-at-least-forty-three-characters"
)

func withSite(c *sandbox.Config) {
	c.Clients = append(c.Clients, sandbox.Client{ID: "site", Secret: secret, RedirectURIs: []string{siteCallback}})
	c.ExternalUsers = append(c.ExternalUsers, sandbox.ExternalUser{Username: "mute", Strategy: "policyNumbers", IDs: []string{"x"}})
}

// changed encodes values with some replaced, given as pairs of a name and a value. An empty value is left out.
func changed(values url.Values, pairs ...string) string {
	for i := 0; i < len(pairs); i += 2 {
		if values.Set(pairs[i], pairs[i+1]); pairs[i+1] == "" {
			values.Del(pairs[i])
		}
	}
	return values.Encode()
}

func authorizePath(pairs ...string) string {
	return "/oauth2/default/v1/authorize?" + changed(url.Values{
		"client_id": {webApp}, "redirect_uri": {callback}, "response_type": {"code"}, "state": {"s t&"}, "scope": {"openid offline_access"},
		"code_challenge": {oauth2.S256ChallengeFromVerifier(verifier)}, "code_challenge_method": {"S256"},
	}, pairs...)
}

func (s *server) signIn(username string, pairs ...string) *reply {
	s.t.Helper()
	return s.anonymous().form("POST "+authorizePath(pairs...), "password="+secret+"&username="+username)
}

// sentBack returns a parameter of the redirect.
func (r *reply) sentBack(name string) string {
	return must(url.Parse(r.header.Get("Location"))).Query().Get(name)
}

func (s *server) exchange(code string, pairs ...string) *reply {
	s.t.Helper()
	return s.anonymous().form(tokenCall, changed(url.Values{
		"grant_type": {"authorization_code"}, "client_id": {webApp}, "redirect_uri": {callback}, "code": {code}, "code_verifier": {verifier},
	}, pairs...))
}

func (s *server) refresh(token string, pairs ...string) *reply {
	s.t.Helper()
	return s.anonymous().form(tokenCall, changed(url.Values{"grant_type": {"refresh_token"}, "client_id": {webApp}, "refresh_token": {token}}, pairs...))
}

func (s *server) code() string { return s.signIn("ray").is("303").sentBack("code") }

func TestTheCodeFlowWithStockLibraries(t *testing.T) {
	t.Parallel()
	s := start(t, withSite)
	ctx := oidc.ClientContext(s.oauthContext(), s.http)
	provider := must(oidc.NewProvider(ctx, s.Issuer))
	for username, config := range map[string]oauth2.Config{
		"ray": {ClientID: webApp, RedirectURL: callback, Scopes: []string{"openid", "offline_access", "profile", "pc_policyNumbers"}},
		"ann": {ClientID: "site", ClientSecret: secret, RedirectURL: siteCallback, Scopes: []string{"openid", "offline_access", "pc.username"}},
	} {
		config.Endpoint = provider.Endpoint()
		page := strings.TrimPrefix(config.AuthCodeURL("st", oauth2.S256ChallengeOption(verifier), oidc.Nonce("n0")), s.URL)
		contains(t, s.anonymous().do("GET "+page).is("200").body, `name="username"`, `name="password"`)
		back := s.anonymous().form("POST "+page, "password="+secret+"&username="+username).is("303").logs("user", username, "clientId", config.ClientID)
		equal(t, "state and iss", []string{back.sentBack("state"), back.sentBack("iss")}, []string{"st", s.Issuer})

		token := must(config.Exchange(ctx, back.sentBack("code"), oauth2.VerifierOption(verifier)))
		idToken := must(provider.Verifier(&oidc.Config{ClientID: config.ClientID}).Verify(ctx, token.Extra("id_token").(string)))
		equal(t, "the ID token", []any{idToken.Subject, idToken.Nonce, idToken.VerifyAccessToken(token.AccessToken)}, []any{username, "n0", nil})
		equal(t, "userinfo", must(provider.UserInfo(ctx, oauth2.StaticTokenSource(token))).Subject, username)

		got, minted := tokenPart(token.AccessToken, 1), tokenPart(s.Token(sandboxtest.TokenRequest{User: username}), 1)
		equal(t, "cid", got["cid"], any(config.ClientID))
		for _, name := range []string{"cid", "jti", "iat", "exp"} {
			delete(got, name)
			delete(minted, name)
		}
		equal(t, "the token beside a minted one", got, minted)

		renewed := must(config.TokenSource(ctx, &oauth2.Token{RefreshToken: token.RefreshToken}).Token())
		equal(t, "the refresh token is replaced", renewed.RefreshToken == token.RefreshToken, false)
		s.bearer(renewed.AccessToken).do("GET /claims").lists(map[string]string{"ray": "101 102", "ann": "101 103 107"}[username])
		lacks(t, s.log.String()+asJSON(s.Calls()), secret, back.sentBack("code"), token.RefreshToken, token.AccessToken, verifier)
	}
}

func TestNoRedirectUnlessClientAndURIAreKnown(t *testing.T) {
	t.Parallel()
	s := start(t, withSite)
	refused := func(reason string, pairs ...string) {
		t.Helper()
		for _, r := range []*reply{s.anonymous().do("GET " + authorizePath(pairs...)), s.signIn("ray", pairs...)} {
			equal(t, r.is("400 "+reason).call+": Location", r.header.Get("Location"), "")
			lacks(t, r.body, "<b>", "<form")
		}
	}
	refused("invalid_client", "client_id", "<b>")
	refused("redirect_uri_invalid", "client_id", fullAccess)
	for _, uri := range []string{"", "http://127.0.0.1/callback/", "http://127.0.0.1/callback?x=<b>", "http://localhost/callback",
		"https://127.0.0.1/callback", "http://127.0.0.1:1@evil.example/callback", siteCallback} {
		refused("redirect_uri_invalid", "redirect_uri", uri)
	}
	refused("redirect_uri_invalid", "client_id", "site", "redirect_uri", "https://site.example:8443/cb")
}

func TestOtherSignInErrorsGoBackToTheClient(t *testing.T) {
	t.Parallel()
	s := start(t)
	for _, row := range [][]string{
		{"invalid_request", "code_challenge", "", "code_challenge_method", ""},
		{"invalid_request", "code_challenge_method", "plain"},
		{"invalid_request", "code_challenge_method", ""},
		{"invalid_request", "code_challenge", "short"},
		{"invalid_request", "nonce", strings.Repeat("n", 1025)},
		{"unsupported_response_type", "response_type", "token"},
		{"invalid_scope", "scope", "pc.service"},
		{"invalid_scope", "scope", "scp.pc.acme_fullaccess"},
		{"invalid_scope", "scope", "pc_username"},
		{"login_required", "prompt", "none"},
	} {
		r := s.signIn("ray", row[1:]...).is("303 " + row[0])
		equal(t, r.call, []string{r.sentBack("error"), r.sentBack("state"), r.sentBack("code")}, []string{row[0], "s t&", ""})
	}
	start(t, sandboxtest.WithStrict()).signIn("ray", "scope", "").is("303 strict")
}

func TestTheSignInPage(t *testing.T) {
	t.Parallel()
	s := start(t, withSite)
	page := s.anonymous().do("GET " + authorizePath("login_hint", `"><b>`, "idp", "x")).is("200")
	contains(t, page.body, "&#34;&gt;&lt;b&gt;", "Sample users")
	contains(t, page.header.Get("Content-Security-Policy"), "frame-ancestors 'none'")
	equal(t, "cookies", page.header.Get("Set-Cookie"), "")
	for _, form := range []string{"username=ray&password=guess", "username=nobody&password=" + secret, "username=mute&password=", "username=serviceuser"} {
		s.anonymous().form("POST "+authorizePath(), form).is("400 credentials_invalid")
	}
	equal(t, "a password in the URL", s.anonymous().do("GET "+authorizePath("username", "ray", "password", secret)).status, 200)

	bare := start(t, withSite, func(c *sandbox.Config) { c.NoSamples = true })
	lacks(t, bare.anonymous().do("GET "+authorizePath("client_id", "site", "redirect_uri", siteCallback)).is("200").body, "Sample users", secret)
}

func TestACodeIsBoundAndWorksOnce(t *testing.T) {
	t.Parallel()
	s := start(t, withSite)
	for cause, pairs := range map[string][]string{
		"another client":               {"client_id", "site", "client_secret", secret},
		"redirect_uri":                 {"redirect_uri", "http://127.0.0.1:4712/callback"},
		"requires a code_verifier":     {"code_verifier", ""},
		"code_verifier does not match": {"code_verifier", verifier + "x"},
	} {
		code := s.code()
		s.exchange(code, pairs...).is("400 invalid_grant").says(cause)
		s.exchange(code).is("400 invalid_grant").says("has already been used")
	}
	code := s.code()
	equal(t, "racing exchanges", together(8, func(int) string { return s.exchange(code).outcome() }), map[string]int{"200": 1, "400 invalid_grant": 7})

	early, late, beforeReset := s.code(), s.code(), ""
	s.AdvanceClock(30 * time.Second)
	s.exchange(early).is("200")
	s.AdvanceClock(30 * time.Second)
	s.exchange(late).is("400 invalid_grant").says("expired")
	beforeReset = s.code()
	s.Reset()
	s.exchange(beforeReset).is("400 invalid_grant").says("unknown")

	asSite := []string{"client_id", "site", "redirect_uri", siteCallback}
	withoutPKCE := func() string {
		return s.signIn("ann", append(asSite, "code_challenge", "", "code_challenge_method", "")...).is("303").sentBack("code")
	}
	s.exchange(withoutPKCE(), append(asSite, "code_verifier", "")...).is("401 invalid_client")
	s.exchange(withoutPKCE(), append(asSite, "client_secret", secret)...).is("400 invalid_grant").says("had no code_challenge")
	s.exchange(withoutPKCE(), append(asSite, "client_secret", secret, "code_verifier", "")...).is("200")
	s.anonymous().form(tokenCall, "grant_type=client_credentials&client_id="+webApp).is("400 unauthorized_client")
}

func TestARefreshTokenIsBoundAndWorksOnce(t *testing.T) {
	t.Parallel()
	s := start(t, withSite)
	plain := s.exchange(s.signIn("ray", "scope", "").sentBack("code")).is("200")
	equal(t, "tokens that were not asked for", plain.text("refresh_token")+plain.text("id_token"), "")

	first := s.exchange(s.signIn("ray", "scope", "offline_access").sentBack("code")).text("refresh_token")
	s.refresh(first, "client_id", "site", "client_secret", secret).is("400 invalid_grant").says("another client")
	s.refresh(first, "scope", "openid").is("400 invalid_scope")
	second := s.refresh(first).is("200").text("refresh_token")
	s.refresh(first).is("400 invalid_grant").says("has already been used")
	s.Reset()
	s.refresh(second).is("400 invalid_grant").says("unknown")
}

func TestAnIDTokenGrantsNoAccess(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) {
		c.Clients = []sandbox.Client{{ID: "cloudapi", RedirectURIs: []string{callback}}}
	})
	for _, client := range []string{webApp, "cloudapi"} { // the second has the API's audience
		idToken := s.exchange(s.signIn("ray", "client_id", client).sentBack("code"), "client_id", client).text("id_token")
		s.bearer(idToken).do("GET /claims").is("401 token_claims").says("This is an ID token")
		s.bearer(idToken).do("GET /oauth2/default/v1/userinfo").is("401 invalid_token")
	}
	s.service(fullAccess).do("GET /oauth2/default/v1/userinfo").is("401 invalid_token")
}

func TestTheOriginOfARedirectURIMayCallTheHubAlone(t *testing.T) {
	t.Parallel()
	s := start(t, withSite)
	allowed := func(origin, call string) string {
		return s.anonymous().with("Origin", origin).do(call).header.Get("Access-Control-Allow-Origin")
	}
	equal(t, "the hub", allowed("https://site.example", tokenCall), "https://site.example")
	equal(t, "another origin", allowed("https://evil.example", tokenCall), "")
	equal(t, "the API", allowed("https://site.example", "GET /claims"), "")
}
