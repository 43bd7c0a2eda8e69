package e2e

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	revokeCall = "POST /oauth2/default/v1/revoke"
	logoutPath = "/oauth2/default/v1/logout"
	goodbye    = "https://spa.example/bye?lang=en"
)

// withLogoutURI also registers a client whose ID is the audience of access tokens.
func withLogoutURI(c *sandbox.Config) {
	for _, id := range []string{webApp, "cloudapi"} {
		c.Clients = append(c.Clients, sandbox.Client{ID: id, RedirectURIs: []string{callback}, PostLogoutRedirectURIs: []string{goodbye}})
	}
}

func (s *server) revoke(token string, pairs ...string) *reply {
	s.t.Helper()
	return s.anonymous().form(revokeCall, changed(url.Values{"client_id": {webApp}, "token": {token}}, pairs...))
}

func (s *server) logout(pairs ...string) *reply {
	s.t.Helper()
	return s.anonymous().do("GET " + logoutPath + "?" + changed(url.Values{"post_logout_redirect_uri": {goodbye}}, pairs...))
}

func TestRevokingEndsOnlyTheRefreshTokensOfOneSignIn(t *testing.T) {
	t.Parallel()
	s := start(t)
	tokens := s.exchange(s.code())
	otherSignIn := s.exchange(s.code()).text("refresh_token")
	token := tokens.text("refresh_token")
	revoked := s.revoke(token, "token_type_hint", "access_token").is("200")
	revoked.logs("clientId", webApp, "user", "ray", "pathTemplate", "/oauth2/{serverId}/v1/revoke")
	s.refresh(token).is("400 invalid_grant").says("revoked")

	for _, ignored := range []string{token, "unknown", tokens.text("access_token"), tokens.text("id_token")} {
		equal(t, "the body", s.revoke(ignored).is("200").body, "")
	}
	s.bearer(tokens.text("access_token")).do("GET /claims").is("200")

	successor := s.refresh(otherSignIn).is("200").text("refresh_token")
	s.revoke(otherSignIn).is("200")
	s.refresh(successor).is("400 invalid_grant").says("revoked")
	lacks(t, s.log.String()+asJSON(s.Calls()), token, otherSignIn)
}

func TestRevokingAuthenticatesTheClient(t *testing.T) {
	t.Parallel()
	s := start(t, withSite)
	asSite := []string{"client_id", "site", "client_secret", secret, "redirect_uri", siteCallback}
	token := s.exchange(s.signIn("ann", asSite...).sentBack("code"), asSite...).is("200").text("refresh_token")
	withoutColon := func(clientID string) caller { return s.anonymous().with("Authorization", "Basic "+encode(clientID)) }

	s.revoke(token, "client_id", "").is("401 invalid_client")
	s.revoke(token, "client_id", "site").is("401 invalid_client")
	s.basic("site", "guess").form(revokeCall, "token="+token).is("401 invalid_client")
	withoutColon("site").form(revokeCall, "token="+token).is("401 invalid_client")
	s.revoke(token).is("400 invalid_grant").says("another client")
	s.revoke("", asSite...).is("400 invalid_request")
	s.basic("site", secret).form(revokeCall, "token=a&token="+token).is("400 invalid_request")
	s.anonymous().do("GET /oauth2/default/v1/revoke").is("405 invalid_request")
	token = s.refresh(token, asSite...).is("200").text("refresh_token")

	s.basic("site", secret).form(revokeCall, "token="+token).is("200")
	s.refresh(token, asSite...).is("400 invalid_grant")

	public := s.exchange(s.code()).text("refresh_token")
	withoutColon(webApp).form(revokeCall, "token="+public).is("200") // as okta-auth-js sends it
	s.refresh(public).is("400 invalid_grant")

	start(t, sandboxtest.WithStrict()).basic(fullAccess, secret).form(revokeCall, "token=a&client_id="+fullAccess).is("400 strict")
}

