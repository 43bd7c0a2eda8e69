package builtin

import "github.com/cloudapi/cloudapi/api/internal/model/resource"

// AsyncRequestsPath is the start of the path of an asynchronous call's result.
const AsyncRequestsPath = AsyncAPI + "/requests/"

// BatchOperation returns the operation of any API's /batch.
func BatchOperation() *resource.Operation {
	return &resource.Operation{Kind: resource.Batch, Summary: "Run a batch", Parameters: []string{"includeResponseHeaders"}}
}

// addBatchAndAsync adds endpoints that have no records, and no short paths.
func addBatchAndAsync(catalogue *resource.Catalogue) {
	add := func(api, path string, operation *resource.Operation) {
		catalogue.AddEndpoint(&resource.Endpoint{Path: path, BasePath: api, Operations: []*resource.Operation{operation}})
	}
	for _, api := range []string{ClaimAPI, CommonAPI, AccountAPI, PolicyAPI} {
		add(api, api+"/batch", BatchOperation())
	}
	const request = AsyncRequestsPath + "{asyncRequestId}"
	add(AsyncAPI, request, &resource.Operation{Kind: resource.AsyncStatus, Summary: "Read an async request", Parameters: []string{"fields"}})
	add(AsyncAPI, request+"/response", &resource.Operation{Kind: resource.AsyncResponse, Summary: "Read an async response"})
}
