package openapi

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

const jsonType = "application/json"

type operation struct {
	ID          string          `json:"operationId"`
	Tags        []string        `json:"tags"`
	Summary     string          `json:"summary"`
	Description string          `json:"description"`
	Parameters  []parameter     `json:"parameters,omitempty"`
	RequestBody *body           `json:"requestBody,omitzero"`
	Responses   map[string]body `json:"responses"`
	// ResourceType is the type's name in roles. A collection also has that name as its ChildResourceType.
	ResourceType      string `json:"x-gw-resourceType,omitzero"`
	ChildResourceType string `json:"x-gw-childResourceType,omitzero"`
}

type body struct {
	Description string           `json:"description,omitzero"`
	Required    bool             `json:"required,omitzero"`
	Content     map[string]media `json:"content,omitzero"`
}

type media struct {
	Schema  field.Schema   `json:"schema"`
	Example jsontext.Value `json:"example,omitzero"`
}

func asJSON(schema field.Schema) map[string]media {
	return map[string]media{jsonType: {Schema: schema}}
}

func (d *document) describe(endpoint *resource.Endpoint, declared *resource.Operation) operation {
	r := endpoint.Resource
	refusal := body{
		Description: "The request was refused. The X-Sandbox-Reason header contains the reason code.",
		Content:     asJSON(ref("Error")),
	}
	described := operation{
		ID:         operationID(declared.Summary),
		Tags:       []string{"Composite"},
		Summary:    declared.Summary,
		Parameters: d.queryParameters(endpoint, declared),
		Responses:  map[string]body{"default": refusal},
	}
	switch declared.Kind {
	case resource.Composite:
		d.describeComposite(&described)
		return described
	case resource.Batch:
		d.describeBatch(&described, endpoint)
		return described
	case resource.AsyncStatus, resource.AsyncResponse:
		d.describeAsync(&described, declared)
		return described
	}
	described.Tags = []string{r.Name}
	described.ResourceType = r.Name
	if endpoint.Has(resource.List) {
		described.ChildResourceType = r.Name
	}
	described.Description = fmt.Sprintf("%s. A role must grant %s on `%s`. "+
		"The caller's resource access strategy decides which records the caller can access.",
		declared.Summary, declared.Method, pathpattern.For(endpoint.Path))
	described.Responses[strconv.Itoa(declared.Status)] = success(r, declared)
	if !declared.TakesBody() {
		return described
	}
	stem := upperFirst(described.ID)
	name := stem + "Request"
	sent := d.envelope(stem, r, declared)
	if included, hasAny := d.inclusions(r); hasAny && declared.Writes() {
		d.Components.Schemas[r.Declared.SchemaName+"Inclusions"] = included
		sent.Properties["included"] = ref(r.Declared.SchemaName + "Inclusions")
	}
	d.Components.Schemas[name] = sent
	described.RequestBody = &body{
		Required: declared.Kind != resource.Action,
		Content:  map[string]media{jsonType: {Schema: ref(name), Example: example(r, declared)}},
	}
	if r.File != nil && declared.SetsFields() {
		described.RequestBody.Content["multipart/form-data"] = media{Schema: field.Object(properties{
			"metadata": ref(name), "content": {Type: "string", Format: "binary"},
		})}
	}
	return described
}

// operationID turns a summary such as "Create a draft claim" into "createDraftClaim".
func operationID(summary string) string {
	words := strings.Fields(summary)
	id := strings.ToLower(words[0])
	for _, word := range words[1:] {
		if word != "a" && word != "an" && word != "the" {
			id += upperFirst(word)
		}
	}
	return id
}

func upperFirst(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

func success(r *resource.Resource, declared *resource.Operation) body {
	response := body{Description: http.StatusText(declared.Status)}
	schema := ref(r.Declared.SchemaName + "Response")
	switch {
	case declared.Status == http.StatusNoContent:
		return response
	case declared.Lists():
		schema = ref(r.Declared.SchemaName + "List")
	case declared.Kind == resource.Content:
		file := field.Object(properties{r.File.Name: {Type: "string", Format: "byte"}, "responseMimeType": text()})
		file.Filterable, file.Sortable, file.RequiredForCreate = []string{}, []string{}, []string{}
		schema = field.Object(properties{"data": element(file)}, "data")
	}
	response.Content = asJSON(schema)
	return response
}
