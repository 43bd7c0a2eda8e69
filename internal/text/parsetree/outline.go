package parsetree

import (
	"bytes"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// outlineDepth is the depth of an item in one of the root's lists.
const outlineDepth = 2

// unread checks the syntax of the next value, and keeps its text.
func (p *jsonParser) unread() (*Node, error) {
	raw, err := p.decoder.ReadValue()
	if err != nil {
		return nil, err
	}
	if err := p.advance(); err != nil {
		return nil, err
	}
	return &Node{Kind: Unparsed, Line: p.line - bytes.Count(raw, []byte("\n")), Text: string(raw)}, nil
}

// Reader parses Unparsed nodes one at a time, and reuses the same memory for each. A new Reader is ready to use.
type Reader struct {
	decoder jsontext.Decoder
	parser  jsonParser
	last    *Node
}

// Read parses an Unparsed node, and returns any other node unchanged. The tree is valid only until the next Read.
// It is nil if there is an error.
func (r *Reader) Read(n *Node) (*Node, []Error) {
	if n.Kind != Unparsed {
		return n, nil
	}
	r.parser = jsonParser{
		text:    append(r.parser.text[:0], n.Text...),
		limit:   Limit{Bytes: len(n.Text), Depth: DefaultDepth - outlineDepth},
		decoder: &r.decoder,
		line:    n.Line,
		spare:   appendNodes(r.parser.spare, r.last),
	}
	object, errs, _ := r.parser.parse() // the limit is the text's size
	r.last = object
	if len(errs) > 0 {
		return nil, errs
	}
	return object, nil
}

// appendNodes adds a tree's nodes to a list for reuse. The root goes last, so that it is reused as the next root, whose members
// then fit in its existing slice.
func appendNodes(nodes []*Node, root *Node) []*Node {
	if root == nil {
		return nodes
	}
	for _, item := range slices.Backward(root.Items) {
		nodes = appendNodes(nodes, item)
	}
	return append(nodes, root)
}

// MayHave returns false only if an object certainly has no member with this name. It does not need to parse an Unparsed object.
func (n *Node) MayHave(key string) bool {
	if n.Kind != Unparsed {
		return n.Member(key) != nil
	}
	return strings.Contains(n.Text, key) || strings.Contains(n.Text, `\u`)
}
