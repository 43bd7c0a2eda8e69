package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/internal/propertytest"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// valueModel says what a value is and how it is protected. The tests write it as a schema in many ways, and check the results against the model.
type valueModel struct {
	kind       string // text, object, reference, list or map
	protection string // "", or a key of protectionKeywords
	orText     bool   // a string may be given instead
	members    map[string]*valueModel
	item       *valueModel
}

var protectionKeywords = map[string]object{
	"sensitive":  {"x-gw-securityLevel": "sensitive"},
	"writeOnly":  {"writeOnly": true},
	"readOnly":   {"readOnly": true},
	"createOnly": {"x-gw-createOnly": true},
}

func (m *valueModel) isHidden() bool {
	return m.protection == "sensitive" || m.protection == "writeOnly"
}

func (m *valueModel) names() []string { return slices.Sorted(maps.Keys(m.members)) }

func oneOf[T any](t *rapid.T, label string, choices ...T) T {
	return rapid.SampledFrom(choices).Draw(t, label)
}

func drawModel(t *rapid.T, depth int) *valueModel {
	m := &valueModel{kind: "text"}
	if depth > 0 {
		m.kind = oneOf(t, "kind", "text", "object", "object", "reference", "list", "map")
		m.orText = m.kind != "text" && oneOf(t, "or text", false, false, false, true)
	}
	switch m.kind {
	case "object":
		m.members = drawMembers(t, depth-1)
	case "reference":
		m.members = map[string]*valueModel{"a": {kind: "text"}, "b": {kind: "text", protection: "sensitive"}}
	case "list", "map":
		m.item = drawModel(t, depth-1)
	}
	return m
}

func drawMembers(t *rapid.T, depth int) map[string]*valueModel {
	members := map[string]*valueModel{}
	for _, name := range []string{"a", "b", "c"} {
		members[name] = drawModel(t, depth)
		members[name].protection = oneOf(t, "protection", "", "", "", "", "sensitive", "sensitive", "writeOnly", "readOnly", "createOnly")
	}
	return members
}

// schemaWriter writes models as schemas, and collects those that it puts behind a $ref.
type schemaWriter struct {
	t     *rapid.T
	named []string
}

func (w *schemaWriter) ref(schema object) object {
	name := fmt.Sprint("S", len(w.named))
	w.named = append(w.named, fmt.Sprintf("%q:%s", name, must(json.Marshal(schema))))
	return object{"$ref": "#/components/schemas/" + name}
}

func (w *schemaWriter) schema(m *valueModel) object {
	var schema object
	switch m.kind {
	case "text":
		schema = object{"type": "string"}
	case "object":
		schema = w.object(m)
	case "reference":
		schema = object{"type": "object", "x-gw-resourceReference": true, "properties": w.properties(m, m.names())}
	case "list":
		schema = object{"type": "array", "items": w.schema(m.item)}
	case "map":
		schema = object{"type": "object", "additionalProperties": w.schema(m.item)}
	}
	if m.orText && schema["type"] != nil && oneOf(w.t, "as a list of types", true, false) {
		schema["type"] = []any{schema["type"], "string"}
	} else if m.orText {
		schema = object{oneOf(w.t, "keyword", "oneOf", "anyOf"): []any{object{"type": "string"}, schema}}
	}
	switch oneOf(w.t, "wrapper", "", "", "$ref", "allOf", "described") {
	case "$ref":
		return w.ref(schema)
	case "allOf":
		return object{"allOf": []any{w.ref(schema)}}
	case "described":
		return object{"allOf": []any{object{"description": "d"}, schema}}
	}
	return schema
}

func (w *schemaWriter) object(m *valueModel) object {
	names := m.names()
	switch oneOf(w.t, "form", "plain", "inherited", "restated", "branches") {
	case "inherited":
		return object{"allOf": []any{w.ref(object{"properties": w.properties(m, names[:1])}), object{"properties": w.properties(m, names[1:])}}}
	case "restated":
		restated := object{}
		for _, name := range names {
			restated[name] = object{"description": "d"}
		}
		return object{"properties": restated, "allOf": []any{w.ref(object{"properties": w.properties(m, names)})}}
	case "branches":
		return object{"oneOf": []any{object{"properties": w.properties(m, names[:2])}, w.ref(object{"properties": w.properties(m, names[1:])})}}
	}
	return object{"type": "object", "properties": w.properties(m, names)}
}

