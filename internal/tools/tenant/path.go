package tenant

import (
	"errors"
	"net/url"
	"regexp"
	"strings"

	"github.com/google/uuid"

	"github.com/cloudapi/cloudapi/internal/offlineapi"
)

// AnyID is a segment that stands for every id. In a role, only a wildcard matches it.
const AnyID = offlineapi.AnyID

// FirstIDPosition is the position of the id in /claim/v1/claims/{claimId}.
const FirstIDPosition = 3

// Path is a request's path without /rest, such as /claim/v1/claims/cc:1.
type Path struct {
	// Segments are percent-decoded.
	Segments []string
	RawQuery string
	// Prefix is what was removed from the start of the path, such as /cc/rest. It may be empty.
	Prefix string
	// If HasTemplate is set, a log's pathTemplate said which segments are ids, and TemplateIDs has a bit for each.
	HasTemplate bool
	TemplateIDs uint64
}

// String returns the percent-encoded path, without its query.
func (p Path) String() string {
	var text strings.Builder
	for _, segment := range p.Segments {
		text.WriteString("/")
		text.WriteString(url.PathEscape(segment))
	}
	return text.String()
}

var schemeAndHost = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*://[^/?#]*`)

// ParsePath reads a full URL or a path. It ignores everything up to the first /rest/, such as a gateway's prefix.
// It returns an error for a path that the server would not route, because no role can allow such a path.
func ParsePath(text string) (Path, error) {
	if !strings.HasPrefix(text, "/") {
		text = schemeAndHost.ReplaceAllString(text, "")
	}
	var path Path
	text, _, _ = strings.Cut(text, "#")
	text, path.RawQuery, _ = strings.Cut(text, "?")
	if !strings.HasPrefix(text, "/") {
		return Path{}, errors.New("the path must be a full URL, or start with a slash, as in /rest/claim/v1/claims")
	}
	path.Prefix = restPrefix(text)
	rest := strings.TrimPrefix(text[len(path.Prefix):], "/")
	path.Segments = strings.Split(rest, "/")
	isEncoded := strings.Contains(rest, "%")
	for i, decoded := range path.Segments {
		if isEncoded {
			var err error
			if decoded, err = url.PathUnescape(decoded); err != nil {
				return Path{}, errors.New("the path has a % that is not part of a valid percent-encoded character")
			}
		}
		if decoded == "" || decoded == "." || decoded == ".." || isEncoded && strings.Contains(decoded, "/") {
			return Path{}, errors.New(`the path has a trailing slash, an encoded slash, or a segment that is empty, "." or ".."`)
		}
		path.Segments[i] = decoded
	}
	return path, nil
}

// restPrefix returns the start of a path up to its first /rest, or "".
func restPrefix(path string) string {
	before, after, found := strings.Cut(path, "/rest/")
	if !found {
		if path == "/rest" || len(path) == len("/pc/rest") && strings.HasSuffix(path, "c/rest") {
			return path
		}
		return ""
	}
	if startsWithAPI(strings.TrimPrefix(before, "/")) && !startsWithAPI(after) { // "rest" is a name or an id within that API
		return ""
	}
	return path[:len(before)+len("/rest")]
}

// startsWithAPI reports whether a path without its first slash starts with an API's name and version, such as claim/v1.
func startsWithAPI(path string) bool {
	_, afterName, _ := strings.Cut(path, "/")
	return isVersion(afterName)
}

func isVersion(segment string) bool {
	return len(segment) > 1 && segment[0] == 'v' && '0' <= segment[1] && segment[1] <= '9'
}

// NamesAPI reports whether the path starts with an API's name and version.
func (p Path) NamesAPI() bool {
	if len(p.Segments) < 2 || p.HasTemplate && p.isIDInTemplate(1) {
		return false
	}
	return isVersion(p.Segments[1])
}

func (p Path) isIDInTemplate(position int) bool { return p.TemplateIDs&(1<<position) != 0 }

// IsCertain reports whether it is known if a segment is an id or a name, without a definition of the path.
func (p Path) IsCertain(position int) bool {
	return p.HasTemplate || isCertainlyID(p.Segments[position])
}

// IsLikelyID reports whether a segment is an id. Unless IsCertain is true, it is a guess, so it may word advice but must not decide.
func (p Path) IsLikelyID(position int) bool {
	segment := p.Segments[position]
	switch {
	case p.HasTemplate:
		return p.isIDInTemplate(position)
	case isCertainlyID(segment):
		return true
	case position < FirstIDPosition:
		return !p.NamesAPI() && !looksLikeName(segment[:1])
	}
	return !looksLikeName(segment)
}

func isCertainlyID(segment string) bool {
	const lengthOfUUID = 36
	if segment == AnyID || strings.Contains(segment, ":") || strings.Trim(segment, "0123456789") == "" {
		return true
	}
	return len(segment) == lengthOfUUID && uuid.Validate(segment) == nil
}

// looksLikeName accepts claims, v1, claims-v2 and boats_Ext, and refuses cc:101, 4711 and PA-1001.
func looksLikeName(segment string) bool {
	if segment[0] < 'a' || segment[0] > 'z' {
		return false
	}
	withoutNumber := strings.TrimRight(segment, "0123456789")
	if withoutNumber != segment && withoutNumber != "v" && !strings.HasSuffix(withoutNumber, "-v") {
		return false
	}
	for _, r := range strings.TrimSuffix(withoutNumber, ".json") {
		isLetter := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
		if !isLetter && r != '-' && r != '_' {
			return false
		}
	}
	return true
}
