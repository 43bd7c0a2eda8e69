// Package redirect validates and compares OAuth redirect URIs.
package redirect

import (
	"errors"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Check says why a URI cannot be registered. Its error starts with a verb.
func Check(uri string) error {
	parsed, err := url.Parse(uri)
	switch {
	case err != nil || parsed.Scheme == "" || parsed.Opaque != "" || isWeb(parsed) && parsed.Hostname() == "":
		return errors.New("must be absolute, such as http://localhost:3000/callback")
	case slices.Contains([]string{"javascript", "data", "vbscript", "file"}, parsed.Scheme):
		return errors.New("has a scheme that is not safe for a browser redirect")
	case strings.Contains(uri, "#") || parsed.User != nil:
		return errors.New("must not have a fragment, user or password")
	case strings.Contains(uri, "*"):
		return errors.New("has a *, but redirect URIs are matched exactly; list each URI")
	case strings.ContainsFunc(uri, func(r rune) bool { return r <= ' ' || r >= unicode.MaxASCII }):
		return errors.New("has a space, or a character that is not ASCII; percent-encode it, and write several URIs as a list")
	}
	return nil
}

func isWeb(uri *url.URL) bool { return uri.Scheme == "http" || uri.Scheme == "https" }

// Equal compares two URIs as text, except that an empty path equals "/" (RFC 3986 section 6.2.3).
func Equal(a, b string) bool { return withRootPath(a) == withRootPath(b) }

// Matches is Equal, except that the port of a loopback address may differ, because a native
// application uses any free port (RFC 8252 section 7.3).
func Matches(registered, given string) bool {
	return Equal(withoutLoopbackPort(registered), withoutLoopbackPort(given))
}

// MatchesAny reports whether a URI matches one of the registered URIs.
func MatchesAny(registered []string, given string) bool {
	return slices.ContainsFunc(registered, func(uri string) bool { return Matches(uri, given) })
}

// IsOriginOf reports whether a browser's Origin header is that of a page at a registered URI.
func IsOriginOf(registered, origin string) bool {
	parsed, err := url.Parse(registered)
	if err != nil || !isWeb(parsed) {
		return false
	}
	defaultPort := map[string]string{"http": ":80", "https": ":443"}[parsed.Scheme]
	host := strings.TrimSuffix(strings.ToLower(parsed.Host), defaultPort)
	return Matches(parsed.Scheme+"://"+host, origin)
}

// withRootPath adds "/" to a URI that has a host and no path.
func withRootPath(uri string) string {
	scheme, afterScheme, _ := strings.Cut(uri, ":")
	rest, hasHost := strings.CutPrefix(afterScheme, "//")
	end := strings.IndexAny(rest+"?", "/?#")
	if !hasHost || strings.HasPrefix(rest[end:], "/") {
		return uri
	}
	return scheme + "://" + rest[:end] + "/" + rest[end:]
}

// withoutLoopbackPort works on the text, so that the result does not depend on how a parser reads a malformed URI.
// The name localhost does not count as loopback, because a resolver could map it to another address.
func withoutLoopbackPort(uri string) string {
	rest, isHTTP := strings.CutPrefix(uri, "http://")
	end := strings.IndexAny(rest+"/", "/?")
	colon := strings.LastIndexByte(rest[:end], ':')
	if !isHTTP || colon < 0 {
		return uri
	}
	host := rest[:colon]
	port := rest[colon+1 : end]
	address, addressErr := netip.ParseAddr(strings.Trim(host, "[]"))
	_, portErr := strconv.ParseUint(port, 10, 16)
	if addressErr != nil || portErr != nil || len(port) > len("65535") || !address.IsLoopback() {
		return uri
	}
	return "http://" + host + rest[end:]
}
