package openapi

import (
	"fmt"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
)

// batchExample returns a request that the API of a batch endpoint can answer, if it is a built-in API.
func batchExample(endpoint *resource.Endpoint) jsontext.Value {
	paths := map[string]string{
		builtin.ClaimAPI: "/claims", builtin.CommonAPI: "/activities", builtin.AccountAPI: "/accounts", builtin.PolicyAPI: "/policies",
	}
	path, isBuiltIn := paths[endpoint.BasePath]
	if !isBuiltIn {
		return jsontext.Value(`{"requests":[]}`)
	}
	return jsontext.Value(`{"requests":[{"method":"get","path":"` + path + `","query":"pageSize=1"}]}`)
}

func (d *document) describeBatch(described *operation, endpoint *resource.Endpoint) {
	schemas := d.Components.Schemas
	schemas["Header"] = field.Object(properties{"name": text(), "value": text()}, "name", "value")
	schemas["BatchSubRequest"] = field.Object(properties{
		"method":  {Type: "string", Example: "get"},
		"path":    {Type: "string", Description: "A path within this API, without " + endpoint.BasePath + "."},
		"query":   {Type: "string", Description: "The query string, without the question mark."},
		"body":    anyObject(),
		"headers": field.Array(ref("Header")),
		"onFail":  {Type: "string", Description: "`continue`, which is the default, or `abort`."},
	}, "method", "path")
	schemas["BatchRequest"] = field.Object(properties{"requests": field.Array(ref("BatchSubRequest"))}, "requests")
	schemas["BatchSubResponse"] = field.Object(properties{
		"code": integer(), "headers": field.Array(ref("Header")), "body": anyObject(), "skipped": boolean(),
	})
	schemas["BatchResponse"] = field.Object(properties{"responses": field.Array(ref("BatchSubResponse"))}, "responses")

	described.Tags = []string{"Batch"}
	described.Description = fmt.Sprintf("Runs up to %d requests in order. Each commits by itself, and is authorized as a separate call. "+
		"A role must grant POST on `%s`.", request.MaxParts, endpoint.Path)
	described.Parameters = []parameter{d.shared(parameter{
		Name: "includeResponseHeaders", In: "query", Schema: &field.Schema{Type: "string", Default: "*all"},
		Description: "`*all`, `*none`, or a comma-separated list of header names.",
	})}
	example := media{Schema: ref("BatchRequest"), Example: batchExample(endpoint)}
	described.RequestBody = &body{Required: true, Content: map[string]media{jsonType: example}}
	described.Responses["200"] = body{Description: "OK", Content: asJSON(ref("BatchResponse"))}
}

func (d *document) describeAsync(described *operation, declared *resource.Operation) {
	described.Tags = []string{"AsyncRequest"}
	const whoCanRead = " Only the caller who made the call can read it."
	if declared.Kind == resource.AsyncResponse {
		described.Description = "Returns the status, the headers and the body of an asynchronous call, or 400 until it is complete." + whoCanRead
		described.Responses["200"] = body{Description: "The original response, which may have any status.", Content: asJSON(anyObject())}
		return
	}
	dateTime := field.DateTime{}.Schema()
	d.Components.Schemas["AsyncRequest"] = field.Object(properties{
		"id": text(), "status": field.Object(properties{"code": text(), "name": text()}),
		"requestMethod": text(), "requestPath": text(), "requestQueryString": text(),
		"acceptedTime": dateTime, "startTime": dateTime, "completionTime": dateTime,
		"responseStatus": integer(), "responseHeaders": anyObject(), "responseBodyJson": anyObject(),
	})
	described.Description = "Returns the state of an asynchronous call, and its response once it is complete." + whoCanRead
	response := field.Object(properties{"data": element(ref("AsyncRequest"))}, "data")
	described.Responses["200"] = body{Description: "OK", Content: asJSON(response)}
}
