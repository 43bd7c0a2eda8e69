package openapi

import (
	"fmt"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/api/internal/resource"
)

type parameter struct {
	Ref         string        `json:"$ref,omitzero"`
	Name        string        `json:"name,omitzero"`
	In          string        `json:"in,omitzero"`
	Description string        `json:"description,omitzero"`
	Required    bool          `json:"required,omitzero"`
	Schema      *field.Schema `json:"schema,omitzero"`
}

// shared puts a parameter among the components, where a tenant has them, and returns the reference to it.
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

// queryParameters gives each a default that changes nothing. Postman sends every optional parameter,
// with its default or else with a placeholder. That is also why no header is declared as one.
func (d *document) queryParameters(endpoint *resource.Endpoint, declared *resource.Operation) []parameter {
	var all []parameter
	for _, name := range query.Parameters(endpoint, declared) {
		description, schema := describeQueryParameter(name, endpoint)
		all = append(all, d.shared(parameter{Name: name, In: "query", Description: description, Schema: &schema}))
	}
	return all
}

func describeQueryParameter(name string, endpoint *resource.Endpoint) (string, field.Schema) {
	none := field.Schema{Type: "string", Default: query.None}
	switch name {
	case "fields":
		return "A comma list of attributes, `*all` or `*default`.", field.Schema{Type: "string", Default: "*default"}
	case "filter":
		return "`field:operator:value`, with a colon in the value doubled. Operators: " + query.Operators + ".",
			field.Schema{Type: "array", Items: &none, Default: []string{query.None}}
	case "sort":
		return "A comma list of attributes, each with a leading `-` for descending order.", none
	case "pageSize":
		return "How many records a page has.",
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
	return "A comma list of: " + strings.Join(children, ", ") + ".", none
}
