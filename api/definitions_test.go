package api

import (
	"bytes"
	"fmt"
	"html"
	"os"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"

	"go.yaml.in/yaml/v4"
	"golang.org/x/text/encoding/unicode"

	"github.com/cloudapi/cloudapi/auth/role"
)

const fixtures = "../e2e/testdata/definitions/"

func load(texts map[string]string) (*Definitions, error) {
	files := fstest.MapFS{}
	for name, text := range texts {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return LoadDefinitions(files, DefinitionOptions{Folder: "defs"})
}

// withThing is a definition with one element, whose attributes are the schema Thing.
func withThing(schemas string) string {
	return `{"swagger":"2.0","basePath":"/cc/rest/thing/v1","paths":{"/things/{id}":{"get":{"x-gw-extensions":{"resourceType":"Thing"},
"responses":{"200":{"schema":{"properties":{"data":{"properties":{"attributes":{"$ref":"#/definitions/Thing"}}}}}}}}}},
"definitions":{` + schemas + `}}`
}

func withPaths(paths string) string {
	return `{"swagger":"2.0","basePath":"/rest/thing/v1","paths":{` + paths + `}}`
}

func TestADefinitionErrorNamesTheFileThePlaceAndTheCause(t *testing.T) {
	chain := `"Thing":{"allOf":[{"$ref":"#/definitions/S0"},{}]},"S3000":{}`
	for i := range 3000 {
		chain += fmt.Sprintf(`,"S%d":{"allOf":[{"$ref":"#/definitions/S%d"},{"properties":{"p%[1]d":{}}}]}`, i, i+1)
	}
	wide, manyTypes := `"p":{}`, `"/x":{}`
	for i := range 2000 {
		wide += fmt.Sprintf(`,"p%d":{}`, i)
		manyTypes += fmt.Sprintf(`,"/t%d":{"get":{"x-gw-resourceType":"T%[1]d","responses":{"200":{"$ref":"#/r"}}}}`, i)
	}
	for text, want := range map[string]string{
		"": "defs/a:1: this is not an API definition",
		"<!DOCTYPE html><html><form>Sign in</form>":   "defs/a: this is a web page",
		`{"status":401,"userMessage":"Unauthorized"}`: `it is an error response that says "Unauthorized"`,
		"HTTP/1.1 200 OK\r\n\r\n{}":                   "starts with HTTP headers",
		"\x1f\x8b\x08":                                "is compressed",
		withThing(`"Thing":{}`)[:150]:                 "ends before the JSON value is complete",
		"{\"swagger\":\"2.0\",\n\"paths\" {}}":        "is not valid JSON at line 2",
		`{"swagger":"1.2"}`:                           `the version "1.2" is not supported`,
		`{"openapi":"3.0.0","paths":{}}`:              "servers[0].url is missing",
		`{"swagger":"2.0","basePath":"/v1"}`:          `basePath is "/v1"`,
		`{"swagger":"2.0","basePath":"/rest/a/v1"}`:   "paths is missing",
		withThing(``):                                 `defs/a:2: in GET /things/{id}: the $ref "#/definitions/Thing" points to something that does not exist`,
		withThing(`"Thing":{"properties":{"a":{"$ref":"http://127.0.0.1:9/x.json"}}}`):          "other files and URLs are not fetched",
		withThing(`"Thing":{"$ref":"#/definitions/B"},"B":{"$ref":"#/definitions/Thing"}`):      "cycle",
		withThing(`"Thing":{"oneOf":[{"$ref":"#/definitions/Thing"},{"properties":{"a":{}}}]}`): "cycle",
		withThing(`"Thing":{"properties":[]}`):                                                  "properties must be an object",
		withThing(chain):                                                                        "more than 64",
		withPaths(`"/a/{x}":{"get":{}},"/a/{y}":{"get":{}}`):                                    "is defined twice",
		strings.Repeat(`{"a":`, 300):                                                            "more than 256 levels",
		strings.Repeat(" ", 32<<20+1):                                                           "limit of 32 MiB",
		withPaths(manyTypes + `},"r":{"schema":{"properties":{"data":{"properties":{"attributes":{"properties":{` + wide + `}}}}}}`): "far more fields",
	} {
		if _, err := load(map[string]string{"a": text}); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "defs/a") {
			t.Errorf("%.80q: got %v, want %s", text, err, want)
		}
	}
	good := withThing(`"Thing":{},"Unused":{"$ref":"elsewhere.json"}`)
	if _, err := load(map[string]string{"a": good, "more/b": good}); err == nil || !strings.Contains(err.Error(), "is also in defs/a") {
		t.Errorf("an API twice: %v", err)
	}
	if _, err := load(map[string]string{".DS_Store": "x"}); err == nil || !strings.Contains(err.Error(), "has no API definition") {
		t.Errorf("an empty folder: %v", err)
	}
}

func TestWhatIsNotUnderstoodGetsOneWarning(t *testing.T) {
	const typed = `{"x-gw-resourceType":"T","responses":{"204":{}}}`
	d, err := load(map[string]string{"a": withPaths(`"/a/{id}":{"put":` + typed + `},"/a/{id}.pdf/b":{"get":` + typed + `},"/a:b":{"get":{}},"/*":{"get":{}}`)})
	if err != nil {
		t.Fatal(err)
	}
	if summary, warnings := d.Summary(); !strings.HasSuffix(summary, "4 not served") || len(warnings) != 1 || !strings.Contains(warnings[0], "4 in all") {
		t.Errorf("got %s, and %q", summary, warnings)
	}
}

