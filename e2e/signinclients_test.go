package e2e

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/sandbox"
)

const userInfoCall = "GET /oauth2/default/v1/userinfo"

// tokensOf signs a user in, and returns the token endpoint's reply.
func (s *server) tokensOf(username, scope string) *reply {
	s.t.Helper()
	return s.exchange(s.signIn(username, "scope", scope).is("303").sentBack("code")).is("200")
}

func TestTheEmailScopeAddsTheEmailClaims(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) {
		c.Users = []sandbox.User{{Username: "kim", Password: secret}}
	})
	hasClaims := func(tokens *reply, email, verified any) {
		t.Helper()
		userInfo := s.bearer(tokens.text("access_token")).do(userInfoCall).is("200")
		for _, claims := range []any{tokenPart(tokens.text("id_token"), 1), userInfo.parsed} {
			equal(t, "the email claims", []any{dig(claims, "email"), dig(claims, "email_verified")}, []any{email, verified})
		}
	}
	for _, username := range []string{"ann", "abe", "sam", "uma", "su", "ray", "pat", "vic"} {
		hasClaims(s.tokensOf(username, "openid email"), username+"@example.com", true)
	}
	hasClaims(s.tokensOf("ray", "openid profile"), nil, nil)
	hasClaims(s.tokensOf("kim", "openid email"), nil, nil)

	renewed := s.refresh(s.tokensOf("ray", "openid email offline_access").text("refresh_token")).is("200")
	hasClaims(renewed, "ray@example.com", true)
	s.bearer(renewed.text("access_token")).do("GET /claims").lists("101 102")
	hasClaims(s.refresh(renewed.text("refresh_token"), "scope", "openid").is("200"), nil, nil)
}

func TestARedirectURIWithAnEmptyPathEqualsOneWithASlash(t *testing.T) {
	t.Parallel()
	pathForms := []string{"http://localhost:3000", "http://localhost:3000/"}
	for _, registered := range pathForms {
		s := start(t, func(c *sandbox.Config) {
			c.Clients = []sandbox.Client{{ID: webApp, RedirectURIs: []string{registered}}}
		})
		for _, atSignIn := range pathForms {
			for _, atExchange := range pathForms {
				s.exchange(s.signIn("ray", "redirect_uri", atSignIn).is("303").sentBack("code"), "redirect_uri", atExchange).is("200")
			}
		}
		code := s.signIn("ray", "redirect_uri", registered).sentBack("code")
		mismatch := s.exchange(code, "redirect_uri", "http://localhost:3000/cb").is("400 invalid_grant")
		mismatch.says("'http://localhost:3000/cb'", "'"+registered+"'")
		page := s.signIn("ray", "redirect_uri", "http://localhost:3001").is("400 redirect_uri_invalid")
		contains(t, page.body, "http://localhost:3001", registered)
	}
}

func TestARequestObjectIsRefused(t *testing.T) {
	t.Parallel()
	s := start(t)
	for _, name := range []string{"request", "request_uri"} {
		want := name + "_not_supported"
		shown := s.anonymous().do("GET " + authorizePath(name, "x", "response_type", "")).is("302 " + want)
		posted := s.anonymous().form("POST "+authorizePath(), name+"=x&username=ray&password="+secret).is("303 " + want)
		for _, r := range []*reply{shown, posted} {
			equal(t, r.call, []string{r.sentBack("error"), r.sentBack("state"), r.sentBack("code")}, []string{want, "s t&", ""})
		}
		s.signIn("ray", name, "x", "redirect_uri", "").is("400 " + want)
		s.signIn("ray", name, "x", "redirect_uri", siteCallback).is("400 redirect_uri_invalid")
	}
}

func TestReusingACodeEndsItsRefreshTokens(t *testing.T) {
	t.Parallel()
	s := start(t)
	otherSignIn := s.exchange(s.code()).text("refresh_token")
	for refreshes := range 3 {
		code := s.code()
		token := s.exchange(code).is("200").text("refresh_token")
		for range refreshes {
			token = s.refresh(token).is("200").text("refresh_token")
			s.AdvanceClock(time.Hour)
		}
		s.exchange(code).is("400 invalid_grant").says("has already been used")
		s.refresh(token).is("400 invalid_grant").says("used twice")
	}
	s.refresh(otherSignIn).is("200")

	code := s.code()
	issued := together(8, func(int) string { return s.exchange(code).text("refresh_token") })
	delete(issued, "")
	equal(t, "winners of the race", len(issued), 1)
	for token := range issued {
		s.refresh(token).is("400 invalid_grant")
	}
}

func TestAnEmptyParameterCountsAsOmitted(t *testing.T) {
	t.Parallel()
	s := start(t)
	const empty = "state=&client_id=&redirect_uri=&scope=&nonce=&request=&request_uri=&code=&grant_type=&client_secret=&token="
	const credentials = "username=ray&password=" + secret
	inQuery := s.anonymous().form("POST "+strings.Replace(authorizePath(), "?", "?"+empty+"&", 1), credentials).is("303")
	inForm := s.anonymous().form("POST "+authorizePath(), empty+"&"+credentials).is("303")
	equal(t, "state", []string{inQuery.sentBack("state"), inForm.sentBack("state")}, []string{"s t&", "s t&"})
	s.anonymous().do("GET " + authorizePath() + "&state=again").is("302 invalid_request")

	exchange := url.Values{
		"grant_type": {"authorization_code"}, "client_id": {webApp}, "redirect_uri": {callback},
		"code": {inQuery.sentBack("code")}, "code_verifier": {verifier},
	}
	token := s.anonymous().form(tokenCall+"?"+empty, empty+"&"+exchange.Encode()).is("200").text("refresh_token")
	s.anonymous().form(revokeCall, empty+"&client_id="+webApp+"&token="+token).is("200")
	s.refresh(token).is("400 invalid_grant")
	s.anonymous().do("GET " + logoutPath + "?id_token_hint=&post_logout_redirect_uri=&client_id=&client_id=" + webApp).is("200")
}

func TestDroppingOldKeysEndsAnonymousUsersTokens(t *testing.T) {
	t.Parallel()
	s := start(t)
	cached, _ := s.openAccount()
	neverUsed, _ := s.openAccount()
	s.RotateKey(true)
	cached.do("GET /accounts").is("200")

	s.RotateKey(false)
	cached.do("GET /accounts").is("401 token_signature")
	later, _ := s.openAccount()
	later.do("GET /accounts").is("200")
	neverUsed.do("GET /accounts").is("401 token_signature")
	cached.do("GET /accounts").is("401 token_signature")

	s.RotateKey(false)
	s.Reset()
	later.do("GET /accounts").is("401 token_signature")
}
