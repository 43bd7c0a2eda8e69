package capture

import (
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

const redacted = "[redacted]"

// A value is secret if its name contains one of these words, in any case.
var (
	secretParameterWords = []string{"authorization", "cookie", "token", "jwt", "assertion", "secret", "password", "key"}
	secretMemberWords    = []string{"token", "secret", "password"}
)

func containsAny(name string, words []string) bool {
	name = strings.ToLower(name)
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(name, word) })
}

var percentEncoded = regexp.MustCompile(`%[0-9A-Fa-f]{2}`)

// isSecretParameter decodes each escape separately, so that one invalid escape cannot hide the rest of a name.
func isSecretParameter(name string) bool {
	if strings.Contains(name, "%") {
		name = percentEncoded.ReplaceAllStringFunc(name, func(escape string) string {
			decoded, _ := url.PathUnescape(escape) // the pattern matches only valid escapes
			return decoded
		})
	}
	return containsAny(name, secretParameterWords)
}

func redactHeaders(header http.Header) string {
	var room [512]byte // most requests' headers fit, so this allocates once
	lines := room[:0]
	for name, values := range header {
		value := redacted
		if name != "Authorization" && !isSecretParameter(name) {
			value = strings.ReplaceAll(strings.Join(values, ", "), "\n", " ")
		}
		lines = append(lines, name...)
		lines = append(lines, '\n')
		lines = append(lines, value...)
		lines = append(lines, '\n')
	}
	return string(lines)
}

// redactQuery keeps the rest of a query as it was sent.
func redactQuery(query string) string {
	if query == "" {
		return ""
	}
	pairs := strings.Split(query, "&")
	for i, pair := range pairs {
		pairs[i] = redactPair(pair)
	}
	return strings.Clone(strings.Join(pairs, "&"))
}

// redactPair also looks after each semicolon, which some clients use as a separator.
func redactPair(pair string) string {
	offset := 0
	for part := range strings.SplitSeq(pair, ";") {
		if name, _, hasValue := strings.Cut(part, "="); hasValue && isSecretParameter(name) {
			return pair[:offset] + name + "=" + redacted
		}
		offset += len(part) + len(";")
	}
	return pair
}

func hide(node *parsetree.Node) {
	*node = parsetree.Node{Kind: parsetree.String, Key: node.Key, Text: redacted}
}

// redactBody hides the members that have a secret name, and those that are write-only, in each part of a body.
func (r *Request) redactBody(body *parsetree.Node) {
	hideSecretNames(body)
	hideWriteOnly(body.Member("data").Member("attributes"), typesOfBody(r.endpoint))

	parts := slices.Concat(itemsOf(body.Member("requests")), itemsOf(body.Member("selections")))
	for _, list := range itemsOf(body.Member("included")) {
		parts = append(parts, itemsOf(list)...)
	}
	for _, part := range parts {
		uri := part.Member("uri")
		if uri == nil {
			continue
		}
		path, query, hasQuery := strings.Cut(uri.Text, "?")
		if hasQuery {
			uri.Text = path + "?" + redactQuery(query)
		}
		for _, parameter := range itemsOf(part.Member("parameters")) {
			if isSecretParameter(parameter.Key) {
				hide(parameter)
			}
		}
		route, _ := r.router.FindURI(path) // an unknown path has no types
		types := typesOfBody(route.Endpoint)
		hideWriteOnly(part.Member("attributes"), types)
		hideWriteOnly(part.Member("body").Member("data").Member("attributes"), types)
	}
}

func itemsOf(node *parsetree.Node) []*parsetree.Node {
	if node == nil {
		return nil
	}
	return node.Items
}

func hideSecretNames(node *parsetree.Node) {
	for _, item := range node.Items {
		if containsAny(item.Key, secretMemberWords) {
			hide(item)
		}
		hideSecretNames(item)
	}
}
