package openapi

import (
	"fmt"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/query"
)

type parameter struct {
	Ref         string        `json:"$ref,omitzero"`
	Name        string        `json:"name,omitzero"`
	In          string        `json:"in,omitzero"`
	Description string        `json:"description,omitzero"`
	Required    bool          `json:"required,omitzero"`
	Schema      *field.Schema `json:"schema,omitzero"`
}

// shared adds a parameter to the components, as a tenant does, and returns a reference to it.
func (d *document) shared(p parameter) parameter {
	d.Components.Parameters[p.Name] = p
	return parameter{Ref: "#/components/parameters/" + p.Name}
}

func (d *document) pathParameters(endpoint *resource.Endpoint) []parameter {
	var all []parameter
	for segment := range strings.SplitSeq(endpoint.Path, "/") {
		if strings.HasPrefix(segment, "{") {
			all = append(all, d.shared(parameter{Name: strings.Trim(segment, "{}"), In: "path", Required: true, Schema: new(text())}))
		}
	}
	return all
}

// queryParameters gives each parameter a default that has no effect, because Postman sends every optional parameter, with its
// default or else with a placeholder. For the same reason, no header is declared as a parameter.
func (d *document) queryParameters(endpoint *resource.Endpoint, declared *resource.Operation) []parameter {
	var all []parameter
	for _, name := range query.Parameters(endpoint, declared) {
		description, schema := describeQueryParameter(name, endpoint)
		all = append(all, d.shared(parameter{Name: name, In: "query", Description: description, Schema: &schema}))
	}
	for _, name := range declared.Switches {
		schema := field.Schema{Type: "boolean", Default: false}
		all = append(all, d.shared(parameter{Name: name, In: "query", Description: "Accepted, and has no effect.", Schema: &schema}))
	}
	return all
}

func describeQueryParameter(name string, endpoint *resource.Endpoint) (string, field.Schema) {
	none := field.Schema{Type: "string", Default: query.None}
	switch name {
	case "fields":
		return "A comma-separated list of attributes, `*all` or `*default`.", field.Schema{Type: "string", Default: "*default"}
	case "filter":
		return "A filter in the form `field:operator:value`. Write a colon in the value as `::`. Operators: " + query.Operators + ".",
			field.Schema{Type: "array", Items: &none, Default: []string{query.None}}
	case "sort":
		return "A comma-separated list of attributes. Put `-` before an attribute for descending order.", none
	case "pageSize":
		return "The maximum number of records on a page.",
			field.Schema{Type: "integer", Minimum: new(1), Maximum: new(query.MaxPageSize), Default: query.DefaultPageSize}
	case "pageOffset":
		return "How many records to skip.", field.Schema{Type: "integer", Minimum: new(0), Default: 0}
	case "includeTotal":
		return fmt.Sprintf("Adds `total`, counted up to %d.", query.MaxTotal), field.Schema{Type: "boolean", Default: false}
	}
	var children []string
	for _, child := range endpoint.Includes {
		children = append(children, "`"+child.LastSegment()+"`")
	}
	return "A comma-separated list of the child resources to include: " + strings.Join(children, ", ") + ".", none
}