func (w *schemaWriter) properties(m *valueModel, names []string) object {
	properties := object{}
	for _, name := range names {
		schema := w.schema(m.members[name])
		if keywords := protectionKeywords[m.members[name].protection]; oneOf(w.t, "in an allOf", false, true) && keywords != nil {
			schema = object{"allOf": []any{schema, keywords}}
		} else {
			maps.Copy(schema, keywords)
		}
		maps.Copy(schema, object{"nullable": true, "x-gw-sortable": true, "x-gw-filterable": true})
		properties[name] = schema
	}
	return properties
}

// drawPotAPI returns the model of a pot, and a definition of it.
func drawPotAPI(t *rapid.T) (*valueModel, sandboxtest.Option) {
	pot := &valueModel{kind: "object", members: drawMembers(t, 3)}
	w := &schemaWriter{t: t}
	schema := `{"allOf":[` + potWith(`"n":`+plainText) + `,` + string(must(json.Marshal(w.object(pot)))) + `]}`
	return pot, definitionsOf(potAPI(schema, w.named...))
}

// drawValue draws a value. For each member, drawMember may return nil to leave it out.
func drawValue(t *rapid.T, m *valueModel, drawMember func(*valueModel) any) any {
	if m.kind == "text" || m.orText && oneOf(t, "as text", false, false, true) {
		return oneOf(t, "text", "x", "y", "z")
	}
	values := object{}
	switch m.kind {
	case "list":
		items := []any{}
		for range oneOf(t, "length", 1, 2, 0) {
			items = append(items, drawValue(t, m.item, drawMember))
		}
		return items
	case "map":
		for _, key := range oneOf(t, "keys", []string{"k"}, []string{"k", "l"}, nil) {
			values[key] = drawValue(t, m.item, drawMember)
		}
		return values
	}
	for _, name := range m.names() {
		if value := drawMember(m.members[name]); value != nil {
			values[name] = value
		}
	}
	if m.kind == "reference" {
		values["a"] = oneOf(t, "identifier", "x", "y")
	}
	return values
}

func drawStored(t *rapid.T, m *valueModel) any {
	return drawValue(t, m, func(member *valueModel) any {
		if oneOf(t, "is there", true, true, true, false) {
			return drawStored(t, member)
		}
		return nil
	})
}

// withOtherSecrets returns a value that differs only in what the public role cannot view.
func withOtherSecrets(t *rapid.T, m *valueModel, value any) any {
	switch given := value.(type) {
	case []any:
		items := []any{}
		for _, item := range given {
			items = append(items, withOtherSecrets(t, m.item, item))
		}
		return items
	case object:
		changed := object{}
		for _, name := range slices.Sorted(maps.Keys(given)) {
			if m.kind == "map" {
				changed[name] = withOtherSecrets(t, m.item, given[name])
			} else if !m.members[name].isHidden() {
				changed[name] = withOtherSecrets(t, m.members[name], given[name])
			}
		}
		for _, name := range m.names() {
			if m.members[name].isHidden() && oneOf(t, "has the secret", true, true, false) {
				changed[name] = drawStored(t, m.members[name])
			}
		}
		return changed
	}
	return value
}

// propertyT lets a server be started, and closed, within one run of a property.
type propertyT struct {
	testing.TB
	run *rapid.T
}

func (p propertyT) Cleanup(cleanup func())            { p.run.Cleanup(cleanup) }
func (p propertyT) Errorf(format string, args ...any) { p.run.Errorf(format, args...) }
func (p propertyT) Fatalf(format string, args ...any) { p.run.Fatalf(format, args...) }
func (p propertyT) Fatal(args ...any)                 { p.run.Fatal(args...) }

// startWithPots stores the pots p0, p1 and so on. Each also has a lid with its own attributes.
func startWithPots(t testing.TB, api sandboxtest.Option, attributes ...any) *server {
	var records []object
	for i, given := range attributes {
		for path, id := range map[string]string{"/pot/v1/pots": "p", fmt.Sprintf("/pot/v1/pots/p%d/lids", i): "l"} {
			record := maps.Clone(given.(object))
			record["id"] = fmt.Sprint(id, i)
			records = append(records, object{"path": path, "attributes": record})
		}
	}
	return start(t, api, potRoles(), sandboxtest.WithData(string(must(json.Marshal(object{"records": records})))))
}

