package field

import (
	"cmp"
	"slices"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// protections are the flags that keep a value from being viewed or changed.
const protections = Internal | Sensitive | Restricted | WriteOnly | ReadOnly | CreateOnly | KeptIfOmitted

// keepVerbatim keeps JSON as it is written, whether or not it fits a field's type. Each value in it gets the
// protections of the declared member that has its name, so the view and edit rules apply as usual.
func keepVerbatim(declared *Field, node *parsetree.Node) Attribute {
	kept := &Field{Name: node.Key, Key: keyOf(node.Key), Flags: verbatim | mapKey | declared.Flags&protections}
	if union, isUnion := declared.Type.(*Union); isUnion {
		for _, alternative := range union.Alternatives {
			kept.Flags |= alternative.Flags & protections
			kept.MaskedUnless = cmp.Or(kept.MaskedUnless, alternative.MaskedUnless)
		}
	}
	kept.MaskedUnless = cmp.Or(declared.MaskedUnless, kept.MaskedUnless)

	value := Value{Valid: node.Kind != parsetree.Null}
	switch {
	case node.Kind == parsetree.Map:
		kept.Type = Nested{Table: &Table{}}
		for _, member := range node.Items {
			value.Items = append(value.Items, keepVerbatim(declaredMember(declared.Type, member.Key, 0), member))
		}
	case node.Kind == parsetree.List:
		kept.Type = ListOf(JSON{})
		for _, item := range node.Items {
			value.Items = append(value.Items, keepVerbatim(declaredItem(declared.Type), item))
		}
	case kept.MaskedUnless != "":
		kept.Type = String{}
		value.Text = node.Text
	default:
		kept.Type = JSON{}
		value.Text = string(parsetree.AppendJSON(nil, node, nil))
	}
	return Attribute{kept, value}
}

// keepVerbatimAs is like keepVerbatim, for a whole value. The field that contains the value applies its own protections.
func keepVerbatimAs(declared Type, node *parsetree.Node) Value {
	kept := keepVerbatim(&Field{Type: declared}, node)
	return wrap(kept.Field, kept.Value)
}

// keepMismatched is like keepVerbatimAs, for a data file value that does not match its field's type. Members could then be at
// any depth, so each member also gets the protections of every declared member with the same name, at any depth of the field's
// type.
func keepMismatched(f *Field, node *parsetree.Node) Value {
	byName := map[string]Field{}
	fields := slices.Clone(f.Children())
	seen := map[*Field]bool{}
	for i := 0; i < len(fields); i++ {
		if next := fields[i]; !seen[next] {
			seen[next] = true
			known := byName[next.Name]
			byName[next.Name] = Field{Flags: known.Flags | next.Flags&protections,
				MaskedUnless: cmp.Or(known.MaskedUnless, next.MaskedUnless)}
			fields = append(fields, next.Children()...)
		}
	}
	value := keepVerbatimAs(f.Type, node)
	for member := range value.Items[0].Value.Items.AtAnyDepth() {
		if named, isDeclared := byName[member.Field.Name]; isDeclared && member.Field.Name != "" {
			member.Field.Flags |= named.Flags
			member.Field.MaskedUnless = cmp.Or(member.Field.MaskedUnless, named.MaskedUnless)
		}
	}
	return value
}

// declaredMember returns what a type declares for a key of an object. For a list, it looks at the items.
func declaredMember(t Type, key string, depth int) *Field {
	const maxDepth = 16 // a union may contain a list of itself
	var member *Field
	switch container := t.(type) {
	case Nested:
		member = container.member(key)
	case AnyReference:
		member = container.Members.member(key)
	case Map:
		member = container.Item
	case List:
		return declaredMember(container.Item.Type, key, depth+1)
	case *Union:
		alternative := container.alternativeFor(&parsetree.Node{Kind: parsetree.Map})
		alternative = cmp.Or(alternative, container.alternativeFor(&parsetree.Node{Kind: parsetree.List}))
		if alternative != nil && depth < maxDepth {
			return declaredMember(alternative.Type, key, depth+1)
		}
	}
	return cmp.Or(member, &Field{Type: JSON{}})
}

// declaredItem returns what a type declares for the items of an array. If the type is not a list, it applies to each item.
func declaredItem(t Type) *Field {
	switch container := t.(type) {
	case List:
		return container.Item
	case *Union:
		alternative := container.alternativeFor(&parsetree.Node{Kind: parsetree.List})
		if alternative != nil && alternative.Type.Kind().outer() == listKind {
			return declaredItem(alternative.Type)
		}
	}
	return &Field{Type: t}
}

// asDeclared splits a built-in value into the members of its JSON form, and protects each member as the definition declares.
func (f *Field) asDeclared(value Value) Value {
	return f.declaredJSON(f.Type.Append(nil, value))
}

func (f *Field) declaredJSON(text []byte) Value {
	node, _, _ := parsetree.ParseJSON(text, parsetree.Limit{Bytes: len(text)})
	if node == nil {
		return Value{}
	}
	return keepVerbatimAs(f.Declared, node)
}
