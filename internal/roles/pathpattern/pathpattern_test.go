package pathpattern

import (
	"regexp"
	"strings"
	"testing"
)

// A pattern must match a route exactly when, read as a regular expression, it matches the route's path.
func FuzzPattern(f *testing.F) {
	for _, seed := range []string{"/claims/*/documents", "/claims/a/documents/", "/**", "/claims/**", "/claims/*/documents/**", "/*/*", "claims", "/", "//", "/a/**/b", "/claims//documents", "/claims/a*/*", ""} {
		f.Add(seed, "a")
	}
	f.Fuzz(func(t *testing.T, text, id string) {
		pattern, err := Parse(text)
		got := pattern.Matches("/claims/{id}/documents", []string{id})
		if err != nil && got {
			t.Fatalf("%q is invalid, but matches", text)
		}
		if err != nil || id == "" || strings.Contains(id, "/") || strings.Contains(text, "%") {
			return
		}
		segments := strings.Split(strings.TrimSuffix(text, "/"), "/")
		for i, segment := range segments {
			segments[i] = map[string]string{"*": "[^/]+", "**": ".+"}[segment]
			if segments[i] == "" || i == 0 {
				segments[i] = regexp.QuoteMeta(segment)
			}
		}
		expression, err := regexp.Compile("(?s)^" + strings.Join(segments, "/") + "$")
		if err == nil && strings.ToValidUTF8(id, "") == id && expression.MatchString("/claims/"+id+"/documents") != got {
			t.Errorf("%q on the id %q returns %v", text, id, got)
		}
	})
}
