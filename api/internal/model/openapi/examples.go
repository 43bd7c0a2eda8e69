package openapi

import (
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
)

const compositeExample = `{
	"requests": [{"method": "post", "uri": "/claim/v1/claims", "vars": [{"name": "c", "path": "$.data.attributes.id"}],
		"body": {"data": {"attributes": {"policyNumber": "PA-1001", "lossDate": "2025-03-04T00:00:00.000Z"}}}}],
	"selections": [{"uri": "/claim/v1/claims/${c}/policy"}]}`

// maxExampleDepth limits the depth of the example for a type that requires itself.
const maxExampleDepth = 6

// ExampleBody returns a request body with an operation's required fields, or nil if the operation takes no body.
func ExampleBody(endpoint *resource.Endpoint, declared *resource.Operation) jsontext.Value {
	r := endpoint.Resource
	switch {
	case declared.Kind == resource.Batch:
		return batchExample(endpoint)
	case declared.Kind == resource.Composite:
		return jsontext.Value(compositeExample)
	case !declared.TakesBody():
		return nil
	case declared.UnservedWrite != nil:
		return example(r, declared.UnservedWrite)
	}
	return example(r, declared)
}

// example returns the smallest body that works on the sample data. Without an example, Postman and Swagger UI invent a checksum
// and a value for every attribute.
func example(r *resource.Resource, declared *resource.Operation) jsontext.Value {
	attributes := "{}"
	isBuiltInSearch := declared.Kind == resource.Search && r != nil && r.Loaded == nil
	switch {
	case isBuiltInSearch && declared.NameField != "":
		attributes = `{"lastName":"Insured"}`
	case isBuiltInSearch:
		attributes = `{"policyNumber":"PA-1001"}`
	case declared.Kind == resource.Create:
		attributes = exampleObject(declared.Sendable(r), 0)
	case declared.Kind != resource.Update:
		attributes = exampleObject(declared.Arguments, 0)
	}
	return jsontext.Value(`{"data":{"attributes":` + attributes + `}}`)
}

// exampleObject returns a JSON object with the required fields of a table. table may be nil.
func exampleObject(table *field.Table, depth int) string {
	if depth > maxExampleDepth {
		return "{}"
	}
	var members []string
	for _, f := range table.Needed() {
		members = append(members, f.Key+exampleOf(f, depth))
	}
	return "{" + strings.Join(members, ",") + "}"
}

func exampleOf(f *field.Field, depth int) string {
	if f.Example != "" {
		return f.Example
	}
	switch kind := f.Type.(type) {
	case *field.Typelist:
		code := "other"
		if len(kind.Codes) > 0 {
			code = kind.Codes[0]
		}
		return `{"code":` + quoted(code) + `}`
	case field.Reference, field.Link, field.AnyReference:
		return `{"id":"ab:900"}`
	case field.Money, field.AnyMoney:
		return `{"amount":"100.00","currency":"usd"}`
	case field.Decimal:
		return `"1"`
	case field.Base64:
		return `"RXhhbXBsZQ=="`
	case field.JSON:
		return "{}"
	case field.Nested:
		return exampleObject(kind.Table, depth+1)
	case field.List:
		return "[" + exampleOf(kind.Item, depth+1) + "]"
	}
	return exampleBySchema(f.Type.Schema())
}

func exampleBySchema(schema field.Schema) string {
	switch {
	case schema.Example != "":
		return quoted(schema.Example)
	case schema.Format == "date-time":
		return `"2025-03-04T00:00:00.000Z"`
	case schema.Format == "date":
		return `"2025-03-04"`
	case schema.Type == "integer" || schema.Type == "number":
		return "1"
	case schema.Type == "boolean":
		return "false"
	case schema.Type == "string":
		return `"Example"`
	}
	return "{}"
}

func quoted(text string) string { return string(field.AppendString(nil, text)) }
