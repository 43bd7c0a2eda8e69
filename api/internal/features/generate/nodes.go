package generate

import "github.com/cloudapi/cloudapi/internal/text/parsetree"

func (v *values) node(kind parsetree.Kind, text string) *parsetree.Node {
	if v.used == len(v.nodes) {
		v.nodes = append(v.nodes, &parsetree.Node{})
	}
	node := v.nodes[v.used]
	v.used++
	*node = parsetree.Node{Kind: kind, Text: text, Items: node.Items[:0]}
	return node
}

func (v *values) text(text string) *parsetree.Node { return v.node(parsetree.String, text) }

func (v *values) object(members ...*parsetree.Node) *parsetree.Node {
	object := v.node(parsetree.Map, "")
	object.Items = append(object.Items, members...)
	return object
}

func named(name string, node *parsetree.Node) *parsetree.Node {
	node.Key = name
	return node
}

// randomInt returns a number from 0 to limit-1. It uses only the raw output of PCG, which is the same in every Go release.
func (v *values) randomInt(limit int) int {
	return int(v.random.Uint64()>>33) % max(limit, 1)
}

// pick returns a random word, or "" if the list is empty.
func (v *values) pick(words []string) string {
	if len(words) == 0 {
		return ""
	}
	return words[v.randomInt(len(words))]
}