func TestLogoutRedirectsToARegisteredURI(t *testing.T) {
	t.Parallel()
	s := start(t, withLogoutURI)
	hint := s.exchange(s.code()).text("id_token")
	s.AdvanceClock(48 * time.Hour)
	s.RotateKey(true)
	goesTo := func(r *reply, uri string) {
		t.Helper()
		equal(t, "Location", r.header.Get("Location"), uri)
	}
	goesTo(s.logout("id_token_hint", hint).is("302").logs("sub", "ray", "user", "ray", "clientId", webApp), goodbye)
	goesTo(s.logout("client_id", webApp).is("302").logs("sub", "", "user", "", "clientId", webApp), goodbye)
	goesTo(s.logout("id_token_hint", hint, "client_id", webApp, "state", "a b&\r\n").is("302"), goodbye+"&state=a%20b%26%0D%0A")
	goesTo(s.logout("client_id", webApp, "post_logout_redirect_uri", callback, "state", "s").is("302"), callback+"?state=s")
	goesTo(s.anonymous().form("POST "+logoutPath, "id_token_hint="+hint+"&post_logout_redirect_uri="+callback).is("303"), callback)
	contains(t, s.logout("id_token_hint", hint, "post_logout_redirect_uri", "").is("200").body, "You are signed out")
	lacks(t, s.log.String()+asJSON(s.Calls()), hint)

	s.signIn("ray", "redirect_uri", goodbye).is("400 redirect_uri_invalid")
}

func TestAnyOtherLogoutIsAnErrorPage(t *testing.T) {
	t.Parallel()
	s := start(t, withLogoutURI, withSite)
	tokens := s.exchange(s.code())
	hint := tokens.text("id_token")
	unsigned := hint[:strings.LastIndex(hint, ".")+1]
	otherHub := start(t) // it has the same key, and another issuer
	otherIssuers := otherHub.exchange(otherHub.code()).text("id_token")
	isErrorPage := func(r *reply, reason string) {
		t.Helper()
		equal(t, r.is("400 "+reason).call+": Location", r.header.Get("Location"), "")
		contains(t, r.body, "This sign-out request is not valid")
		lacks(t, r.body, "<b>", hint)
	}
	for _, row := range [][]string{
		{"invalid_request"},
		{"invalid_request", "post_logout_redirect_uri", ""},
		{"invalid_request", "id_token_hint", hint, "client_id", "cloudapi"},
		{"invalid_request", "id_token_hint", "<b>", "client_id", webApp},
		{"invalid_request", "id_token_hint", unsigned},
		{"invalid_request", "id_token_hint", otherIssuers},
		{"invalid_request", "id_token_hint", tokens.text("access_token")},
		{"invalid_client", "client_id", "<b>"},
		{"redirect_uri_invalid", "client_id", "site"},
		{"redirect_uri_invalid", "client_id", fullAccess},
		{"redirect_uri_invalid", "id_token_hint", hint, "post_logout_redirect_uri", siteCallback},
		{"redirect_uri_invalid", "id_token_hint", hint, "post_logout_redirect_uri", goodbye + "&x=<b>"},
	} {
		isErrorPage(s.logout(row[1:]...), row[0])
	}
	isErrorPage(s.anonymous().do("GET "+logoutPath+"?client_id="+webApp+"&client_id=site"), "invalid_request")
	isErrorPage(s.anonymous().do("GET "+logoutPath+"?client_id=%zz"), "invalid_request")
	s.RotateKey(false)
	isErrorPage(s.logout("id_token_hint", hint), "invalid_request")
}

func TestSignOutRoutesHaveDiscoveryCORSAndFaults(t *testing.T) {
	t.Parallel()
	s := start(t, withSite)
	described := s.anonymous().do("GET /oauth2/default/.well-known/openid-configuration").is("200")
	equal(t, "revocation_endpoint", described.text("revocation_endpoint"), s.Issuer+"/v1/revoke")
	equal(t, "end_session_endpoint", described.text("end_session_endpoint"), s.Issuer+"/v1/logout")

	allowed := func(origin, path string) string {
		preflight := s.anonymous().with("Origin", origin).with("Access-Control-Request-Method", "POST")
		return preflight.do("OPTIONS " + path).header.Get("Access-Control-Allow-Origin")
	}
	equal(t, "revoke", allowed("https://site.example", "/oauth2/default/v1/revoke"), "https://site.example")
	equal(t, "revoke from another origin", allowed("https://other.example", "/oauth2/default/v1/revoke"), "")
	equal(t, "logout, which is for navigation", allowed("https://site.example", logoutPath), "")

	for _, route := range []string{"/v1/revoke", "/v1/logout"} {
		s.anonymous().form("POST /oauth2"+route, "token=a&client_id="+webApp).is("200")
		s.AddFault(sandboxtest.Fault{Path: "/oauth2/default" + route, Status: 503})
		for _, prefix := range []string{"/oauth2/default", "/oauth2/other", "/oauth2"} {
			s.anonymous().do("POST " + prefix + route).is("503 fault_injected")
		}
	}
}