func TestHiddenValuesChangeNoResponse(t *testing.T) {
	t.Parallel()
	checksums := regexp.MustCompile(`"checksum":"[^"]*"`)
	sorted := 0
	rapid.Check(t, func(run *rapid.T) {
		pot, api := drawPotAPI(run)
		var first, second []any
		for i := range 3 {
			first = append(first, drawStored(run, pot))
			second = append(second, withOtherSecrets(run, pot, first[i]))
		}
		one := startWithPots(propertyT{t, run}, api, first...).holding("Public")
		other := startWithPots(propertyT{t, run}, api, second...).holding("Public")
		queries := []string{"?fields=*all&include=lids&includeTotal=true", "/p0?fields=a,b,c", "/p1/lids"}
		for _, name := range pot.names() {
			queries = append(queries, "?sort="+name, "?sort=-"+name, "?filter="+name+":eq:x", "?filter="+name+":gt:")
			queries = append(queries, "/p1?include=lids&fields=lids:"+name, "/p1?include=lids&sort=lids:-"+name,
				"?include=lids&includeTotal=lids:true&filter=lids:"+name+":eq:x")
		}
		for _, query := range queries {
			a, b := one.do("GET "+pots+query), other.do("GET "+pots+query)
			if a.status != b.status || checksums.ReplaceAllString(a.body, "") != checksums.ReplaceAllString(b.body, "") {
				run.Fatalf("GET %s reveals a hidden value:\n%s\n%s", query, a.body, b.body)
			}
			if a.status == 200 && strings.Contains(query, "sort") {
				sorted++
			}
			equal(run, "the stored response to "+query, other.later("GET "+pots+query).body, b.body)
			path, rawQuery, _ := strings.Cut(query, "?")
			inBatch := other.send("POST /rest/pot/v1/batch", batchOf(batched("get /pots"+path, "", `"query":`+asJSON(rawQuery))))
			equal(run, "the response in a batch to "+query, dig(inBatch.parsed, "responses.0.body"), b.parsed)
		}
	})
	if propertytest.IsFullRun() {
		equal(t, "some sorts were allowed", sorted > 0, true)
	}
}

// drawPatch draws what the public role might send: never a sensitive or read-only member, and sometimes null.
func drawPatch(t *rapid.T, m *valueModel) any {
	return drawValue(t, m, func(member *valueModel) any {
		if member.protection == "sensitive" || member.protection == "readOnly" {
			return nil
		}
		switch oneOf(t, "member", "sent", "sent", "sent", "omitted", "omitted", "null") {
		case "sent":
			return drawPatch(t, member)
		case "null":
			return json.RawMessage("null")
		}
		return nil
	})
}

// findChange returns the path of a protected value that is not the same afterwards, or "".
// A read-only value may go with the object that held it, and with any list.
func findChange(m *valueModel, before, after any, path string, mayLoseReadOnly bool) string {
	isSame := string(must(json.Marshal(before))) == string(must(json.Marshal(after)))
	isProtected := m.protection == "sensitive" || m.protection == "createOnly" || m.protection == "readOnly" && !mayLoseReadOnly
	if before != nil && isProtected && !isSame {
		return path
	}
	change := ""
	switch stored := before.(type) {
	case []any:
		items, _ := after.([]any)
		items = append(items, make([]any, len(stored))...)
		for i, item := range stored {
			change += findChange(m.item, item, items[i], fmt.Sprint(path, "[", i, "]"), true)
		}
	case object:
		members, isStillThere := after.(object)
		for name, value := range stored {
			member := m.item
			if m.kind != "map" {
				member = m.members[name]
			}
			if member != nil {
				change += findChange(member, value, members[name], path+"."+name, mayLoseReadOnly || !isStillThere)
			}
		}
	}
	return change
}

func TestAnAcceptedPatchChangesNothingThatItsCallerCannotEdit(t *testing.T) {
	t.Parallel()
	outcomes := map[int]int{}
	rapid.Check(t, func(run *rapid.T) {
		pot, api := drawPotAPI(run)
		s := startWithPots(propertyT{t, run}, api, drawStored(run, pot))
		owner, public := s.holding("Owner"), s.holding("Public")
		read := func() any { return dig(owner.do("GET "+pots+"/p0").is("200").parsed, "data.attributes") }
		before := read()
		for range 8 {
			patch := string(must(json.Marshal(drawPatch(run, pot))))
			answer := public.do("PATCH "+pots+"/p0", patch)
			outcomes[answer.status]++
			after := read()
			if answer.status != 200 {
				equal(run, "the pot after a refusal", after, before)
			}
			if path := findChange(pot, before, after, "", false); path != "" {
				run.Fatalf("%s changed %s:\n%s\n%s", patch, path, must(json.Marshal(before)), must(json.Marshal(after)))
			}
			before = after
		}
	})
	if propertytest.IsFullRun() {
		equal(t, fmt.Sprint("the statuses ", outcomes), slices.Sorted(maps.Keys(outcomes)), []int{200, 400, 403})
	}
}
