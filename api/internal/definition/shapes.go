package definition

import (
	"cmp"
	"slices"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// unfilled is a Shape whose properties or item are still to be read. Putting that off is what lets schemas form cycles.
type unfilled struct {
	shape *Shape
	node  *parsetree.Node
	where string
}

// attributes returns the shape of a record's attributes, which is an Object whatever it looks like.
func (r *reader) attributes(schema *parsetree.Node) *Shape {
	node := r.unwrap(schema)
	if shape := r.shape(node); shape.Kind == Object {
		return shape
	}
	shape := &Shape{Kind: Object}
	r.unfilled = append(r.unfilled, unfilled{shape, node, r.where})
	return shape
}

func (r *reader) shape(schema *parsetree.Node) *Shape {
	node := r.unwrap(schema)
	if shape, known := r.shapes[node]; known {
		return shape
	}
	kind := r.kindOf(node)
	if !slices.Contains([]Kind{Object, Reference, Map, List}, kind) {
		if r.scalars[kind] == nil {
			r.scalars[kind] = &Shape{Kind: kind}
		}
		return r.scalars[kind]
	}
	shape := &Shape{Kind: kind}
	r.shapes[node] = shape
	r.unfilled = append(r.unfilled, unfilled{shape, node, r.where})
	return shape
}

func (r *reader) fillShapes() {
	for i := 0; i < len(r.unfilled); i++ { // filling one may add others
		next := r.unfilled[i]
		r.where = next.where
		switch next.shape.Kind {
		case List:
			next.shape.Item = r.shape(r.member(next.node, "items"))
		case Map:
			next.shape.Item = r.shape(r.member(next.node, "additionalProperties"))
		default:
			next.shape.Properties = r.properties(next.node)
		}
	}
}

func (r *reader) properties(node *parsetree.Node) []Property {
	members := r.membersOf(node)
	if len(members) == 0 || !r.spend(node, len(members)) {
		return nil
	}
	properties := make([]Property, len(members))
	for i, m := range members {
		properties[i] = Property{Name: m.name, Shape: r.shape(m.node), Marks: m.Marks}
	}
	return properties
}

func (r *reader) kindOf(node *parsetree.Node) Kind {
	types := slices.DeleteFunc(r.typesOf(node), func(name string) bool { return name == "null" })
	if len(types) > 1 {
		return Anything
	}
	name := cmp.Or(types...)
	switch name {
	case "string":
		return kindOfText(r.text(node, "format"))
	case "integer":
		return Integer
	case "number":
		return Number
	case "boolean":
		return Boolean
	}
	values := r.member(node, "additionalProperties")
	switch {
	case name == "array" || r.member(node, "items") != nil:
		return List
	case len(r.membersOf(node)) > 0:
		return r.kindOfObject(node)
	case values != nil && len(values.Items) > 0:
		return Map
	case name == "object":
		return AnyObject
	}
	return Anything
}

func kindOfText(format string) Kind {
	switch format {
	case "date":
		return Date
	case "date-time":
		return DateTime
	case "gw-bigdecimal":
		return Decimal
	case "gw-biginteger":
		return BigInteger
	case "byte":
		return Bytes
	}
	return Text
}

// kindOfObject goes by the properties, since a schema's name may have any prefix, and so may an unrelated one's.
func (r *reader) kindOfObject(node *parsetree.Node) Kind {
	count := len(r.membersOf(node))
	hasTexts := func(names ...string) bool {
		return !slices.ContainsFunc(names, func(name string) bool {
			m, has := r.find(node, name)
			return !has || m.Level != "" || r.text(m.node, "type") != "string"
		})
	}
	code, _ := r.find(node, "code")
	switch {
	case count == 2 && hasTexts("code", "name") && code.Required:
		return Typekey
	case count == 2 && hasTexts("amount", "currency"):
		return Money
	case r.firstText([]*parsetree.Node{node}, "resourceReference") == "true", hasTexts("id", "displayName", "type", "uri"):
		return Reference
	}
	return Object
}
