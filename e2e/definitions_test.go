package e2e

import (
	"regexp"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
)

func TestAPIDefinitions(t *testing.T) {
	t.Parallel()
	s := start(t)
	apis := s.anonymous().do("GET /rest/apis").is("200").parsed.(object)
	equal(t, "APIs", len(apis), 3)
	for basePath, listed := range apis {
		if dig(listed, "basePath") != basePath || textOf(dig(listed, "title")) == "" || textOf(dig(listed, "description")) == "" {
			t.Errorf("the listing of %s is incomplete: %v", basePath, listed)
		}
		text := s.holding().do("GET /rest" + textOf(dig(listed, "docs"))).is("200").body
		definition := must(openapi3.NewLoader().LoadFromData([]byte(text)))
		if err := definition.Validate(t.Context()); err != nil {
			t.Errorf("%s: %v", basePath, err)
		}
		equal(t, "references that are not local", regexp.MustCompile(`"\$ref": "[^#].*`).FindAllString(text, -1), nil)
		schemes := definition.Components.SecuritySchemes
		equal(t, "Basic", schemes["basic"].Value.Scheme, "basic")
		s.basic(fullAccess, secret).form("POST "+schemes["oauth2"].Value.Flows.ClientCredentials.TokenURL, grant).is("200")

		for path, item := range definition.Paths.Map() {
			for method, operation := range item.Operations() {
				if operation.Summary == "" || strings.Contains(operation.Summary, ":") || operation.Description == "" {
					t.Errorf("%s %s needs a summary with no colon, and a description", method, path)
				}
				call := method + " " + definition.Servers[0].URL + regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "cc:1")
				s.holding().do(call).is("403 endpoint_not_allowed").logs("pathTemplate", basePath+path)
			}
		}
	}
}

func TestDefinitionsHaveWhatAConnectorReads(t *testing.T) {
	t.Parallel()
	text := start(t).anonymous().do("GET /rest/claim/v1/openapi.json").body
	definition := must(openapi3.NewLoader().LoadFromData([]byte(text)))
	attributesOf := func(media *openapi3.MediaType) *openapi3.Schema {
		return media.Schema.Value.Properties["data"].Value.Properties["attributes"].Value
	}
	upload := definition.Paths.Find("/claims/{claimId}/documents").Post
	sent := attributesOf(upload.RequestBody.Value.Content["application/json"])
	answered := attributesOf(upload.Responses.Status(201).Value.Content["application/json"])

	equal(t, "contents", sent.Properties["contents"].Value.Format, "byte")
	equal(t, "the file part", upload.RequestBody.Value.Content["multipart/form-data"].Schema.Value.Properties["content"].Value.Format, "binary")
	for _, schema := range []*openapi3.Schema{sent, answered} {
		equal(t, "required", textOf(schema.Extensions["x-gw-requiredForCreate"]), "[name status type]")
		for _, extension := range []string{"x-gw-filterable", "x-gw-sortable"} {
			contains(t, textOf(schema.Extensions[extension]), "name", "claim")
			lacks(t, textOf(schema.Extensions[extension]), "contents")
		}
	}
}
