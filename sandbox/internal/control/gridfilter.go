package control

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

var (
	upToRest      = regexp.MustCompile(`^.*?/rest(/|$)`)
	pathParameter = regexp.MustCompile(`\$?\{[^/]*`)
)

// filterWords splits the grid's text filter. A URL, a full path or a template becomes a pattern as in a role file.
func filterWords(text string) []string {
	words := strings.Fields(strings.ToLower(text))
	for i, word := range words {
		word, _, _ = strings.Cut(word, "?")
		word = upToRest.ReplaceAllString(word, "/")
		words[i] = pathParameter.ReplaceAllString(word, "*")
	}
	return words
}

// operationHasWords reports whether each word is in text or in one of the endpoint's patterns, or is one of its paths.
func operationHasWords(endpoint role.Endpoint, text string, words []string) bool {
	var patterns []string
	for _, template := range append([]string{endpoint.Path}, endpoint.Aliases...) {
		patterns = append(patterns, strings.ToLower(pathpattern.For(template)))
	}
	text = strings.ToLower(text) + " " + strings.Join(patterns, " ")
	for _, word := range words {
		isPath := slices.ContainsFunc(patterns, func(pattern string) bool { return isPathOf(pattern, word) })
		if !isPath && !strings.Contains(text, word) {
			return false
		}
	}
	return true
}

func isPathOf(pattern, path string) bool {
	fits := func(wanted, given string) bool { return wanted == given || wanted == "*" }
	return slices.EqualFunc(strings.Split(pattern, "/"), strings.Split(path, "/"), fits)
}
