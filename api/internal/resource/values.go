package resource

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/internal/tree"
)

// The kinds of value that several resources have.

// unmaskedText refuses a masked value that a client sends back, which would overwrite the real one.
type unmaskedText struct{ field.String }

func (t unmaskedText) Decode(d *field.Decoder, node *tree.Node, path string) field.Value {
	value := t.String.Decode(d, node, path)
	if strings.Contains(value.Text, "*") {
		d.Fail(node, path, "is masked; send the whole value, or leave the attribute out")
	}
	return value
}

func address(lists *field.Typelists) field.Nested {
	table := field.NewTable("Address",
		&field.Field{Name: "addressLine1", Type: field.String{}},
		&field.Field{Name: "addressLine2", Type: field.String{}},
		&field.Field{Name: "city", Type: field.String{}},
		&field.Field{Name: "state", Type: lists.Open("State")},
		&field.Field{Name: "postalCode", Type: field.String{}},
		&field.Field{Name: "country", Type: field.String{}},
		&field.Field{Name: "displayName", Type: field.String{}, Flags: field.ReadOnly},
	)
	return field.Nested{Table: table, Derive: addressName}
}

func addressName(address field.Input) map[string]field.Value {
	text := func(name string) string { return address.Get(name).Text }
	region := joinNonEmpty(" ", text("state"), text("postalCode"))
	name := joinNonEmpty(", ", text("addressLine1"), text("addressLine2"), text("city"), region)
	return map[string]field.Value{"displayName": field.TextValue(cmp.Or(name, text("country")))}
}

func joinNonEmpty(separator string, texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), separator)
}