func TestADefinitionLoadsTheSameHoweverItWasSaved(t *testing.T) {
	clean, _ := os.ReadFile(fixtures + "swagger/kite.json")
	want, err := load(map[string]string{"a": string(clean)})
	if err != nil {
		t.Fatal(err)
	}
	var parsed any
	_ = yaml.Unmarshal(clean, &parsed)
	asYAML, _ := yaml.Marshal(parsed)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(bytes.ReplaceAll(clean, []byte("\n"), []byte("\r\n")))
	for name, text := range map[string]string{
		"sorted.yaml": string(asYAML), "swagger (1).json.txt": string(utf16), "kite/v1/swagger.json": "\uFEFF" + string(clean),
		"swagger.json.html": `<html><head><meta charset="utf-8"></head><body><pre style="x">` + html.EscapeString(string(clean)) + "</pre><div></div></body></html>",
	} {
		got, err := load(map[string]string{name: text, "swagger.json_files/a.css": "x", "Thumbs.db": "x"})
		if err != nil || !reflect.DeepEqual(got.Catalogue(), want.Catalogue()) {
			t.Errorf("%s is read differently: %v", name, err)
		}
	}
}

func TestConvertedAndComposedSchemas(t *testing.T) {
	d, err := load(map[string]string{"a": withThing(`
		"Thing":{"allOf":[{"$ref":"#/definitions/Base"},{"properties":{"a":{"allOf":[{"$ref":"#/definitions/Loop"}],"x-gw-securityLevel":"internal"}}}]},
		"Base":{"properties":{"b":{"type":"array","items":{"type":"string","x-gw-extensions":{"securityLevel":"sensitive"}}},"*":{}},
			"oneOf":[{"$ref":"#/definitions/Thing"}],"discriminator":"b"},
		"Loop":{"type":"array","items":{"$ref":"#/definitions/Loop"}}`)})
	if err != nil {
		t.Fatal(err)
	}
	types := d.Catalogue().Types
	want := []role.Field{{Name: "a", Level: role.Internal}, {Name: "b", Level: role.Sensitive}}
	if got := types[len(types)-1].Fields; !reflect.DeepEqual(got, want) {
		t.Errorf("the fields and their levels are %v", got)
	}
}

func TestALevelWithinAnyBranchCounts(t *testing.T) {
	branch := func(name, mark string) string {
		object := `{"properties":{"x":{"type":"string"` + mark + `}}}`
		return `"` + name + `":{"properties":{"a":` + object + `,"b":{"items":` + object + `},"self":{"$ref":"#/definitions/` + name + `"}}}`
	}
	d, err := load(map[string]string{"a": withThing(`"Thing":{"oneOf":[{"$ref":"#/definitions/A"},{"$ref":"#/definitions/B"}]},` +
		branch("A", "") + "," + branch("B", `,"x-gw-securityLevel":"internal"`))})
	if err != nil {
		t.Fatal(err)
	}
	types := d.Catalogue().Types
	for _, field := range types[len(types)-1].Fields {
		if !field.Holds[role.Internal] {
			t.Errorf("%s holds nothing internal", field.Name)
		}
	}
}

// FuzzDefinition requires either an error, or a model that the router accepts and can serve.
func FuzzDefinition(f *testing.F) {
	example, _ := os.ReadFile("../docs/examples/definitions/boat.json")
	f.Add(string(example))
	f.Add(withThing(`"Thing":{"oneOf":[{"properties":{"a":{"items":{"$ref":"#/definitions/Thing"}}}},{"additionalProperties":{"type":"string"}}]}`))
	f.Add(withThing(`"Thing":{"discriminator":"k","properties":{"k":{"enum":["A"]},"u":{"type":["object","string"],"patternProperties":{"a":{}}}},` +
		`"if":{"required":["k"]}},"A":{"allOf":[{"$ref":"#/definitions/Thing"},{"properties":{"k":{"maxLength":1,"writeOnly":true}}}]}`))
	f.Add(strings.ReplaceAll(string(example), "Boat", "Claim"))
	f.Add(strings.NewReplacer("/boat/", "/claim/", "/boats", "/claims", "/launch", "/submit").Replace(string(example)))
	f.Add("openapi: 3.1.0\nservers: [{url: /rest/a/v1}]\npaths: {'/a/{b}/c': {post: {x-gw-resourceType: Policy, responses: {204: {}}}}}")
	f.Fuzz(func(t *testing.T, text string) {
		d, err := load(map[string]string{"a": text})
		if err != nil {
			if !strings.HasPrefix(err.Error(), "defs/a") {
				t.Errorf("the error names no file: %v", err)
			}
			return
		}
		a := startAPI(t, d.model.catalogue, asItIs, "policies: [{policyNumber: p}]\nclaims: [{id: x, policyNumber: p, lossDate: 2025-01-01}]")
		for _, endpoint := range d.model.catalogue.Endpoints {
			for _, method := range endpoint.Methods() {
				if status := a.status(method, "/rest"+strings.ReplaceAll(endpoint.Pattern, "*", "x")); endpoint.Loaded && status == 500 {
					t.Errorf("%s %s is 500", method, endpoint.Path)
				}
			}
		}
	})
}
