package openapi

import (
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
)

type properties = map[string]field.Schema

func ref(name string) field.Schema { return field.Schema{Ref: "#/components/schemas/" + name} }
func text() field.Schema           { return field.Schema{Type: "string"} }
func integer() field.Schema        { return field.Schema{Type: "integer"} }

func sharedSchemas() properties {
	detail := field.Object(properties{"message": text(), "properties": {Type: "object"}}, "message")
	return properties{
		"Link": field.Object(properties{"href": text(), "methods": field.Array(text())}, "href", "methods"),
		"Error": field.Object(properties{
			"status": integer(), "errorCode": text(), "userMessage": text(), "details": field.Array(detail),
		}, "status", "errorCode", "userMessage"),
	}
}

func element(attributes field.Schema) field.Schema {
	return field.Object(properties{
		"attributes": attributes, "checksum": text(), "links": field.Object(properties{"self": ref("Link")}),
	}, "attributes")
}

// addResource adds the schemas of a resource's responses. No attribute is required in a response, because a role may hide any of them.
func (d *document) addResource(r *resource.Resource, includes []*resource.Endpoint) {
	name := r.Declared.SchemaName
	schemas := d.Components.Schemas
	if _, added := schemas[name]; added && includes == nil {
		return
	}
	schemas[name] = attributes(r.Table, func(f *field.Field) bool { return !f.Is(field.WriteOnly) })
	data := element(ref(name))
	single := field.Object(properties{"data": ref(name + "Data")}, "data")
	collection := field.Object(properties{
		"count": integer(), "total": integer(), "data": field.Array(ref(name + "Data")),
		"links": field.Object(properties{"first": ref("Link"), "prev": ref("Link"), "next": ref("Link"), "self": ref("Link")}),
	}, "count", "data", "links")

	if includes != nil {
		related, included := properties{}, properties{}
		for _, child := range includes {
			d.addResource(child.Resource, nil) // the child may belong to another API
			included[child.Resource.Name] = field.Array(ref(child.Resource.Declared.SchemaName + "Data"))
			related[child.LastSegment()] = field.Object(properties{
				"count": integer(), "total": integer(), "hasMore": {Type: "boolean"},
				"data": field.Array(field.Object(properties{"id": text(), "type": text()})),
			}, "count", "data")
		}
		data.Properties["related"] = field.Object(related)
		single.Properties["included"], collection.Properties["included"] = field.Object(included), field.Object(included)
	}
	schemas[name+"Data"] = data
	schemas[name+"Response"] = single
	schemas[name+"List"] = collection
}

// attributes describes the fields of a table that pass a test.
func attributes(table *field.Table, test func(*field.Field) bool) field.Schema {
	schema := field.Object(properties{})
	for _, f := range table.Fields {
		if test(f) {
			schema.Properties[f.Name] = f.Schema()
		}
	}
	schema.Filterable = table.NamesWhere(func(f *field.Field) bool { return test(f) && f.Queryable() })
	schema.Sortable = schema.Filterable
	schema.RequiredForCreate = table.NamesWhere(func(f *field.Field) bool { return f.Is(field.Required) })
	return schema
}

// envelope describes the body of a write. Each member is a separate schema, so that a generated client has a name for it.
func (d *document) envelope(stem string, r *resource.Resource, declared *resource.Operation) field.Schema {
	data := field.Object(properties{"attributes": ref(stem + "Attributes"), "checksum": text()})
	whole := field.Object(properties{"data": ref(stem + "Data")})
	if declared.Kind != resource.Action {
		data.Required = []string{"attributes"}
		whole.Required = []string{"data"}
	}
	d.Components.Schemas[stem+"Attributes"] = sentAttributes(r, declared)
	d.Components.Schemas[stem+"Data"] = data
	return whole
}

func sentAttributes(r *resource.Resource, declared *resource.Operation) field.Schema {
	switch declared.Kind {
	case resource.Create:
		schema := writableAttributes(r)
		schema.Required = schema.RequiredForCreate
		return schema
	case resource.Update:
		return attributes(r.Table, func(f *field.Field) bool { return !f.Is(field.ReadOnly | field.CreateOnly) })
	}
	return attributes(declared.Arguments, func(*field.Field) bool { return true })
}

func writableAttributes(r *resource.Resource) field.Schema {
	return attributes(r.Table, func(f *field.Field) bool { return !f.Is(field.ReadOnly) })
}

// nameArrayItems turns the items of every array of objects into a $ref, as in a tenant's definitions.
func (d *document) nameArrayItems() {
	for _, name := range slices.Sorted(maps.Keys(d.Components.Schemas)) {
		d.nameItemsWithin(name, d.Components.Schemas[name])
	}
}

func (d *document) nameItemsWithin(name string, schema field.Schema) {
	for key, property := range schema.Properties {
		within := name + upperFirst(strings.ReplaceAll(key, "-", ""))
		d.nameItemsWithin(within, property)
		if property.Items != nil && property.Items.Type == "object" {
			d.nameItemsWithin(within+"Item", *property.Items)
			d.Components.Schemas[within+"Item"] = *property.Items
			property.Items = new(ref(within + "Item"))
			schema.Properties[key] = property
		}
	}
}
