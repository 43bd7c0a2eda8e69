package builtin

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// address returns the address type that several resources use. more adds the members that only one resource has.
func address(lists *field.Typelists, more ...*field.Field) field.Nested {
	fields := append(addressFields(lists), &field.Field{Name: "displayName", Type: field.String{}, Flags: field.ReadOnly | field.Computed})
	fields = append(fields, more...)
	derive := func(members field.Input) map[string]field.Value {
		return map[string]field.Value{"displayName": addressName(members)}
	}
	return field.Nested{Table: field.NewTable("Address", fields...), Derive: derive}
}

func addressFields(lists *field.Typelists) []*field.Field {
	return []*field.Field{
		{Name: "addressLine1", Type: field.String{}},
		{Name: "addressLine2", Type: field.String{}},
		{Name: "city", Type: field.String{}},
		{Name: "state", Type: lists.Open("State")},
		{Name: "postalCode", Type: field.String{}},
		{Name: "country", Type: field.String{}},
	}
}

func addressName(address field.Input) field.Value {
	text := func(name string) string { return safetext.Clip(address.Get(name).Text, resource.MaxLabel) }
	region := joinNonEmpty(" ", text("state"), text("postalCode"))
	name := joinNonEmpty(", ", text("addressLine1"), text("addressLine2"), text("city"), region)
	return field.TextValue(cmp.Or(name, text("country")))
}

func joinNonEmpty(separator string, texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), separator)
}
