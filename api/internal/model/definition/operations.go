package definition

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

func (r *reader) paths() []Path {
	items := r.items(r.file.Root, "paths", parsetree.Map)
	if r.member(r.file.Root, "paths") == nil {
		r.fail(r.file.Root, "the key paths is missing")
	}
	var paths []Path
	for _, item := range items {
		if strings.HasPrefix(item.Key, "x-") {
			continue
		}
		path := Path{Template: item.Key}
		path.Place.File = r.file.Name
		path.Place.Line = item.Line
		r.where = item.Key
		item = r.follow(item)
		for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPatch, http.MethodPut, http.MethodDelete} {
			if node := r.member(item, strings.ToLower(method)); node != nil {
				r.where = method + " " + path.Template
				path.Operations = append(path.Operations, r.operation(method, node, item))
			}
		}
		paths = append(paths, path)
	}
	return paths
}

func (r *reader) operation(method string, node, pathItem *parsetree.Node) *Operation {
	operation := &Operation{Method: method}
	if given := r.extension(node, "childResourceType"); given != nil && given.Text != "" {
		operation.Type = given.Text
		operation.IsChildType = true
	} else if given := r.extension(node, "resourceType"); given != nil {
		operation.Type = given.Text
	}
	if allowed := r.extension(node, "allowForCompositeApi"); allowed != nil {
		operation.NotInComposite = strings.EqualFold(allowed.Text, "false")
	}
	for _, parameter := range r.parametersOf(node, pathItem) {
		r.readParameter(operation, parameter)
	}
	if body := r.follow(r.member(node, "requestBody")); body != nil {
		r.readRequestBody(operation, body)
	}
	r.readResponse(operation, node)
	return operation
}

// parametersOf returns an operation's own parameters, and those of its path that it does not override.
func (r *reader) parametersOf(operation, pathItem *parsetree.Node) []*parsetree.Node {
	var parameters []*parsetree.Node
	seen := map[string]bool{}
	for _, given := range slices.Concat(r.items(operation, "parameters", parsetree.List), r.items(pathItem, "parameters", parsetree.List)) {
		parameter := r.follow(given)
		identity := r.text(parameter, "in")
		if identity != "body" { // there is only one body, whatever its name
			identity += " " + r.text(parameter, "name")
		}
		if !seen[identity] {
			seen[identity] = true
			parameters = append(parameters, parameter)
		}
	}
	return parameters
}

// readParameter reads one parameter. In Swagger 2, the request body is also a parameter.
func (r *reader) readParameter(operation *Operation, parameter *parsetree.Node) {
	name := r.text(parameter, "name")
	isRequired := isTrue(r.member(parameter, "required"))
	switch r.text(parameter, "in") {
	case "query":
		query := Parameter{Property: r.queryParameter(name, parameter), Separator: r.separatorOf(parameter)}
		query.Required = isRequired
		operation.Parameters = append(operation.Parameters, query)
	case "body":
		r.readEnvelope(operation, r.expand(r.member(parameter, "schema")), isRequired)
	case "formData":
		r.readPart(operation, name, r.expand(r.schemaOfPart(parameter)), isRequired)
	}
}

func (r *reader) separatorOf(parameter *parsetree.Node) string {
	switch cmp.Or(r.text(parameter, "collectionFormat"), r.text(parameter, "style")) {
	case "pipes", "pipeDelimited":
		return "|"
	case "ssv", "spaceDelimited":
		return " "
	case "tsv":
		return "\t"
	}
	return ","
}

// queryParameter reads each parameter once, however many operations refer to it. In Swagger 2, a parameter is its own schema.
func (r *reader) queryParameter(name string, parameter *parsetree.Node) Property {
	if _, isKnown := r.parameters[parameter]; !isKnown {
		defer r.tolerate(true)()
		r.parameters[parameter] = r.normalize(name, r.expand(cmp.Or(r.member(parameter, "schema"), parameter)))
	}
	return r.parameters[parameter]
}

// schemaOfPart returns nil if a form's part does not say which JSON it holds.
func (r *reader) schemaOfPart(parameter *parsetree.Node) *parsetree.Node {
	named := r.extension(parameter, "schema-ref")
	if named == nil || named.Kind == parsetree.Map {
		return named
	}
	ref := &parsetree.Node{Kind: parsetree.String, Line: named.Line, Key: "$ref", Text: named.Text}
	return &parsetree.Node{Kind: parsetree.Map, Line: named.Line, Items: []*parsetree.Node{ref}}
}

func (r *reader) readRequestBody(operation *Operation, body *parsetree.Node) {
	isRequired := strings.EqualFold(r.text(body, "required"), "true")
	if form := r.member(r.member(body, "content"), "multipart/form-data"); form != nil {
		parts := r.expand(r.member(form, "schema"))
		for _, name := range slices.Sorted(maps.Keys(r.declarationsIn(parts))) {
			r.readPart(operation, name, r.memberSchema(parts, name), isRequired)
		}
	}
	if schema := r.jsonSchema(body); schema != nil {
		r.readEnvelope(operation, r.expand(schema), isRequired)
	} else if !operation.IsUpload {
		operation.HasUnknownBody = true
	}
}

func (r *reader) readPart(operation *Operation, name string, schema anyOf, isRequired bool) {
	switch name {
	case "content":
		operation.IsUpload = true
	case "metadata":
		if len(r.declarationsIn(schema)) > 0 {
			r.readEnvelope(operation, schema, isRequired)
		}
	default:
		operation.HasUnknownBody = true
	}
}

func (r *reader) readEnvelope(operation *Operation, envelope anyOf, isRequired bool) {
	members := r.declarationsIn(envelope)
	attributes := r.memberSchema(r.memberSchema(envelope, "data"), "attributes")
	switch {
	case attributes != nil:
		isOptional := func(data declaration) bool { return !data.listed.required }
		needsData := len(members["data"]) == len(envelope) && !slices.ContainsFunc(members["data"], isOptional)
		operation.Body = r.recordShape(attributes)
		operation.NeedsBody = isRequired && needsData
	case members["data"] != nil || members["included"] == nil:
		operation.HasUnknownBody = true
	}
}

// jsonSchema returns the schema of a response or a request body, in Swagger 2 or OpenAPI 3 format.
func (r *reader) jsonSchema(node *parsetree.Node) *parsetree.Node {
	for _, media := range r.items(node, "content", parsetree.Map) {
		if strings.Contains(media.Key, "json") || media.Key == "*/*" {
			return r.member(media, "schema")
		}
	}
	return r.member(node, "schema")
}

// readResponse reads the response with the lowest 2xx status. The range 2XX counts as 200, if no single status is given.
func (r *reader) readResponse(operation *Operation, node *parsetree.Node) {
	var success, anySuccess *parsetree.Node
	for _, response := range r.items(node, "responses", parsetree.Map) {
		status, _ := strconv.Atoi(response.Key) // 0 for "default" and for a range
		if status >= 200 && status < 300 && status <= cmp.Or(operation.Status, status) {
			operation.Status = status
			success = response
		}
		if strings.EqualFold(response.Key, "2XX") {
			anySuccess = response
		}
	}
	if success == nil && anySuccess != nil {
		operation.Status = http.StatusOK
		success = anySuccess
	}
	element := r.memberSchema(r.expand(r.jsonSchema(r.follow(success))), "data")
	if items := r.itemSchema(element); items != nil {
		operation.Lists = true
		element = items
	}
	if attributes := r.memberSchema(element, "attributes"); attributes != nil {
		operation.Response = r.recordShape(attributes)
	}
}
