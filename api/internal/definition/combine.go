package definition

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cloudapi/cloudapi/internal/tree"
)

// combined returns one schema for a property that has several, so that no mark within any of them is lost.
// Of scalars, the first will do.
func (r *reader) combined(keyword string, schemas []*tree.Node) *tree.Node {
	if len(schemas) == 1 {
		return schemas[0]
	}
	return r.combinedAt(keyword, schemas, 0)
}

func (r *reader) combinedAt(keyword string, schemas []*tree.Node, depth int) *tree.Node {
	var objects []*tree.Node
	var items []*tree.Node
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

func listOf(schema *tree.Node) *tree.Node {
	wrapped := &tree.Node{Kind: tree.List, Key: "allOf", Line: schema.Line, Items: []*tree.Node{schema}}
	items := &tree.Node{Kind: tree.Map, Key: "items", Line: schema.Line, Items: []*tree.Node{wrapped}}
	return &tree.Node{Kind: tree.Map, Line: schema.Line, Items: []*tree.Node{items}}
}

// madeUp returns the same node for the same schemas, or objects that hold themselves would be combined without end.
func (r *reader) madeUp(keyword string, schemas []*tree.Node) *tree.Node {
	key := keyword
	for _, schema := range schemas {
		key += fmt.Sprintf(" %p", schema)
	}
	if r.combinations[key] == nil {
		list := &tree.Node{Kind: tree.List, Key: keyword, Line: schemas[0].Line, Items: schemas}
		r.combinations[key] = &tree.Node{Kind: tree.Map, Line: list.Line, Items: []*tree.Node{list}}
	}
	return r.combinations[key]
}
