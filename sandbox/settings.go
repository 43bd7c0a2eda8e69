package sandbox

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// withDefaults fills in the defaults, and checks the settings that do not depend on other files.
func (c Config) withDefaults() (Config, error) {
	if c.App == "" {
		c.appIsDefault = true
	}
	c.Addr, c.App, c.MaxStoredBytes = cmp.Or(c.Addr, DefaultAddr), cmp.Or(c.App, string(auth.PolicyCenter)), cmp.Or(c.MaxStoredBytes, 1<<30)
	c.Hub.ServerID, c.Hub.Audience = cmp.Or(c.Hub.ServerID, "default"), cmp.Or(c.Hub.Audience, "cloudapi")
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))

	_, port, _ := net.SplitHostPort(c.Addr)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return c, fmt.Errorf("the address must be host:port, such as %s, and not %s", DefaultAddr, safetext.Quote(c.Addr))
	}
	if !auth.App(c.App).Valid() {
		return c, c.origin.at("app").Errorf("app must be pc, cc or bc, and not %s", safetext.Quote(c.App))
	}
	names := []string{c.Deployment.Tenant, c.Deployment.Project, c.Deployment.PlanetClass}
	if c.Deployment != (auth.Deployment{}) && (slices.Contains(names, "") || strings.ContainsAny(strings.Join(names, ""), " ,\t") || strings.Contains(names[2], ".")) {
		return c, c.origin.at("deployment").Errorf("a deployment needs a tenant, a project and a planetClass, each one word")
	}
	if c.Hub.Issuer != "" && !isBaseURL(c.Hub.Issuer) {
		return c, c.origin.at("hub", "issuer").Errorf("the issuer must be an http or https URL with no query")
	}
	if c.ControlToken != "" && strings.TrimSpace(c.ControlToken) == "" {
		return c, errors.New("the control token is only white space; set a value, or leave it out")
	}
	c.ControlToken = strings.TrimSpace(c.ControlToken) // a header cannot contain a trailing newline
	if (c.TLSCertFile == "") != (c.TLSKeyFile == "") {
		return c, errors.New("TLS needs both a certificate (--tls-cert) and a key (--tls-key)")
	}
	for _, origin := range c.CORSOrigins {
		if parsed, _ := url.Parse(origin); !isBaseURL(origin) || parsed.Path != "" || strings.Contains(origin, "*") {
			return c, fmt.Errorf("a CORS origin must be a scheme and a host with no path or wildcard, "+
				"such as http://localhost:3000, and not %s", safetext.Quote(origin))
		}
	}
	if err := c.checkTokenExpansion(); err != nil {
		return c, err
	}
	return c, c.checkTypelists()
}

func (c Config) checkTypelists() error {
	for name, keys := range c.Typelists {
		place := c.origin.at("typelists", name)
		if c.typelistsFile.node != nil {
			place = c.typelistsFile.at(name)
		}
		if len(keys) == 0 {
			return place.Errorf("the typelist %s has no code; list its codes, or leave it out", safetext.Quote(name))
		}
		for _, key := range keys {
			if key.Code == "" {
				return place.Errorf("each item of the typelist %s needs a code", safetext.Quote(name))
			}
			if strings.Contains(key.Code, ",") {
				return place.Errorf("the code %s has a comma; write several codes as a list: [a, b]", safetext.Quote(key.Code))
			}
		}
	}
	return nil
}

func isURL(text string) bool {
	parsed, err := url.Parse(text)
	return err == nil && (parsed.Scheme == "http" || parsed.Scheme == "https") && parsed.Host != "" && parsed.User == nil
}

func isBaseURL(text string) bool { return isURL(text) && !strings.ContainsAny(text, "?#") }

// issuers returns the embedded hub, followed by the trusted issuers.
func (c Config) trustedIssuers(embedded auth.Issuer) ([]auth.Issuer, error) {
	issuers := []auth.Issuer{embedded}
	for _, trusted := range c.TrustedIssuers {
		switch {
		case trusted.Issuer == "":
			return nil, trusted.origin.at().Errorf("a trusted issuer needs an issuer")
		case !isURL(trusted.JWKSURL):
			return nil, trusted.origin.at("jwksUrl").Errorf("a trusted issuer needs a jwksUrl that is an http or https URL")
		case slices.ContainsFunc(issuers, func(other auth.Issuer) bool { return other.URL == trusted.Issuer }):
			return nil, trusted.origin.at("issuer").Errorf("the issuer %s is listed twice, or is the embedded hub's own issuer",
				safetext.Quote(trusted.Issuer))
		}
		issuers = append(issuers, auth.Issuer{URL: trusted.Issuer, Audience: cmp.Or(trusted.Audience, embedded.Audience), Keys: auth.RemoteKeys(trusted.JWKSURL)})
	}
	return issuers[1:], nil
}

func (c Config) refusedLeniencies() (lenient.Refused, error) {
	for _, name := range c.Refuse {
		if _, err := lenient.NewRefused(false, []string{name}); err != nil {
			return nil, c.origin.at("refuse", name).Errorf("%v", err)
		}
	}
	return lenient.NewRefused(c.Strict, c.Refuse)
}
