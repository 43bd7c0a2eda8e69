package e2e

import (
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

var definitionsFolder = flag.String("definitions", "testdata/definitions/swagger", "the folder for TestAnyFolderOfDefinitions")

// TestAnyFolderOfDefinitions generates data, calls every operation with a valid body, and restarts on the export. The harness
// checks each response against the definition. With -v, it lists the operations that are not served.
func TestAnyFolderOfDefinitions(t *testing.T) {
	t.Parallel()
	definitions := must(sandbox.LoadDefinitions(os.DirFS(*definitionsFolder), sandbox.DefinitionOptions{AssumePublic: true}))
	role := `{endpoints: [{endpoint: /**, methods: "*"}], accessibleFields: {"*": {view: "*", edit: "*"}}, permissions: [restunmasktaxid]}`
	options := []sandboxtest.Option{sandboxtest.WithDefinitions(definitions), withRoles(map[string]string{"All": role})}
	startOn := func(data string) *server {
		return start(t, append(slices.Clone(options), sandboxtest.WithData(data))...)
	}

	s := startOn(shuffled(generatedData(definitions, 1, 1), 1))
	tour := &tour{t: t, all: s.holding("All"), records: map[string][]object{}, idsByType: map[string]string{}}
	tour.examples = map[string]map[string]string{}
	for _, endpoint := range exportEndpoints(s) {
		tour.examples[endpoint.Templates[0]] = endpoint.Bodies
	}
	operations := publishedOperations(s)
	for _, method := range []string{"GET", "PATCH", "POST"} {
		for _, operation := range operations {
			if operation.method == method && !operation.isAction() {
				tour.call(operation)
			}
		}
	}

	exported := s.Export()
	restarted := startOn(exported)
	equal(t, "the export after a restart", restarted.Export(), exported)
	for _, path := range tour.written {
		want, got := tour.all.do("GET "+path+"?fields=*all"), restarted.holding("All").do("GET "+path+"?fields=*all")
		equal(t, path+" after a restart", got.text("data.attributes"), want.text("data.attributes"))
	}
	equal(t, "the records of a shuffled export", sortedLines(startOn(shuffled(exported, 2)).Export()), sortedLines(exported))

	for _, operation := range operations { // each of these could keep a later call from succeeding
		if operation.method == "DELETE" || operation.isAction() {
			s.Reset()
			tour.call(operation)
		}
	}
	t.Logf("%d of %d operations succeeded", tour.succeeded, len(operations))
	if tour.succeeded < len(operations)/2 {
		t.Errorf("only %d of %d operations succeeded", tour.succeeded, len(operations))
	}
}

func generatedData(definitions *sandbox.Definitions, count int, seed int64) string {
	var data bytes.Buffer
	config := sandbox.Config{Definitions: definitions, Hub: sandbox.Hub{SigningKey: hubKeyPEM()}}
	must(0, sandbox.GenerateData(&data, config, sandbox.GenerateOptions{Count: count, Seed: seed}))
	return data.String()
}

// shuffled puts the items of each section of a data file in a random order.
func shuffled(data string, seed uint64) string {
	var file map[string]json.RawMessage
	must(0, json.Unmarshal([]byte(data), &file))
	random := rand.New(rand.NewPCG(seed, 0))
	for _, section := range slices.Sorted(maps.Keys(file)) {
		var items []json.RawMessage
		if json.Unmarshal(file[section], &items) == nil {
			random.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
			file[section] = must(json.Marshal(items))
		}
	}
	return string(must(json.MarshalIndent(file, "", " ")))
}

func sortedLines(export string) []string {
	return slices.Sorted(strings.SplitSeq(strings.ReplaceAll(export, ",\n", "\n"), "\n"))
}

// publishedOperation is an operation as the server's own copy of the definition has it.
type publishedOperation struct {
	method, template string
	document         any
	declared         any
}

func publishedOperations(s *server) (operations []publishedOperation) {
	for basePath, listed := range s.anonymous().do("GET /rest/apis").parsed.(object) {
		document := s.anonymous().do("GET /rest" + textOf(dig(listed, "docs"))).parsed
		for path, item := range dig(document, "paths").(object) {
			for method, declared := range item.(object) {
				if dig(declared, "responses") != nil && !strings.HasSuffix(path, ".json") {
					operations = append(operations, publishedOperation{strings.ToUpper(method), basePath + path, document, declared})
				}
			}
		}
	}
	slices.SortFunc(operations, func(a, b publishedOperation) int {
		return cmp.Or(cmp.Compare(a.template, b.template), cmp.Compare(a.method, b.method))
	})
	return operations
}

// nested returns the operation for the items of a list or a map, which even a PATCH creates anew.
func (o publishedOperation) nested() publishedOperation {
	o.method = "POST"
	return o
}

func (o publishedOperation) typeName() string {
	extensions := o.resolve(o.declared, nil)
	return textOf(cmp.Or(extensions["x-gw-childResourceType"], extensions["x-gw-resourceType"]))
}

func (o publishedOperation) isAction() bool {
	return o.method == "POST" && dig(o.declared, "responses.201") == nil
}

// resolve follows $ref and allOf, and takes one branch of a oneOf: the one that a record's discriminator names, or else the first.
func (o publishedOperation) resolve(schema, record any) object {
	own, _ := schema.(object)
	parts, _ := own["allOf"].([]any)
	if ref := textOf(own["$ref"]); ref != "" {
		target := o.document
		for name := range strings.SplitSeq(strings.TrimPrefix(ref, "#/"), "/") {
			target = target.(object)[name]
		}
		parts = append(slices.Clone(parts), target)
	}
	subtype := dig(record, textOf(dig(own, "discriminator.propertyName")))
	if chosen := dig(own, "discriminator.mapping."+textOf(cmp.Or(dig(subtype, "code"), subtype))); chosen != nil && own["oneOf"] != nil {
		parts = append(slices.Clone(parts), object{"$ref": chosen})
	} else if first := cmp.Or(textOf(dig(own, "oneOf.0")), textOf(dig(own, "anyOf.0"))); first != "" {
		branches, _ := own["oneOf"].([]any)
		others, _ := own["anyOf"].([]any)
		parts = append(slices.Clone(parts), append(slices.Clone(branches), others...)[0])
	}
	merged := object{"properties": object{}, "required": []any{}}
	add := func(part object) {
		for key, value := range part {
			switch members, isObject := value.(object); {
			case key == "properties":
				maps.Copy(merged[key].(object), members)
			case key == "x-gw-extensions" && isObject:
				for name, extension := range members {
					merged["x-gw-"+name] = extension
				}
			case key == "required":
				names, _ := value.([]any)
				merged[key] = append(merged[key].([]any), names...)
			case key != "type" || own["$ref"] == nil || merged[key] == nil:
				merged[key] = value
			}
		}
	}
	for _, part := range parts {
		add(o.resolve(part, record))
	}
	add(own)
	for _, key := range []string{"$ref", "allOf", "oneOf", "anyOf"} {
		delete(merged, key)
	}
	return merged
}

// attributesIn returns the schema of data.attributes in the schema of a request or a response, or nil.
func (o publishedOperation) attributesIn(envelope any) any {
	data := dig(o.resolve(envelope, nil), "properties.data")
	return dig(o.resolve(data, nil), "properties.attributes")
}

func (o publishedOperation) requestSchema() any {
	parameters, _ := dig(o.declared, "parameters").([]any)
	for _, parameter := range parameters {
		if resolved := o.resolve(parameter, nil); resolved["in"] == "body" {
			return resolved["schema"]
		}
	}
	return jsonSchemaOf(o.resolve(dig(o.declared, "requestBody"), nil))
}

func jsonSchemaOf(message object) any {
	for _, place := range []string{"schema", "content.application/json.schema", "content.*/*.schema"} {
		if schema := dig(message, place); schema != nil {
			return schema
		}
	}
	return nil
}

func (o publishedOperation) responseSchema(status int) any {
	return jsonSchemaOf(o.resolve(dig(o.declared, fmt.Sprint("responses.", status)), nil))
}

// tour calls operations on the records that it finds.
type tour struct {
	t   *testing.T
	all caller
	// records has the attributes in each collection that has been listed. idsByType has an id for each type and path parameter.
	records   map[string][]object
	idsByType map[string]string
	// examples has the server's own example bodies, by template and method.
	examples  map[string]map[string]string
	written   []string
	succeeded int
}

func (r *tour) list(path string) []object {
	if _, isKnown := r.records[path]; !isKnown {
		r.records[path] = nil
		page, _ := dig(r.all.do("GET /rest"+path+"?fields=*all").parsed, "data").([]any)
		for _, item := range page {
			record := dig(item, "attributes").(object)
			if self := textOf(dig(item, "links.self.href")); record["id"] == nil && self != "" {
				record["id"] = lastID(self)
			}
			r.records[path] = append(r.records[path], record)
		}
	}
	return r.records[path]
}

// fill returns a path with the ids of records that exist, or "". It prefers generated records, which have every attribute.
func (r *tour) fill(template, typeName string) string {
	collection, rest, hasID := strings.Cut(template, "/{")
	if !hasID {
		return template
	}
	parameter, rest, _ := strings.Cut(rest, "}")
	if collection == "/async/v1/requests" {
		return r.all.async().do("GET /rest/claim/v1/claims").header.Get("GW-Async-Location") + rest
	}
	var ids []string
	for _, record := range r.list(collection) {
		ids = append(ids, textOf(record["id"]))
	}
	slices.SortStableFunc(ids, func(a, b string) int { return strings.Count(b, "gen:") - strings.Count(a, "gen:") })
	ids = append(ids, r.idsByType[parameter])
	if rest == "" {
		ids = append(ids, r.idsByType[typeName])
	}
	for _, id := range ids {
		if id == "" {
			continue
		}
		if path := r.fill(collection+"/"+id+rest, typeName); path != "" {
			r.idsByType[parameter] = cmp.Or(r.idsByType[parameter], id)
			return path
		}
	}
	return ""
}

func isGeneratedID(id string) bool { return strings.HasPrefix(id, "gen:") }

// aboutTheBody matches the error of a body that the server could not read, as opposed to the error of a business rule.
var aboutTheBody = regexp.MustCompile(`is read-only|is not a known|must be (a string|a number|a list|a date|an object)|cannot be null`)

var readOnlyAttribute = regexp.MustCompile(`data\.attributes\.(\w+) is read-only`)

func (r *tour) call(o publishedOperation) {
	name := o.method + " " + o.template
	path := r.fill(o.template, o.typeName())
	if path == "" {
		r.t.Logf("no record for %s", name)
		return
	}
	reply, sent := r.send(o, path, nil)
	// An OpenAPI 3 file cannot say that a reference or a typekey is read-only, but the built-in types know.
	if matches := readOnlyAttribute.FindAllStringSubmatch(reply.text("userMessage"), -1); matches != nil && dig(o.document, "openapi") != nil {
		reply, sent = r.send(o, path, slices.Concat(matches...))
	}
	if example := r.examples[o.template][o.method]; reply.status == 400 && example != "" && !aboutTheBody.MatchString(reply.body) {
		reply, sent = r.all.send(o.method+" /rest"+path, example), nil // it obeys the built-in business rules
	}
	switch {
	case reply.status == 501:
		r.t.Logf("not served: %s: %s", name, reply.text("userMessage"))
	case reply.status == 400 && o.method != "GET" && !aboutTheBody.MatchString(reply.body), reply.reason() == "permission_missing":
		r.t.Logf("refused by a rule: %s: %s", name, reply.text("userMessage"))
	case reply.status >= 300:
		r.t.Errorf("%s is %s: %s\nfor %s", reply.call, reply.outcome(), reply.body, asJSON(sent))
	default:
		r.succeeded++
		r.note(o, reply)
		if !o.isAction() {
			r.checkReturned(o, reply, sent)
		}
	}
}

// send returns the attributes that it sent, if any.
func (r *tour) send(o publishedOperation, path string, leftOut []string) (*reply, object) {
	call := o.method + " /rest" + path
	schema := o.attributesIn(o.requestSchema())
	isUpload := strings.Contains(textOf(o.declared), "multipart/form-data")
	switch {
	case strings.HasSuffix(path, "/composite"):
		return r.all.send(call, `{"selections":[{"uri":"/claim/v1/claims"}]}`), nil
	case strings.HasSuffix(path, "/batch"):
		return r.all.send(call, batchOf(batched("get /nothing", "", `"onFail":"abort"`), batched("get /nothing", ""))).answers("404 skipped"), nil
	case isUpload:
		schema = o.attributesIn(o.responseSchema(map[string]int{"POST": 201, "PATCH": 200}[o.method]))
	case schema == nil && o.requestSchema() != nil:
		return r.all.send(call, `{"data":{}}`), nil
	case schema == nil:
		return r.all.do(call), nil
	}
	sent, _ := r.value(o, schema, r.modelFor(o, path), true).(object)
	if sent == nil {
		sent = object{}
	}
	maps.DeleteFunc(sent, func(name string, _ any) bool { return slices.Contains(leftOut, name) })
	body := envelope(string(must(json.Marshal(sent))))
	if !o.isAction() {
		call += "?fields=*all"
	}
	if !isUpload {
		return r.all.send(call, body), sent
	}
	const part = "--b\r\nContent-Disposition: form-data; name=%s\r\n\r\n%s\r\n"
	form := fmt.Sprintf(part+part+"--b--\r\n", "metadata", body, `content; filename="a.txt"`, "text")
	return r.all.with("Content-Type", "multipart/form-data; boundary=b").send(call, form), sent
}

func (r *tour) note(o publishedOperation, reply *reply) {
	r.idsByType[o.typeName()] = cmp.Or(r.idsByType[o.typeName()], reply.text("data.0.attributes.id"), reply.attr("id"))
	if self := reply.text("data.links.self.href"); self != "" && o.method != "GET" {
		r.written = append(r.written, "/rest"+self)
	}
}

// modelFor returns an existing record whose codes and references a body can use, or nil.
func (r *tour) modelFor(o publishedOperation, path string) any {
	if o.method == "PATCH" {
		return dig(r.all.do("GET /rest"+path+"?fields=*all").parsed, "data.attributes")
	}
	records := r.list(path)
	if i := slices.IndexFunc(records, func(record object) bool { return isGeneratedID(textOf(record["id"])) }); i >= 0 {
		return records[i]
	}
	return nil
}

// value returns a valid value for a schema, or nil. A PATCH gets new scalars, so that a value that is ignored does not go unnoticed.
func (r *tour) value(o publishedOperation, given, model any, isRequired bool) any {
	schema := o.resolve(given, model)
	properties := schema["properties"].(object)
	switch {
	case schema["type"] == "array":
		count, _ := schema["minItems"].(float64)
		if item := r.value(o.nested(), schema["items"], dig(model, "0"), isRequired); item != nil {
			return slices.Repeat([]any{item}, max(1, int(count)))
		}
		return nil
	case properties["id"] != nil && properties["displayName"] != nil && properties["type"] != nil:
		return r.reference(schema, model, isRequired)
	case properties["code"] != nil && properties["name"] != nil && len(properties) == 2:
		if model == nil && !isRequired {
			return nil
		}
		return object{"code": cmp.Or(textOf(dig(model, "code")), "other")}
	case len(properties) > 0:
		if model == nil && !isRequired {
			return nil
		}
		return r.members(o, schema, model)
	case dig(schema, "additionalProperties.$ref") != nil && model != nil:
		entries := object{}
		for key, entry := range model.(object) {
			entries[key] = r.value(o.nested(), schema["additionalProperties"], entry, true)
		}
		return entries
	}
	if invented := scalarFor(schema); invented != nil && (model == nil || o.method == "PATCH" && !isRequired) {
		return invented
	}
	return model
}

func (r *tour) reference(schema object, model any, isRequired bool) any {
	target := textOf(cmp.Or(schema["x-gw-referenceType"], schema["x-gw-resourceType"]))
	switch {
	case dig(model, "id") != nil && target == "" && dig(model, "type") != nil && dig(schema, "properties.type.readOnly") == nil:
		return object{"id": dig(model, "id"), "type": dig(model, "type")}
	case dig(model, "id") != nil:
		return object{"id": dig(model, "id")}
	case isRequired:
		return object{"id": cmp.Or(r.idsByType[target], r.idsByType[textOf(schema["x-name"])+"Id"], "ext:1")}
	}
	return nil
}

func (r *tour) members(o publishedOperation, schema object, model any) object {
	lists := func(key, name string) bool {
		names, _ := schema[key].([]any)
		return slices.Contains(names, any(name))
	}
	members := object{}
	for name, given := range schema["properties"].(object) {
		own, _ := model.(object)
		property := o.resolve(given, own[name])
		isCreateOnly := property["x-gw-createOnly"] == true || lists("x-gw-createOnly", name)
		isRequired := lists("required", name) || lists("x-gw-requiredForCreate", name) || property["x-gw-requiredForCreate"] == true
		if property["readOnly"] == true || name == "id" && !isRequired || isCreateOnly && o.method == "PATCH" || own != nil && own[name] == nil && !isRequired {
			continue
		}
		if value := r.value(o, object{"allOf": []any{given}, "x-name": name}, own[name], isRequired); value != nil {
			members[name] = value
		}
	}
	return members
}

func scalarFor(schema object) any {
	if values, isEnum := schema["enum"].([]any); isEnum {
		return values[0]
	}
	byFormat := object{"date": "2025-02-03", "date-time": "2025-02-03T04:05:06.000Z", "gw-bigdecimal": "1", "gw-biginteger": "1", "byte": "YQ=="}
	pattern := textOf(schema["pattern"])
	switch {
	case schema["type"] == "string" && schema["format"] != nil:
		return byFormat[textOf(schema["format"])]
	case schema["type"] == "string" && (pattern == "" || pattern == `\S`):
		return "a"
	case schema["type"] == "integer" || schema["type"] == "number":
		least, _ := schema["minimum"].(float64)
		return least + 1
	case schema["type"] == "boolean":
		return false
	}
	return nil
}

// checkReturned requires each value that was sent to come back, if the response's schema has its attribute.
func (r *tour) checkReturned(o publishedOperation, reply *reply, sent object) {
	returned := dig(reply.parsed, "data.attributes")
	declared := o.resolve(o.attributesIn(o.responseSchema(reply.status)), returned)["properties"].(object)
	for name, value := range sent {
		got, _ := returned.(object)
		if declared[name] != nil && o.resolve(declared[name], nil)["writeOnly"] != true && !isWithin(value, got[name]) {
			r.t.Errorf("%s: %s was sent as %v, and came back as %v", reply.call, name, value, got[name])
		}
	}
}

// isWithin allows a response to have more members, and a date to become midnight.
func isWithin(sent, got any) bool {
	switch value := sent.(type) {
	case object:
		members, _ := got.(object)
		return !slices.ContainsFunc(slices.Collect(maps.Keys(value)), func(name string) bool { return !isWithin(value[name], members[name]) })
	case []any:
		items, _ := got.([]any)
		return slices.EqualFunc(value, items, isWithin)
	}
	return textOf(sent) == strings.TrimSuffix(textOf(got), "T00:00:00.000Z") || textOf(sent) == textOf(got)
}
