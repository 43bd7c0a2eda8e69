package rig

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
)

// Object is any JSON object.
type Object = map[string]any

// Swagger writes an invented definition in the form in which a tenant serves one.
type Swagger struct {
	basePath string
	paths    map[string]Object
	schemas  Object
}

// NewSwagger starts the API with a base path such as /job/v1.
func NewSwagger(basePath string) *Swagger {
	text := Object{"type": "string"}
	return &Swagger{basePath: basePath, paths: map[string]Object{}, schemas: Object{
		"TypeKeyReference": Object{"type": "object", "required": []string{"code"}, "properties": Object{"code": text, "name": text}},
		"SimpleReference": Object{
			"type": "object", "x-gw-extensions": Object{"resourceReference": true},
			"properties": Object{"id": text, "displayName": text, "type": text, "uri": text, "refid": text},
		},
	}}
}

func ref(name string) Object { return Object{"$ref": "#/definitions/" + name} }

// Text is a string that may be null, with extensions such as securityLevel.
func Text(extensions Object) Object {
	return Object{"type": "string", "x-gw-nullable": true, "x-gw-extensions": extensions}
}

// Reference is a reference to a type.
func Reference(to string) Object {
	return Object{"$ref": "#/definitions/SimpleReference", "x-gw-nullable": true, "x-gw-extensions": Object{"resourceType": to}}
}

// Type adds a schema with an id, and its envelopes.
func (s *Swagger) Type(name string, properties Object) *Swagger {
	properties["id"] = Object{"type": "string", "readOnly": true}
	s.schemas[name] = Object{"type": "object", "properties": properties}
	s.schemas[name+"Data"] = Object{"type": "object", "properties": Object{"attributes": ref(name), "checksum": Object{"type": "string"}}}
	s.schemas[name+"Envelope"] = Object{"type": "object", "required": []string{"data"}, "properties": Object{"data": ref(name + "Data")}}
	s.schemas[name+"List"] = Object{"type": "object", "properties": Object{"data": Object{"type": "array", "items": ref(name + "Data")}}}
	return s
}

// Collection adds some of GET and POST.
func (s *Swagger) Collection(path, name string, methods ...string) *Swagger {
	extensions := Object{"resourceType": name + "s", "childResourceType": name}
	for _, method := range methods {
		if method == "get" {
			s.add(path, method, extensions, "", "200", name+"List")
		} else {
			s.add(path, method, extensions, name+"Envelope", "201", name+"Envelope")
		}
	}
	return s
}

// Element adds GET, PATCH and DELETE.
func (s *Swagger) Element(path, name string) *Swagger {
	extensions := Object{"resourceType": name}
	s.add(path, "get", extensions, "", "200", name+"Envelope")
	s.add(path, "patch", extensions, name+"Envelope", "200", name+"Envelope")
	s.add(path, "delete", extensions, "", "204", "")
	return s
}

// Action adds a POST with no body.
func (s *Swagger) Action(path, name string) *Swagger {
	s.add(path, "post", Object{"resourceType": name}, "", "200", name+"Envelope")
	return s
}

// Batch adds POST /batch.
func (s *Swagger) Batch() *Swagger {
	s.add("/batch", "post", Object{}, "", "200", "")
	return s
}

// Maker adds a POST that accepts one type, and creates another.
func (s *Swagger) Maker(path, takes, makes string) *Swagger {
	s.add(path, "post", Object{"childResourceType": makes}, takes+"Envelope", "201", makes+"Envelope")
	return s
}

func (s *Swagger) add(path, method string, extensions Object, body, status, answer string) {
	parameters := []Object{}
	for _, match := range regexp.MustCompile(`\{(\w+)\}`).FindAllStringSubmatch(path, -1) {
		parameters = append(parameters, Object{"name": match[1], "in": "path", "required": true, "type": "string"})
	}
	if body != "" {
		parameters = append(parameters, Object{"name": "body", "in": "body", "required": true, "schema": ref(body)})
	}
	response := Object{"description": "Success"}
	if answer != "" {
		response["schema"] = ref(answer)
	}
	if s.paths[path] == nil {
		s.paths[path] = Object{}
	}
	s.paths[path][method] = Object{"x-gw-extensions": extensions, "parameters": parameters, "responses": Object{status: response}}
}

