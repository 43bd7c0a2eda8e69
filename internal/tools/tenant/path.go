// Package tenant matches a call against API roles as a tenant would: on its full path, whether or not this
// server has that path. A role pattern with a short path grants nothing. It uses the pattern matcher that
// the server's roles are compiled with, so the two agree.
package tenant

import (
	"errors"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

// Path is a request's path without /rest, such as /claim/v1/claims/cc:1.
type Path struct {
	// Segments are percent-decoded.
	Segments []string
	RawQuery string
}

func (p Path) String() string { return "/" + strings.Join(p.Segments, "/") }

var schemeAndHost = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*://[^/?#]*`)

func withoutRestPrefix(path string) string {
	for _, prefix := range [...]string{"/rest", "/pc/rest", "/cc/rest", "/bc/rest"} {
		rest, found := strings.CutPrefix(path, prefix)
		if found && rest == "" {
			return "/"
		}
		if found && rest[0] == '/' {
			return rest
		}
	}
	return path
}

// ParsePath reads a full URL, or a path that starts with /rest, with /cc/rest, or with the API's name.
// It returns an error for a path that the server would not route, because no role can allow such a path.
func ParsePath(text string) (Path, error) {
	if !strings.HasPrefix(text, "/") {
		text = schemeAndHost.ReplaceAllString(text, "")
	}
	text, _, _ = strings.Cut(text, "#")
	text, rawQuery, _ := strings.Cut(text, "?")
	rest, isAbsolute := strings.CutPrefix(withoutRestPrefix(text), "/")
	if !isAbsolute {
		return Path{}, errors.New("the path must be a full URL, or start with a slash, as in /rest/claim/v1/claims")
	}
	segments := strings.Split(rest, "/")
	isEncoded := strings.Contains(rest, "%")
	for i, decoded := range segments {
		if isEncoded {
			var err error
			if decoded, err = url.PathUnescape(decoded); err != nil {
				return Path{}, errors.New("the path has a % that is not part of a valid percent-encoded character")
			}
		}
		if decoded == "" || decoded == "." || decoded == ".." || isEncoded && strings.Contains(decoded, "/") {
			return Path{}, errors.New(`the path has a trailing slash, an encoded slash, or a segment that is empty, "." or ".."`)
		}
		segments[i] = decoded
	}
	return Path{Segments: segments, RawQuery: rawQuery}, nil
}

// Matcher matches calls against roles. The zero Matcher is ready to use. It is not safe for concurrent use.
type Matcher struct {
	patterns map[*role.Entry]pathpattern.Pattern
}

// Covers reports whether an entry's pattern matches a path, regardless of the method.
func (m *Matcher) Covers(entry *role.Entry, path Path) bool {
	pattern, isParsed := m.patterns[entry]
	if !isParsed {
		if m.patterns == nil {
			m.patterns = map[*role.Entry]pathpattern.Pattern{}
		}
		pattern, _ = pathpattern.Parse(entry.Endpoint) // the role would not have loaded with an invalid pattern
		m.patterns[entry] = pattern
	}
	// With no known route, every segment is treated as an id, which a pattern matches by * or by its exact text.
	return pattern.Matches(strings.Repeat("/{}", len(path.Segments)), path.Segments)
}

// Grants reports whether an entry allows a call. HEAD counts as GET.
func (m *Matcher) Grants(entry *role.Entry, method string, path Path) bool {
	if method == http.MethodHead {
		method = http.MethodGet
	}
	hasMethod := slices.Contains(entry.Methods, method) || slices.Contains(entry.Methods, "*")
	return hasMethod && m.Covers(entry, path)
}
