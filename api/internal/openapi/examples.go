package openapi

import (
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/resource"
)

const compositeExample = `{
	"requests": [{"method": "post", "uri": "/claim/v1/claims", "vars": [{"name": "c", "path": "$.data.attributes.id"}],
		"body": {"data": {"attributes": {"policyNumber": "PA-1001", "lossDate": "2025-03-04T00:00:00.000Z"}}}}],
	"selections": [{"uri": "/claim/v1/claims/${c}/policy"}]}`

// example is the least body that works on the sample data. Without one, Postman and Swagger UI make
// up a value for every attribute, and a checksum.
func example(r *resource.Resource, declared *resource.Operation) jsontext.Value {
	var members []string
	switch declared.Kind {
	case resource.Create:
		for _, f := range r.Fields {
			if f.Is(field.Required) || f.Instead != "" {
				members = append(members, f.Key+exampleOf(f))
			}
		}
	case resource.Search:
		members = []string{`"policyNumber":"PA-1001"`}
		if declared.NameField != "" {
			members = []string{`"lastName":"Insured"`}
		}
	}
	return jsontext.Value(`{"data":{"attributes":{` + strings.Join(members, ",") + `}}}`)
}

func exampleOf(f *field.Field) string {
	if f.Example != "" {
		return f.Example
	}
	switch kind := f.Type.(type) {
	case *field.Typelist:
		code := "other"
		if len(kind.Codes) > 0 {
			code = kind.Codes[0]
		}
		return `{"code":` + string(field.AppendString(nil, code)) + `}`
	case field.DateTime:
		return `"2025-03-04T00:00:00.000Z"`
	case field.Reference:
		return `{"id":"ab:900"}`
	case field.String:
		if len(kind.OneOf) > 0 {
			return string(field.AppendString(nil, kind.OneOf[0]))
		}
	}
	return `"Example"`
}
