package parsetree

import (
	"bytes"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// outlineDepth is that of an item in one of the root's lists.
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
	return &Node{Kind: Unread, Line: p.line - bytes.Count(raw, []byte("\n")), Text: string(raw)}, nil
}

// Reader reads Unread nodes one after the other, in the same memory. The zero Reader is ready.
type Reader struct {
	decoder jsontext.Decoder
	parser  jsonParser
	last    *Node
}

// Read returns the tree of an Unread node, which holds until the next Read, and any other node as it is.
// The tree is nil if there is a fault.
func (r *Reader) Read(n *Node) (*Node, []Error) {
	if n.Kind != Unread {
		return n, nil
	}
	r.parser = jsonParser{
		text:    append(r.parser.text[:0], n.Text...),
		limit:   Limit{Bytes: len(n.Text), Depth: DefaultDepth - outlineDepth},
		decoder: &r.decoder,
		line:    n.Line,
		spare:   appendNodes(r.parser.spare, r.last),
	}
	object, faults, _ := r.parser.parse() // the limit is the text's size
	r.last = object
	if len(faults) > 0 {
		return nil, faults
	}
	return object, nil
}

// appendNodes puts the root last, so that it is a root again, with its room for members.
func appendNodes(nodes []*Node, root *Node) []*Node {
	if root == nil {
		return nodes
	}
	for _, item := range slices.Backward(root.Items) {
		nodes = appendNodes(nodes, item)
	}
	return append(nodes, root)
}

// MayHave reports false only if an object has no member of this name. It spares reading an Unread one.
func (n *Node) MayHave(key string) bool {
	if n.Kind != Unread {
		return n.Member(key) != nil
	}
	return strings.Contains(n.Text, key) || strings.Contains(n.Text, `\u`)
}
