package control

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/cloudapi/cloudapi/internal/web/secret"
)

// Guard decides who may use the control routes. The zero Guard refuses every request.
type Guard struct {
	Disabled bool
	// Token, if set, must be sent as a bearer token. Without a token, the server must be bound to loopback.
	Token        string
	LoopbackBind bool
}

// RequireAccess is the middleware of every control route. Only the health check is open to everybody.
func (g Guard) RequireAccess(c *gin.Context) {
	c.Header("Cache-Control", "no-store")
	c.Header("X-Content-Type-Options", "nosniff")
	c.Header("Content-Security-Policy",
		"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "+
			"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'")
	path := c.Request.URL.Path
	if path == prefix+"health" {
		return
	}
	if err := g.check(c.Request, isConsolePath(path)); err != nil {
		Abort(c, err)
	}
}

// check returns an error if the request may not use the route. isPage is true for the console's static files. They contain no data, so
// they need no token, and a link on another site may open them.
func (g Guard) check(r *http.Request, isPage bool) error {
	switch {
	case g.Disabled:
		return refuse(http.StatusNotFound, "the control routes are off (--no-control)")
	case isCrossOrigin(r) && (!isPage || r.Header.Get("Sec-Fetch-Mode") != "navigate"):
		return refuse(http.StatusForbidden, "the control routes refuse cross-origin browser requests")
	case g.Token != "":
		scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		if !isPage && (!strings.EqualFold(scheme, "Bearer") || !secret.Matches(token, g.Token)) {
			return refuse(http.StatusUnauthorized, `the control routes need the server's --control-token, as "Authorization: Bearer TOKEN"`)
		}
	case !g.LoopbackBind:
		return refuse(http.StatusForbidden, "this server is not bound to loopback, so its control routes work only if it is started with --control-token")
	case !IsLoopback((&url.URL{Host: r.Host}).Hostname()): // prevents DNS rebinding attacks from a web page
		return refuse(http.StatusForbidden, "without a --control-token, the Host header must be localhost or a loopback address")
	}
	return nil
}

// isCrossOrigin checks every method. The standard library's check always allows GET, but here a GET can read recorded calls.
func isCrossOrigin(r *http.Request) bool {
	if site := r.Header.Get("Sec-Fetch-Site"); site != "" && site != "same-origin" && site != "none" {
		return true
	}
	origin := r.Header.Get("Origin")
	return origin != "" && origin != "https://"+r.Host && (origin != "http://"+r.Host || r.TLS != nil)
}

// IsLoopback reports whether a host name can only mean this machine.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}
