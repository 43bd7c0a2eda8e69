package e2e

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
)

var guardedCalls = []string{
	"POST /sandbox/tokens", "POST /sandbox/reset", "GET /sandbox/clock", "POST /sandbox/clock", "POST /sandbox/keys/rotate",
	"POST /sandbox/faults", "DELETE /sandbox/faults", "GET /sandbox/calls", "POST /sandbox/explain", "GET /sandbox/suggest",
	"GET /sandbox/personas", "GET /sandbox/access", "POST /sandbox/health/../tokens", "POST /sandbox/unknown",
	"POST /sandbox/instances", "GET /sandbox/instances", "DELETE /sandbox/instances/a", "GET /sandbox/faults", "DELETE /sandbox/calls",
	"GET /sandbox/status", "GET /sandbox/cell",
}

func (c caller) isRefusedEverywhere(outcome, says string) {
	c.t.Helper()
	for _, call := range guardedCalls {
		c.do(call).is(outcome).says(says)
	}
	c.do("GET /sandbox/health").is("200")
}

func TestControlRoutesOnLoopback(t *testing.T) {
	t.Parallel()
	s := start(t)
	for _, host := range []string{"rebound.invalid", "localhost.invalid:80", "127.0.0.1.invalid"} {
		s.anonymous().with("Host", host).isRefusedEverywhere("403", "Host")
	}
	for _, host := range []string{"localhost:1", "LOCALHOST", "[::1]:8080", "127.0.0.2"} {
		s.anonymous().with("Host", host).do("GET /sandbox/clock").is("200")
	}
	s.anonymous().with("Origin", s.URL).with("Sec-Fetch-Site", "same-origin").do("POST /sandbox/reset").is("200")
}

func TestControlRoutesRefuseOtherOrigins(t *testing.T) {
	t.Parallel()
	const trusted = "http://localhost:3000"
	for _, token := range []string{"", "t0ken"} {
		browser := start(t, func(c *sandbox.Config) { c.ControlToken, c.CORSOrigins = token, []string{trusted} }).bearer(token)
		for _, page := range []caller{
			browser.with("Origin", trusted), browser.with("Origin", "null"), browser.with("Sec-Fetch-Site", "same-site"),
			browser.with("Sec-Fetch-Site", "cross-site").with("Sec-Fetch-Mode", "navigate"),
		} {
			page.isRefusedEverywhere("403", "cross-origin")
		}
		preflight := browser.with("Origin", trusted).with("Access-Control-Request-Method", "POST").do("OPTIONS /sandbox/tokens").is("403")
		equal(t, "the allowed origin", preflight.header.Get("Access-Control-Allow-Origin"), "")
	}
}

func TestControlToken(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) { c.ControlToken = "t0ken" })
	for _, stranger := range []caller{s.anonymous(), s.bearer("t0ke"), s.service(fullAccess), s.anonymous().with("Authorization", "Basic t0ken")} {
		stranger.isRefusedEverywhere("401", "--control-token")
	}
	s.bearer("t0ken").with("Host", "sandbox.invalid").send("POST /sandbox/tokens", `{"user":"ann"}`).is("200")
	s.bearer("t0ken").do("GET /claims").is("401 credentials_malformed")
	contains(t, s.anonymous().do("GET /sandbox/").is("200").header.Get("Content-Security-Policy"), "default-src 'none'")
	lacks(t, s.log.String(), "t0ken")
}

func TestNoControl(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) { c.NoControl = true })
	s.anonymous().isRefusedEverywhere("404", "--no-control")
	s.anonymous().do("GET /sandbox/").is("404")
	s.service(documentManager).do("GET /documents").is("200")
}

// These servers are offline: they act as if they were bound to the address, and open no socket.
func TestControlRoutesOnOtherBinds(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		addr, token, issuer string
		status              int
		warns               bool
	}{
		{"0.0.0.0:8080", "", "http://localhost:8080/oauth2/default", http.StatusForbidden, true},
		{":8080", "", "http://localhost:8080/oauth2/default", http.StatusForbidden, true},
		{"[::]:8080", "t0ken", "http://localhost:8080/oauth2/default", http.StatusOK, true},
		{"192.0.2.1:80", "", "http://192.0.2.1:80/oauth2/default", http.StatusForbidden, true},
		{"[::1]:8080", "", "http://[::1]:8080/oauth2/default", http.StatusOK, false},
	} {
		var log syncBuffer
		offline := must(sandbox.New(sandbox.Config{
			Offline: true, Addr: test.addr, ControlToken: test.token,
			Hub: sandbox.Hub{SigningKey: hubKeyPEM()}, Logger: slog.New(slog.NewTextHandler(&log, nil)),
		}))
		request, answer := httptest.NewRequest(http.MethodPost, "http://localhost/sandbox/tokens", strings.NewReader(`{"user":"su"}`)), httptest.NewRecorder()
		request.RemoteAddr = "127.0.0.1:1"
		request.Header.Set("Authorization", "Bearer "+test.token)
		request.Header.Set("X-Forwarded-For", "127.0.0.1")
		offline.ServeHTTP(answer, request)
		equal(t, test.addr, []any{answer.Code, offline.Issuer, strings.Contains(log.String(), "sample secrets")}, []any{test.status, test.issuer, test.warns})
	}
}

func TestCORS(t *testing.T) {
	t.Parallel()
	const trusted = "http://localhost:3000"
	s := start(t, func(c *sandbox.Config) { c.CORSOrigins = []string{trusted} })
	for origin, allowed := range map[string]string{trusted: trusted, "http://localhost:3001": "", "null": ""} {
		page := s.anonymous().with("Origin", origin)
		for _, path := range []string{"/claims/cc:101", "/oauth2/token"} {
			preflight := page.with("Access-Control-Request-Method", "PATCH").with("Access-Control-Request-Headers", "authorization,gw-checksum").do("OPTIONS " + path)
			equal(t, origin+": preflight", preflight.header.Get("Access-Control-Allow-Origin"), allowed)
			equal(t, origin+": headers", strings.Contains(preflight.header.Get("Access-Control-Allow-Headers"), "gw-checksum"), allowed != "")
		}
		refusal := page.do("GET /claims").is("401 credentials_missing")
		equal(t, origin, refusal.header.Get("Access-Control-Allow-Origin"), allowed)
		equal(t, origin+": exposed", strings.Contains(refusal.header.Get("Access-Control-Expose-Headers"), "X-Sandbox-Reason"), allowed != "")
	}
	equal(t, "by default", start(t).anonymous().with("Origin", trusted).do("GET /rest/apis").header.Get("Access-Control-Allow-Origin"), "")
}
