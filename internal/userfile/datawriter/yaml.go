package datawriter

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// plainKey matches the keys that need no quotes, except for those that keywordKey matches, which YAML 1.1 reads as a boolean or null.
var (
	plainKey   = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	keywordKey = regexp.MustCompile(`(?i)^(y|n|yes|no|on|off|true|false|null)$`)
)

// appendYAML writes a value in block style, after its "key:" or its "-". Every string is quoted, so it stays a string.
func appendYAML(out []byte, node *parsetree.Node, depth int, followsDash bool) []byte {
	if node.Kind == parsetree.String {
		return appendQuoted(append(out, ' '), node.Text)
	}
	if len(node.Items) == 0 {
		return parsetree.AppendJSON(append(out, ' '), node, nil)
	}
	for i, item := range node.Items {
		if i == 0 && followsDash {
			out = append(out, ' ')
		} else {
			out = append(out, '\n')
			out = append(out, strings.Repeat("  ", depth)...)
		}
		if node.Kind == parsetree.List {
			out = append(out, '-')
		} else {
			out = appendKey(out, item.Key, depth)
		}
		out = appendYAML(out, item, depth+1, node.Kind == parsetree.List)
	}
	return out
}

func appendKey(out []byte, key string, depth int) []byte {
	const maxImplicitKey = 100 // YAML allows 1,024 characters, and one escape can take ten
	switch {
	case len(key) > maxImplicitKey:
		out = appendQuoted(append(out, "? "...), key)
		out = append(out, "\n"+strings.Repeat("  ", depth)...)
	case plainKey.MatchString(key) && !keywordKey.MatchString(key):
		out = append(out, key...)
	default:
		out = appendQuoted(out, key)
	}
	return append(out, ':')
}

// appendQuoted uses Go's escapes, which YAML has too. They cover every character that YAML does not allow in a file.
func appendQuoted(out []byte, text string) []byte { return strconv.AppendQuote(out, text) }
