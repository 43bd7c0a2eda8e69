package capture

import (
	"cmp"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// typesOfBody returns the types that may describe the attributes in a body for an endpoint, which may be nil.
func typesOfBody(endpoint *resource.Endpoint) []field.Type {
	if endpoint == nil {
		return nil
	}
	var types []field.Type
	if endpoint.Resource != nil {
		types = append(types, field.Nested{Table: endpoint.Resource.Table})
	}
	for _, operation := range endpoint.Operations {
		if operation.Arguments != nil {
			types = append(types, field.Nested{Table: operation.Arguments})
		}
	}
	return types
}

// hideWriteOnly hides each value that any of the types makes write-only. The body need not be valid.
func hideWriteOnly(node *parsetree.Node, types []field.Type) {
	if node == nil || len(types) == 0 {
		return
	}
	for _, item := range node.Items {
		var itemTypes []field.Type
		for _, f := range fieldsFor(item.Key, node.Kind, types) {
			if f.Is(field.WriteOnly) {
				hide(item)
			}
			itemTypes = append(itemTypes, f.Type)
		}
		hideWriteOnly(item, itemTypes)
	}
}

// fieldsFor returns the distinct fields that describe one member of an object, or the items of a list.
func fieldsFor(key string, container parsetree.Kind, types []field.Type) []*field.Field {
	var fields []*field.Field
	add := func(f *field.Field) {
		if f != nil && !slices.Contains(fields, f) {
			fields = append(fields, f)
		}
	}
	for _, t := range types {
		switch declared := t.(type) {
		case field.Nested:
			add(cmp.Or(declared.Field(key), declared.Other))
		case field.AnyReference:
			add(cmp.Or(declared.Members.Field(key), declared.Members.Other))
		case field.Map:
			add(declared.Item)
		case field.List:
			if container == parsetree.List {
				add(declared.Item)
			}
		case *field.Union:
			for _, alternative := range declared.Alternatives {
				for _, f := range fieldsFor(key, container, []field.Type{alternative.Type}) {
					add(f)
				}
			}
		}
	}
	return fields
}