// JSON returns the definition.
func (s *Swagger) JSON() []byte {
	return Must(json.MarshalIndent(Object{
		"swagger": "2.0", "info": Object{"title": "The API " + s.basePath, "version": "1"}, "host": "tenant.example",
		"basePath": "/rest" + s.basePath, "paths": s.paths, "definitions": s.schemas,
	}, "", "  "))
}

// The size of one API of LargeTenant.
const (
	groupsInAPI    = 13
	fieldsOfAType  = 57
	entriesOfARole = 100
)

// LargeTenant returns invented definitions by their file names. Ten APIs have 650 paths in 8 MB, as a real tenant has.
func LargeTenant(apis int) map[string][]byte {
	files := map[string][]byte{}
	for api := range apis {
		s := NewSwagger(fmt.Sprintf("/api%d/v1", api))
		for group := range groupsInAPI {
			root := fmt.Sprintf("Thing%d_%d", api, group)
			path := fmt.Sprintf("/things%d", group)
			s.Type(root, wideProperties()).Collection(path, root, "get", "post").Element(path+"/{id}", root).Action(path+"/{id}/close", root)
			part := root + "Part"
			s.Type(part, wideProperties()).Collection(path+"/{id}/parts", part, "get", "post").Element(path+"/{id}/parts/{partId}", part)
		}
		files[fmt.Sprintf("api%d.json", api)] = s.JSON()
	}
	return files
}

func wideProperties() Object {
	properties := Object{}
	for i := range fieldsOfAType {
		property := Text(Object{"filterable": i%3 == 0, "sortable": i%3 == 0, "securityLevel": []string{"public", "public", "internal"}[i%3]})
		if i%5 == 4 {
			property = Object{"$ref": "#/definitions/TypeKeyReference", "x-gw-extensions": Object{"typelist": fmt.Sprint("List", i)}}
		}
		property["title"] = fmt.Sprint("Field ", i)
		property["description"] = strings.Repeat("An invented description. ", 8)
		properties[fmt.Sprint("field", i)] = property
	}
	return properties
}

// LargeRole returns the role file with a number, which has 100 entries on the paths of LargeTenant.
func LargeRole(number, apis int) []byte {
	endpoints := []byte("endpoints:\n")
	fields := []byte("accessibleFields:\n")
	tails := []string{"", "/*", "/*/close", "/*/parts", "/*/parts/**"}
	for i := range entriesOfARole / len(tails) {
		place := (number*7 + i) % (apis * groupsInAPI)
		api, group := place/groupsInAPI, place%groupsInAPI
		for _, tail := range tails {
			method := map[bool]string{true: "POST", false: "GET"}[tail == "/*/close"]
			endpoints = fmt.Appendf(endpoints, "  - {endpoint: /api%d/v1/things%d%s, methods: [%s]}\n", api, group, tail, method)
		}
		fields = fmt.Appendf(fields, "  Thing%[1]d_%[2]d: {view: '*public', edit: [field0, field1]}\n"+
			"  Thing%[1]d_%[2]dPart: {view: '*'}\n", api, group)
	}
	return append(endpoints, fields...)
}

// LargeRoleTest returns an item of a test file, with five expectations that pass for a LargeRole.
func LargeRoleTest(number, apis int) []byte {
	list := func(offset int) string {
		place := (number*7 + offset) % (apis * groupsInAPI)
		return fmt.Sprintf("/api%d/v1/things%d", place/groupsInAPI, place%groupsInAPI)
	}
	return fmt.Appendf(nil, "  - {as: {roles: [R%d]}, allow: [GET %s, GET %s], deny: [POST %s, GET %s, POST %s]}\n",
		number, list(0), list(19), list(0), list(20), list(30))
}
