package openapi

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/internal/pathpattern"
)

const jsonType = "application/json"

type operation struct {
	ID          string          `json:"operationId"`
	Tags        []string        `json:"tags"`
	Summary     string          `json:"summary"`
	Description string          `json:"description"`
	Parameters  []parameter     `json:"parameters"`
	RequestBody *body           `json:"requestBody,omitzero"`
	Responses   map[string]body `json:"responses"`
}

type parameter struct {
	Name        string       `json:"name"`
	In          string       `json:"in"`
	Description string       `json:"description,omitzero"`
	Required    bool         `json:"required,omitzero"`
	Schema      field.Schema `json:"schema"`
}

type body struct {
	Description string           `json:"description,omitzero"`
	Required    bool             `json:"required,omitzero"`
	Content     map[string]media `json:"content,omitzero"`
}

type media struct {
	Schema field.Schema `json:"schema"`
}

func (d *document) describe(endpoint *resource.Endpoint, declared *resource.Operation) operation {
	r := endpoint.Resource
	refusal := body{
		Description: "A refusal. The header X-Sandbox-Reason has its reason.",
		Content:     map[string]media{jsonType: {ref("Error")}},
	}
	described := operation{
		ID:         operationID(declared.Summary),
		Tags:       []string{"Composite"},
		Summary:    declared.Summary,
		Parameters: parameters(endpoint, declared),
		Responses:  map[string]body{"default": refusal},
	}
	if declared.Kind == resource.Composite {
		d.describeComposite(&described)
		return described
	}
	described.Tags = []string{r.Name}
	described.Description = fmt.Sprintf("%s. A role must grant %s on `%s`, and the caller's strategy decides which records it reaches.",
		declared.Summary, declared.Method, pathpattern.For(endpoint.Path))
	described.Responses[strconv.Itoa(declared.Status)] = success(r, declared)
	if !declared.TakesBody() {
		return described
	}
	name := strings.ToUpper(described.ID[:1]) + described.ID[1:] + "Request"
	sent := envelope(r, declared)
	if included, hasAny := inclusions(d.catalogue, r); hasAny && declared.Writes() {
		d.Components.Schemas[r.Declared.SchemaName+"Inclusions"] = included
		sent.Properties["included"] = ref(r.Declared.SchemaName + "Inclusions")
	}
	d.Components.Schemas[name] = sent
	described.RequestBody = &body{Required: declared.Kind != resource.Action, Content: map[string]media{jsonType: {ref(name)}}}
	if r.File != nil && declared.SetsFields() {
		described.RequestBody.Content["multipart/form-data"] = media{field.Object(properties{
			"metadata": ref(name), "content": {Type: "string", Format: "binary"},
		})}
	}
	return described
}

// operationID makes "createDraftClaim" of "Create a draft claim".
func operationID(summary string) string {
	words := strings.Fields(summary)
	id := strings.ToLower(words[0])
	for _, word := range words[1:] {
		if word != "a" && word != "an" && word != "the" {
			id += strings.ToUpper(word[:1]) + word[1:]
		}
	}
	return id
}

func success(r *resource.Resource, declared *resource.Operation) body {
	answer := body{Description: http.StatusText(declared.Status)}
	schema := ref(r.Declared.SchemaName + "Response")
	switch {
	case declared.Status == http.StatusNoContent:
		return answer
	case declared.Lists():
		schema = ref(r.Declared.SchemaName + "List")
	case declared.Kind == resource.Content:
		file := field.Object(properties{r.File.Name: r.File.Type.Schema(), "responseMimeType": text()})
		file.Filterable, file.Sortable, file.RequiredForCreate = []string{}, []string{}, []string{}
		schema = field.Object(properties{"data": element(file)}, "data")
	}
	answer.Content = map[string]media{jsonType: {schema}}
	return answer
}

func parameters(endpoint *resource.Endpoint, declared *resource.Operation) []parameter {
	var all []parameter
	for segment := range strings.SplitSeq(endpoint.Path, "/") {
		if strings.HasPrefix(segment, "{") {
			all = append(all, parameter{Name: strings.Trim(segment, "{}"), In: "path", Required: true, Schema: text()})
		}
	}
	for _, name := range query.Parameters(endpoint, declared) {
		all = append(all, queryParameter(name, endpoint))
	}
	header := func(name, description string, choices ...string) {
		all = append(all, parameter{Name: name, In: "header", Description: description, Schema: field.Schema{Type: "string", Enum: choices}})
	}
	header("GW-User-Context", "Base64 JSON that names the user for whom a service calls.")
	header(request.UnknownQueryHeader, "What to do with an unknown query parameter.", "reject", "log", "ignore")
	if declared.Writes() || declared.TakesBody() {
		header(request.UnknownPropertyHeader, "What to do with an unknown property.", "reject", "log", "ignore")
	}
	if declared.Writes() || declared.Kind == resource.Composite {
		header(request.TransactionIDHeader, "Only one write with this id ever commits.")
		header(request.DoNotCommitHeader, "Runs the call and keeps nothing.", "true", "false")
	}
	if declared.Writes() && declared.Kind != resource.Create {
		header(request.ChecksumHeader, "The write happens only if the record still has this checksum.")
	}
	return all
}

func queryParameter(name string, endpoint *resource.Endpoint) parameter {
	var includes []string
	for _, child := range endpoint.Includes {
		includes = append(includes, "`"+child.LastSegment()+"`")
	}
	described := map[string]parameter{
		"fields":       {Description: "A comma list of attributes, `*all` or `*default`.", Schema: text()},
		"filter":       {Description: "`field:operator:value`, with a colon in the value doubled. Operators: " + query.Operators + ".", Schema: field.Array(text())},
		"sort":         {Description: "A comma list of attributes, each with a leading `-` for descending order.", Schema: text()},
		"pageSize":     {Description: fmt.Sprintf("%d by default.", query.DefaultPageSize), Schema: field.Schema{Type: "integer", Minimum: new(1), Maximum: new(query.MaxPageSize)}},
		"pageOffset":   {Description: "How many records to skip.", Schema: field.Schema{Type: "integer", Minimum: new(0)}},
		"includeTotal": {Description: fmt.Sprintf("Adds `total`, counted up to %d.", query.MaxTotal), Schema: field.Schema{Type: "boolean"}},
		"include":      {Description: "A comma list of: " + strings.Join(includes, ", ") + ".", Schema: text()},
	}[name]
	described.Name, described.In = name, "query"
	return described
}
