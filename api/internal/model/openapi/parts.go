package openapi

import (
	"strconv"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
)

func boolean() field.Schema   { return field.Schema{Type: "boolean"} }
func anyObject() field.Schema { return field.Schema{Type: "object"} }

// inclusions describes the "included" section of a write on a resource. It returns false if no child can be included.
func (d *document) inclusions(root *resource.Resource) (field.Schema, bool) {
	byType := properties{}
	for _, child := range d.catalogue.Resources {
		if !child.IsChildOf(root) || child.Declared.NoInclusion {
			continue
		}
		attributesName := "Included" + child.Declared.SchemaName
		d.Components.Schemas[attributesName] = writableAttributes(child)
		entry := field.Object(properties{
			"refid":      text(),
			"method":     {Type: "string", Example: "post"},
			"uri":        {Type: "string", Description: "A path with no host and no /rest. Under a POST, `this` is the new record's id."},
			"attributes": ref(attributesName),
			"checksum":   text(),
		}, "method", "uri", "attributes")
		byType[child.Name] = field.Array(entry)
	}
	schema := field.Object(byType)
	schema.Description = "Child records to write in the same transaction. Each record is authorized as a separate call."
	return schema, len(byType) > 0
}

// describeComposite fills in the request and response bodies of the composite operation, whose parts are other operations.
func (d *document) describeComposite(described *operation) {
	parameters := field.Schema{Type: "object", Description: "Query parameters: scalars, or flat arrays of them."}
	selection := properties{
		"uri":             {Type: "string", Example: "/claim/v1/claims"},
		"parameters":      parameters,
		"includeResponse": boolean(),
		"requestTag":      text(),
	}
	variable := field.Object(properties{"name": text(), "path": {Type: "string", Example: "$.data.attributes.id"}}, "name", "path")
	write := properties{"method": {Type: "string", Example: "post"}, "body": anyObject(), "vars": field.Array(variable)}
	for name, schema := range selection {
		write[name] = schema
	}

	schemas := d.Components.Schemas
	schemas["CompositeSubrequest"] = field.Object(write, "method", "uri")
	schemas["CompositeSelection"] = field.Object(selection, "uri")
	schemas["CompositeRequest"] = field.Object(properties{
		"requests":   field.Array(ref("CompositeSubrequest")),
		"selections": field.Array(ref("CompositeSelection")),
		"requestTag": text(),
	})
	schemas["CompositeSubresponse"] = field.Object(properties{
		"status":           integer(),
		"headers":          anyObject(),
		"body":             anyObject(),
		"requestError":     ref("Error"),
		"responseIncluded": boolean(),
		"skipped":          boolean(),
	})
	schemas["CompositeResponse"] = field.Object(properties{
		"responses":     field.Array(ref("CompositeSubresponse")),
		"selections":    field.Array(ref("CompositeSubresponse")),
		"requestFailed": boolean(),
	}, "responses", "selections")

	either := field.Schema{OneOf: []field.Schema{ref("CompositeResponse"), ref("Error")}}
	described.Description = "Runs up to " + strconv.Itoa(request.MaxParts) + " requests and selections. A role must grant POST on " +
		"`/composite/v1/composite`, and each part is authorized as a separate call. Either all the requests commit, or none do."
	described.RequestBody = &body{
		Required: true,
		Content:  map[string]media{jsonType: {Schema: ref("CompositeRequest"), Example: []byte(compositeExample)}},
	}
	described.Responses["200"] = body{Description: "OK", Content: asJSON(ref("CompositeResponse"))}
	described.Responses["400"] = body{
		Description: "A request failed, or the body is not a valid composite request. Nothing was saved.",
		Content:     asJSON(either),
	}
}
