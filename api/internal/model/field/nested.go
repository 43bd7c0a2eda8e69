package field

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// Nested is a Type whose values are objects with their own fields. See edit.go for how a write changes such an object.
type Nested struct {
	*Table
	// Derive returns, by name, the read-only members that are computed from the other members. It may be nil.
	Derive func(members Input) map[string]Value
}

// Decode implements Type.
func (n Nested) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	if !d.Object(node, path, "an object") {
		return Value{}
	}
	members := d.Attributes(n.Table, node, path, true)
	if n.Derive != nil {
		for name, value := range n.Derive(members) {
			members = slices.DeleteFunc(members, func(given Attribute) bool { return given.Field.Name == name })
			members = append(members, Attribute{n.Field(name), value})
		}
	}
	slices.SortFunc(members, byName)
	return Value{Valid: true, Items: members}
}

// Append implements Type.
func (Nested) Append(out []byte, value Value) []byte {
	out = append(out, '{')
	for _, member := range value.Items {
		if member.Value.Valid {
			out = appendComma(out)
			out = append(out, member.Field.Key...)
			out = member.Field.AppendJSON(out, member.Value)
		}
	}
	return append(out, '}')
}

// Kind implements Type.
func (Nested) Kind() Kind { return ObjectKind }

// Schema implements Type.
func (n Nested) Schema() Schema {
	properties := map[string]Schema{}
	for _, f := range n.Fields {
		properties[f.Name] = f.Schema()
	}
	return Object(properties)
}

// Member implements Container.
func (n Nested) Member(stored *Field) *Field {
	own := n.member(stored.Name)
	if own == nil || own.Type.Kind() != stored.Type.Kind() {
		return nil
	}
	return own
}

// member returns the field for a key of an object, or nil.
func (t *Table) member(name string) *Field {
	if declared := t.Field(name); declared != nil || t.Other == nil {
		return declared
	}
	return entryFor(t.Other, name, keyOf(name))
}

func (t *Table) children() []*Field {
	if t.Other == nil {
		return t.Fields
	}
	return append(slices.Clip(t.Fields), t.Other)
}

// entryFor returns the field for one key of a map, or for one undeclared key of an object.
func entryFor(item *Field, name, key string) *Field {
	entry := *item
	entry.Name = name
	entry.Key = key
	entry.Flags |= mapKey
	return &entry
}

func byName(a, b Attribute) int { return strings.Compare(a.Field.Name, b.Field.Name) }

// List is a Type whose values are arrays. A write replaces the whole array.
type List struct {
	Item       *Field
	AllowsNull bool
}

// ListOf returns the Type of an array of values of one Type.
func ListOf(item Type) List { return List{Item: &Field{Type: item}} }

// Decode implements Type.
func (l List) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	if node.Kind != parsetree.List {
		d.Fail(node, path, "must be a list, not %v", node.Kind)
		return Value{}
	}
	items := make(Input, 0, len(node.Items))
	for i, item := range node.Items {
		var value Value
		if item.Kind != parsetree.Null || !l.AllowsNull {
			value = d.present(l.Item.Type, item, path+"["+strconv.Itoa(i)+"]", "must not be null or empty")
		}
		items = append(items, Attribute{l.Item, value})
	}
	return Value{Valid: true, Items: items}
}

// Append implements Type.
func (List) Append(out []byte, value Value) []byte {
	out = append(out, '[')
	for _, item := range value.Items {
		out = appendComma(out)
		out = item.Field.AppendJSON(out, item.Value)
	}
	return append(out, ']')
}

// Kind implements Type.
func (l List) Kind() Kind { return listKind.of(l.Item.Type.Kind()) }

// Schema implements Type.
func (l List) Schema() Schema { return Array(l.Item.Type.Schema()) }

// Member implements Container.
func (l List) Member(*Field) *Field { return l.Item }

// Map is a Type whose values are objects with any keys, and values of one Type. A write replaces the whole map.
type Map struct{ Item *Field }

// Decode implements Type.
func (m Map) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	if !d.Object(node, path, "an object") {
		return Value{}
	}
	entries := make(Input, 0, len(node.Items))
	for _, item := range node.Items {
		entry := entryFor(m.Item, item.Key, keyOf(item.Key))
		entries = append(entries, Attribute{entry, d.value(entry, item, join(path, safetext.Clip(item.Key, 100)), true)})
	}
	slices.SortFunc(entries, byName)
	return Value{Valid: true, Items: entries}
}

// Append implements Type.
func (Map) Append(out []byte, value Value) []byte { return Nested{}.Append(out, value) }

// Kind implements Type.
func (m Map) Kind() Kind { return mapKind.of(m.Item.Type.Kind()) }

// Schema implements Type.
func (Map) Schema() Schema { return Schema{Type: "object"} }

// Member implements Container.
func (m Map) Member(stored *Field) *Field { return entryFor(m.Item, stored.Name, stored.Key) }

// appendComma writes the comma that comes before every item but the first.
func appendComma(out []byte) []byte {
	if last := out[len(out)-1]; last == '{' || last == '[' {
		return out
	}
	return append(out, ',')
}
