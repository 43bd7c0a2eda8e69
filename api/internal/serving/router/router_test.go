package router

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/auth"
	_ "github.com/cloudapi/cloudapi/internal/propertytest"
)

var everyMethod = []string{"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE", "CONNECT", "PROPFIND", "get"}

// drawEndpoints makes paths in which names and ids compete for one position, each with methods of its own.
func drawEndpoints(t *rapid.T) []*resource.Endpoint {
	segments := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "ab", "b", "{id}"}), 1, 4)
	paths := rapid.Map(segments, func(segments []string) string { return "/x/v1/" + strings.Join(segments, "/") })
	var endpoints []*resource.Endpoint
	for _, path := range rapid.SliceOfNDistinct(paths, 1, 12, rapid.ID).Draw(t, "paths") {
		operation := &resource.Operation{Method: rapid.SampledFrom(routedMethods).Draw(t, "method")}
		endpoints = append(endpoints, &resource.Endpoint{Path: path, Templates: []string{path}, Operations: []*resource.Operation{operation}})
	}
	return endpoints
}

func TestRequestsAndPartsResolveAPathTheSameWay(t *testing.T) {
	matched := 0
	rapid.Check(t, func(t *rapid.T) {
		routes := New(drawEndpoints(t), auth.PolicyCenter)
		segment := rapid.SampledFrom([]string{"a", "a", "ab", "b", "b", "abc", "cc:1", "%61", "a%2Fb", "", ".", "%2E%2E"})
		for range 20 {
			path := "/x/v1/" + strings.Join(rapid.SliceOfN(segment, 1, 4).Draw(t, "segments"), "/")
			asPart, err := routes.FindURI(path)
			if err != nil {
				t.Fatal(err)
			}
			if asPart.Endpoint != nil {
				matched++
			}
			for _, prefix := range []string{"/rest", "/pc/rest"} {
				for _, method := range everyMethod {
					request := httptest.NewRequest(http.MethodGet, prefix+path, nil)
					request.Method = method
					var served []Route
					routes.Serve(httptest.NewRecorder(), request, func(_ http.ResponseWriter, _ *http.Request, route Route) {
						served = append(served, route)
					})
					if len(served) != 1 || served[0].Endpoint != asPart.Endpoint || !slices.Equal(served[0].IDs, asPart.IDs) {
						t.Fatalf("%s %s%s is %+v as a request, and %+v as a part", method, prefix, path, served, asPart)
					}
				}
			}
		}
	})
	if matched == 0 {
		t.Error("no generated path matched an endpoint")
	}
}
