package tools

import (
	"encoding/json"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestAPIDefinitions(t *testing.T) {
	t.Parallel()
	s := start(t)
	var apis map[string]struct{ BasePath, Title, Description, Docs string }
	must(0, json.Unmarshal([]byte(s.call("", "GET /rest/apis", "", 200)), &apis))
	equal(t, "APIs", len(apis), 6)
	roleless := s.Token(sandboxtest.TokenRequest{Roles: []string{}})
	for basePath, listed := range apis {
		if listed.BasePath != basePath || listed.Title == "" || listed.Description == "" {
			t.Errorf("the listing of %s is incomplete: %v", basePath, listed)
		}
		text := s.call(roleless, "GET /rest"+listed.Docs, "", 200)
		definition := must(openapi3.NewLoader().LoadFromData([]byte(text)))
		if err := definition.Validate(t.Context()); err != nil {
			t.Errorf("%s: %v", basePath, err)
		}
		equal(t, "references that are not local", regexp.MustCompile(`"\$ref": "[^#].*`).FindAllString(text, -1), nil)
		schemes := definition.Components.SecuritySchemes
		equal(t, "Basic", schemes["basic"].Value.Scheme, "basic")
		equal(t, "the token URL", s.URL+schemes["oauth2"].Value.Flows.ClientCredentials.TokenURL, s.TokenURL)

		for path, item := range definition.Paths.Map() {
			for method, operation := range item.Operations() {
				if operation.Summary == "" || strings.Contains(operation.Summary, ":") || operation.Description == "" {
					t.Errorf("%s %s needs a summary with no colon, and a description", method, path)
				}
				call := method + " " + definition.Servers[0].URL + regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "cc:1")
				s.call(roleless, call, "", 403)
				calls := s.Calls()
				equal(t, call, calls[len(calls)-1].PathTemplate, basePath+path)
			}
		}
	}
}

func TestDefinitionsHaveWhatAConnectorReads(t *testing.T) {
	t.Parallel()
	text := start(t).call("", "GET /rest/claim/v1/openapi.json", "", 200)
	definition := must(openapi3.NewLoader().LoadFromData([]byte(text)))
	attributesOf := func(media *openapi3.MediaType) *openapi3.Schema {
		return media.Schema.Value.Properties["data"].Value.Properties["attributes"].Value
	}
	upload := definition.Paths.Find("/claims/{claimId}/documents").Post
	sent := attributesOf(upload.RequestBody.Value.Content["application/json"])
	answered := attributesOf(upload.Responses.Status(201).Value.Content["application/json"])

	download := attributesOf(definition.Paths.Find("/claims/{claimId}/documents/{documentId}/content").Get.Responses.Status(200).Value.Content["application/json"])
	equal(t, "the format byte, on a download and nowhere else", []any{download.Properties["contents"].Value.Format, strings.Count(text, `"byte"`)}, []any{"byte", 1})
	equal(t, "create-only", answered.Properties["claim"].Value.Extensions["x-gw-createOnly"], any(true))
	patched := attributesOf(definition.Paths.Find("/claims/{claimId}").Patch.RequestBody.Value.Content["application/json"])
	equal(t, "a patch has no create-only attribute, and needs none", []any{patched.Properties["policyNumber"] == nil, len(patched.Required)}, []any{true, 0})
	for path, item := range definition.Paths.Map() {
		equal(t, path+": its parameters", len(item.Parameters), strings.Count(path, "{"))
		for _, parameter := range item.Parameters {
			contains(t, parameter.Ref, "#/components/parameters/")
		}
		for method, operation := range item.Operations() {
			equal(t, method+" "+path+" has a resource type", operation.Extensions["x-gw-resourceType"] != nil, path != "/batch")
		}
	}
	equal(t, "array items that are objects and no reference", regexp.MustCompile(`"items": \{\s+"type": "object"`).FindAllString(text, -1), nil)
	equal(t, "the file part", upload.RequestBody.Value.Content["multipart/form-data"].Schema.Value.Properties["content"].Value.Format, "binary")
	for _, schema := range []*openapi3.Schema{sent, answered} {
		equal(t, "required", fmt.Sprint(schema.Extensions["x-gw-requiredForCreate"]), "[name status type]")
		for _, extension := range []string{"x-gw-filterable", "x-gw-sortable"} {
			contains(t, fmt.Sprint(schema.Extensions[extension]), "name", "claim")
			equal(t, extension+" has contents", strings.Contains(fmt.Sprint(schema.Extensions[extension]), "contents"), false)
		}
	}
}

// Postman sends every parameter with its default, and the example as the body.
func TestEveryOperationWorksWithItsDefaultsAndItsExample(t *testing.T) {
	t.Parallel()
	s := start(t)
	token := s.tokenOf("acme_fullaccess")
	ids := strings.NewReplacer("{claimId}", "cc:101", "{documentId}", "cc:201", "{serviceRequestId}", "cc:301", "{activityId}", "cc:401",
		"{noteId}", "cc:501", "{contactId}", "cc:601", "{incidentId}", "cc:701", "{exposureId}", "cc:801", "{typelistName}", "LossCause",
		"{accountId}", "pc:a1", "{policyId}", "pc:1")
	needsOtherData := regexp.MustCompile(`^(submit|eraseDraft|reopen|approve|reject|readCheckSet|deleteContact|deleteVehicle|assignActivity|readAsync|(read|change)(AccountContact|Location))`)
	for _, api := range []string{"claim", "common", "account", "policy", "composite", "async"} {
		definition := must(openapi3.NewLoader().LoadFromData([]byte(s.call("", "GET /rest/"+api+"/v1/openapi.json", "", 200))))
		for path, item := range definition.Paths.Map() {
			for method, operation := range item.Operations() {
				query, body := url.Values{}, ""
				for _, parameter := range operation.Parameters {
					equal(t, parameter.Value.Name+" is in", parameter.Value.In, "query")
					query.Set(parameter.Value.Name, strings.Trim(fmt.Sprint(parameter.Value.Schema.Value.Default), "[]"))
				}
				if operation.RequestBody != nil {
					body = asJSON(operation.RequestBody.Value.Content["application/json"].Example)
				}
				why := s.Explain(sandboxtest.ExplainRequest{Token: token, Method: method, Body: body, Path: definition.Servers[0].URL + ids.Replace(path) + "?" + query.Encode()})
				if why.Reason != "" && !needsOtherData.MatchString(operation.OperationID) {
					t.Errorf("%s: %d %s", operation.OperationID, why.Status, why.Message)
				}
			}
		}
	}
}
