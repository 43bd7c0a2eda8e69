package tools

import (
	"encoding/json"
	"flag"
	"os"
	"regexp"
	"testing"
	"testing/fstest"

	"github.com/getkin/kin-openapi/openapi2"
	"github.com/getkin/kin-openapi/openapi2conv"
	"github.com/getkin/kin-openapi/openapi3"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

var definitionsFolder = flag.String("definitions", "", "also validate the filtered definitions of this folder")

// sharingAPI has a schema that two types share, and references to an operation's response and to an attribute.
const sharingAPI = `
openapi: 3.0.3
info: {title: Pens, version: "1"}
servers: [{url: /rest/pen/v1}]
paths:
  /pens:
    get:
      x-gw-childResourceType: Pen
      responses: {"200": {description: OK, content: {application/json: {schema: {$ref: "#/components/schemas/List"}}}}}
  /quills:
    get:
      x-gw-childResourceType: Quill
      responses: {"200": {$ref: "#/paths/~1pens/get/responses/200"}}
components:
  schemas:
    List: {properties: {data: {type: array, items: {properties: {attributes: {$ref: "#/components/schemas/Pen"}}}}}}
    Pen:
      required: [ink]
      example: {ink: blue, nib: fine}
      additionalProperties: false
      properties: {ink: {type: string}, nib: {$ref: "#/components/schemas/Pen/properties/ink"}, cap: {type: string}}
`

// quotedLimit is a limit in a string, which some of a tenant's definitions have and OpenAPI does not allow.
var quotedLimit = regexp.MustCompile(`("m(?:ax|in)imum":)"([^"]*)"`)

func validated(t *testing.T, text string) (*openapi3.T, error) {
	text = quotedLimit.ReplaceAllString(text, "$1$2")
	var swagger openapi2.T
	if json.Unmarshal([]byte(text), &swagger) == nil && swagger.Swagger != "" {
		converted, err := openapi2conv.ToV3(&swagger)
		if err != nil {
			return nil, err
		}
		if converted.Paths == nil { // the converter drops an empty object
			converted.Paths = openapi3.NewPaths()
		}
		text = asJSON(converted)
	}
	definition, err := openapi3.NewLoader().LoadFromData([]byte(text))
	if err != nil {
		return nil, err
	}
	return definition, definition.Validate(t.Context(), openapi3.DisableSchemaPatternValidation())
}

func TestFilteredDefinitionsAreValid(t *testing.T) {
	t.Parallel()
	roles := fstest.MapFS{
		"IDs.role.yaml": {Data: []byte(`{endpoints: [{endpoint: /**, methods: "*"}], accessibleFields: {"*": {view: [id]}}}`)},
		"Public.role.yaml": {Data: []byte(`{endpoints: [{endpoint: /*/v1/*/*, methods: [GET]}], accessibleFields: {"*": {view: ` +
			`"*public"}}}`)},
	}
	folders := []string{"", "../testdata/definitions/swagger", "../testdata/definitions/openapi"}
	if *definitionsFolder != "" {
		folders = []string{*definitionsFolder}
	}
	for _, folder := range folders {
		options := []sandboxtest.Option{sandboxtest.WithRoles(roles)}
		if folder != "" {
			loaded := must(sandbox.LoadDefinitions(os.DirFS(folder), sandbox.DefinitionOptions{AssumePublic: true}))
			options = append(options, sandboxtest.WithDefinitions(loaded))
		}
		s := start(t, options...)
		var apis map[string]struct{ Docs string }
		must(0, json.Unmarshal([]byte(s.call("", "GET /rest/apis", "", 200)), &apis))
		delete(apis, "/kite/v1") // it has mistakes on purpose
		for _, api := range apis {
			if _, err := validated(t, s.call("", "GET /rest"+api.Docs, "", 200)); err != nil {
				t.Errorf("%s %s is not valid before it is filtered: %.300v", folder, api.Docs, err)
				continue
			}
			for _, held := range [][]string{{}, {"IDs"}, {"Public"}, {"Insured"}} {
				text := s.call(s.Token(sandboxtest.TokenRequest{Roles: held}), "GET /rest"+api.Docs+"?filterByUser=true", "", 200)
				if _, err := validated(t, text); err != nil {
					t.Errorf("%s %s for %v: %.300v", folder, api.Docs, held, err)
				}
			}
		}
	}
}

func TestAFilteredDefinitionKeepsWhatIsShared(t *testing.T) {
	t.Parallel()
	loaded := must(sandbox.LoadDefinitions(fstest.MapFS{"pen.yaml": {Data: []byte(sharingAPI)}}, sandbox.DefinitionOptions{}))
	const role = `{endpoints: [{endpoint: /pen/v1/quills, methods: [GET]}], accessibleFields: {Pen: {view: [cap]}, Quill: {view: [nib]}}}`
	s := start(t, sandboxtest.WithDefinitions(loaded), sandboxtest.WithRoles(fstest.MapFS{"Quills.role.yaml": {Data: []byte(role)}}))
	token := s.Token(sandboxtest.TokenRequest{Roles: []string{"Quills"}})
	definition := must(validated(t, s.call(token, "GET /rest/pen/v1/openapi.json?filterByUser=true", "", 200)))
	equal(t, "paths", definition.Paths.InMatchingOrder(), []string{"/quills"})
	pen := definition.Components.Schemas["Pen"].Value
	equal(t, "attributes", []bool{pen.Properties["ink"] != nil, pen.Properties["nib"] != nil, pen.Properties["cap"] != nil},
		[]bool{false, true, true})
	equal(t, "required and the example", asJSON([]any{pen.Required, pen.Example}), `[null,{"nib":"fine"}]`)
}
