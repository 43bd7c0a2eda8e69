package definition

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// combined returns one schema for a property that has several, so that no mark within any of them is lost.
// Of scalars, the first will do.
func (r *reader) combined(keyword string, schemas []*parsetree.Node) *parsetree.Node {
	if len(schemas) == 1 {
		return schemas[0]
	}
	return r.combinedAt(keyword, schemas, 0)
}

func (r *reader) combinedAt(keyword string, schemas []*parsetree.Node, depth int) *parsetree.Node {
	var objects []*parsetree.Node
	var items []*parsetree.Node
	for _, schema := range schemas {
		node := r.unwrap(schema)
		isObject := cmp.Or(r.member(node, "properties"), r.member(node, "allOf"), r.member(node, "oneOf"), r.member(node, "anyOf")) != nil
		if item := r.member(node, "items"); item != nil {
			items = append(items, item)
		} else if isObject && r.spend(node, len(objects)) && !slices.Contains(objects, node) {
			objects = append(objects, node)
		}
	}
	switch {
	case len(objects) > 1:
		return r.madeUp(keyword, objects)
	case len(items) > 1 && depth == 0:
		return listOf(r.combinedAt(keyword, items, depth+1))
	}
	return schemas[0]
}

func listOf(schema *parsetree.Node) *parsetree.Node {
	wrapped := &parsetree.Node{Kind: parsetree.List, Key: "allOf", Line: schema.Line, Items: []*parsetree.Node{schema}}
	items := &parsetree.Node{Kind: parsetree.Map, Key: "items", Line: schema.Line, Items: []*parsetree.Node{wrapped}}
	return &parsetree.Node{Kind: parsetree.Map, Line: schema.Line, Items: []*parsetree.Node{items}}
}

// madeUp returns the same node for the same schemas, or objects that hold themselves would be combined without end.
func (r *reader) madeUp(keyword string, schemas []*parsetree.Node) *parsetree.Node {
	key := keyword
	for _, schema := range schemas {
		key += fmt.Sprintf(" %p", schema)
	}
	if r.combinations[key] == nil {
		list := &parsetree.Node{Kind: parsetree.List, Key: keyword, Line: schemas[0].Line, Items: schemas}
		r.combinations[key] = &parsetree.Node{Kind: parsetree.Map, Line: list.Line, Items: []*parsetree.Node{list}}
	}
	return r.combinations[key]
}
