package parsetree

import (
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// AppendJSON writes a tree as JSON. keep, if not nil, says which members of its objects to write.
func AppendJSON(out []byte, node *Node, keep func(member *Node) bool) []byte {
	switch node.Kind {
	case Null:
		return append(out, "null"...)
	case Bool:
		return append(out, strings.ToLower(node.Text)...)
	case List:
		out = append(out, '[')
		for i, item := range node.Items {
			if i > 0 {
				out = append(out, ',')
			}
			out = AppendJSON(out, item, keep)
		}
		return append(out, ']')
	case Map:
		out = append(out, '{')
		out = AppendMembers(out, node.Items, keep)
		return append(out, '}')
	}
	if value := jsontext.Value(node.Text); node.Kind == Number && value.Kind() == '0' && value.IsValid() {
		return append(out, node.Text...)
	}
	return appendQuoted(out, node.Text) // includes numbers that are valid only in YAML, such as 00123
}

// AppendMembers is AppendJSON for the members of an object, without its braces.
func AppendMembers(out []byte, members []*Node, keep func(member *Node) bool) []byte {
	start := len(out)
	for _, member := range members {
		if keep != nil && !keep(member) {
			continue
		}
		if len(out) > start {
			out = append(out, ',')
		}
		out = appendQuoted(out, member.Key)
		out = append(out, ':')
		out = AppendJSON(out, member, keep)
	}
	return out
}

func appendQuoted(out []byte, text string) []byte {
	out, _ = jsontext.AppendQuote(out, text) // invalid UTF-8, its only error, is written as U+FFFD
	return out
}
