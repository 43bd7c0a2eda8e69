package openapi

import (
	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth/role"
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

// addResource adds the schemas of a resource's answers. No attribute is required in one: a role may hide any.
func (d *document) addResource(r *resource.Resource, includes []*resource.Endpoint) {
	schemas := d.Components.Schemas
	if _, added := schemas[r.Name]; added {
		return
	}
	schemas[r.Name] = attributes(r.Table, func(*field.Field) bool { return true })
	data := element(ref(r.Name))
	single := field.Object(properties{"data": ref(r.Name + "Data")}, "data")
	collection := field.Object(properties{
		"count": integer(), "total": integer(), "data": field.Array(ref(r.Name + "Data")),
		"links": field.Object(properties{"first": ref("Link"), "prev": ref("Link"), "next": ref("Link"), "self": ref("Link")}),
	}, "count", "data", "links")

	if includes != nil {
		related, included := properties{}, properties{}
		for _, child := range includes {
			included[child.Resource.Name] = field.Array(ref(child.Resource.Name + "Data"))
			related[child.LastSegment()] = field.Object(properties{
				"count": integer(), "hasMore": {Type: "boolean"}, "data": field.Array(field.Object(properties{"id": text(), "type": text()})),
			}, "count", "data")
		}
		data.Properties["related"] = field.Object(related)
		single.Properties["included"], collection.Properties["included"] = field.Object(included), field.Object(included)
	}
	schemas[r.Name+"Data"], schemas[r.Name+"Response"], schemas[r.Name+"List"] = data, single, collection
}

// attributes describes the fields of a table that pass a test.
func attributes(table *field.Table, test func(*field.Field) bool) field.Schema {
	schema := field.Object(properties{})
	for _, f := range table.Fields {
		if !test(f) {
			continue
		}
		property := f.Type.Schema()
		property.ReadOnly, property.WriteOnly = f.Is(field.ReadOnly), f.Is(field.WriteOnly)
		property.Nullable = !f.Is(field.Required | field.ReadOnly)
		property.SecurityLevel = map[role.Level]string{role.Internal: "internal", role.Sensitive: "sensitive"}[f.Level()]
		schema.Properties[f.Name] = property
	}
	schema.Filterable = table.NamesOf(table.Where(func(f *field.Field) bool { return test(f) && f.Get != nil && f.Queryable() }))
	schema.Sortable = schema.Filterable
	schema.RequiredForCreate = table.NamesOf(table.Where(func(f *field.Field) bool { return f.Is(field.Required) }))
	return schema
}

// envelope describes the body of a write.
func envelope(r *resource.Resource, declared *resource.Operation) field.Schema {
	if declared.Kind == resource.Action {
		arguments := attributes(declared.Arguments, func(*field.Field) bool { return true })
		return field.Object(properties{"data": field.Object(properties{"attributes": arguments, "checksum": text()})})
	}
	writable := attributes(r.Table, func(f *field.Field) bool { return !f.Is(field.ReadOnly) })
	if declared.Kind == resource.Create {
		writable.Required = writable.RequiredForCreate
	}
	return field.Object(properties{"data": field.Object(properties{"attributes": writable, "checksum": text()}, "attributes")}, "data")
}
