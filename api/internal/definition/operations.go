package definition

import (
	"cmp"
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
	if mark := r.mark(node, "childResourceType"); mark != nil && mark.Text != "" {
		operation.Type = mark.Text
		operation.IsChildType = true
	} else if mark := r.mark(node, "resourceType"); mark != nil {
		operation.Type = mark.Text
	}
	for _, parameter := range slices.Concat(r.items(pathItem, "parameters", parsetree.List), r.items(node, "parameters", parsetree.List)) {
		r.readParameter(operation, r.follow(parameter))
	}
	if body := r.follow(r.member(node, "requestBody")); body != nil {
		r.readRequestBody(operation, body)
	}
	r.readAnswer(operation, node)
	return operation
}

// readParameter also reads a body, which Swagger 2 has among the parameters.
func (r *reader) readParameter(operation *Operation, parameter *parsetree.Node) {
	name := r.text(parameter, "name")
	isRequired := r.text(parameter, "required") == "true"
	switch r.text(parameter, "in") {
	case "query":
		operation.Parameters = append(operation.Parameters, name)
	case "body":
		r.readEnvelope(operation, r.member(parameter, "schema"), isRequired)
	case "formData":
		r.readPart(operation, name, r.schemaOfPart(parameter), isRequired)
	}
}

// schemaOfPart returns nil if a form's part does not say which JSON it holds.
func (r *reader) schemaOfPart(parameter *parsetree.Node) *parsetree.Node {
	named := r.mark(parameter, "schema-ref")
	if named == nil || named.Kind == parsetree.Map {
		return named
	}
	ref := &parsetree.Node{Kind: parsetree.String, Line: named.Line, Key: "$ref", Text: named.Text}
	return &parsetree.Node{Kind: parsetree.Map, Line: named.Line, Items: []*parsetree.Node{ref}}
}

func (r *reader) readRequestBody(operation *Operation, body *parsetree.Node) {
	isRequired := r.text(body, "required") == "true"
	if form := r.member(r.member(body, "content"), "multipart/form-data"); form != nil {
		for _, part := range r.membersOf(r.member(form, "schema")) {
			r.readPart(operation, part.name, part.node, isRequired)
		}
	}
	if schema := r.jsonSchema(body); schema != nil {
		r.readEnvelope(operation, schema, isRequired)
	} else if !operation.IsUpload {
		operation.HasOddBody = true
	}
}

func (r *reader) readPart(operation *Operation, name string, schema *parsetree.Node, isRequired bool) {
	switch name {
	case "content":
		operation.IsUpload = true
	case "metadata":
		if len(r.membersOf(schema)) > 0 {
			r.readEnvelope(operation, schema, isRequired)
		}
	default:
		operation.HasOddBody = true
	}
}

func (r *reader) readEnvelope(operation *Operation, schema *parsetree.Node, isRequired bool) {
	data, hasData := r.find(schema, "data")
	_, hasIncluded := r.find(schema, "included")
	attributes, hasAttributes := r.find(data.node, "attributes")
	switch {
	case hasAttributes:
		operation.Body = r.attributes(attributes.node)
		operation.NeedsBody = isRequired && data.Required
	case hasData || !hasIncluded:
		operation.HasOddBody = true
	}
}

// jsonSchema returns the schema of an answer or a body, in either form.
func (r *reader) jsonSchema(node *parsetree.Node) *parsetree.Node {
	for _, media := range r.items(node, "content", parsetree.Map) {
		if strings.Contains(media.Key, "json") || media.Key == "*/*" {
			return r.member(media, "schema")
		}
	}
	return r.member(node, "schema")
}

// readAnswer takes the lowest status of success.
func (r *reader) readAnswer(operation *Operation, node *parsetree.Node) {
	var success *parsetree.Node
	for _, response := range r.items(node, "responses", parsetree.Map) {
		status, _ := strconv.Atoi(strings.Replace(strings.ToUpper(response.Key), "XX", "00", 1)) // 0 for "default"
		if status >= 200 && status < 300 && status <= cmp.Or(operation.Status, status) {
			operation.Status = status
			success = response
		}
	}
	data, _ := r.find(r.jsonSchema(r.follow(success)), "data")
	element := r.unwrap(data.node)
	if items := r.member(element, "items"); items != nil {
		operation.Lists = true
		element = items
	}
	if attributes, has := r.find(element, "attributes"); has {
		operation.Answer = r.attributes(attributes.node)
	}
}
