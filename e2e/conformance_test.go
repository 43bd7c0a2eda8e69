package e2e

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"github.com/cloudapi/cloudapi/sandbox"
)

type definedRoute struct {
	spellings *regexp.Regexp
	routers.Route
}

// definedRoutes has the API definitions of a server with no config.
var definedRoutes = sync.OnceValue(func() []definedRoute { return routesDefinedBy(sandbox.Config{}) })

// routesDefinedBy reads the API definitions from a server of its own.
func routesDefinedBy(config sandbox.Config) []definedRoute {
	source := must(sandbox.New(sandbox.Config{Offline: true, Typelists: config.Typelists, Hub: sandbox.Hub{SigningKey: hubKeyPEM()}}))
	var routes []definedRoute
	for _, basePath := range []string{"/claim/v1", "/common/v1", "/composite/v1"} {
		answer := httptest.NewRecorder()
		source.ServeHTTP(answer, httptest.NewRequestWithContext(context.Background(), http.MethodGet, "/rest"+basePath+"/openapi.json", nil))
		definition := must(openapi3.NewLoader().LoadFromData(answer.Body.Bytes()))
		for path, item := range definition.Paths.Map() {
			pattern := "^((/[pcb]c)?/rest" + basePath + ")?" + regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "[^/]+") + "$"
			routes = append(routes, definedRoute{regexp.MustCompile(pattern), routers.Route{Spec: definition, Path: path, PathItem: item}})
		}
	}
	return routes
}

var outsideTheAPI = regexp.MustCompile(`^/($|sandbox|oauth2/|\.well-known/|resources/swagger-ui)`)

// checkConformance holds every API reply of the whole suite against the API definitions.
func checkConformance(r *reply, request *http.Request) {
	r.t.Helper()
	path := request.URL.Path
	if outsideTheAPI.MatchString(path) || request.Method == http.MethodHead || r.status == http.StatusRequestHeaderFieldsTooLarge {
		return
	}
	if r.status == http.StatusNoContent {
		equal(r.t, r.call+": the Content-Type of a 204", r.header.Values("Content-Type"), nil)
		return
	}
	if _, isObject := r.parsed.(object); !isObject || r.header.Get("Content-Type") != "application/json" {
		r.t.Errorf("%.200s: the reply is not a JSON object: %.200s", r.call, r.body)
		return
	}
	if r.status >= http.StatusBadRequest && r.text("requestFailed") == "" {
		if err := definedRoutes()[0].Spec.Components.Schemas["Error"].Value.VisitJSON(r.parsed); err != nil || r.reason() == "" {
			r.t.Errorf("%.200s: the refusal has no reason, or is no Error: %v", r.call, err)
		}
		equal(r.t, r.call+": the status in the body", r.text("status"), strconv.Itoa(r.status))
		return
	}
	routes := r.routes
	if routes == nil {
		routes = definedRoutes()
	}
	for _, route := range routes {
		if route.Operation = route.PathItem.Operations()[request.Method]; route.Operation == nil || !route.spellings.MatchString(path) {
			continue
		}
		if err := openapi3filter.ValidateResponse(context.Background(), &openapi3filter.ResponseValidationInput{
			RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: &route.Route},
			Status:                 r.status, Header: r.header, Body: io.NopCloser(strings.NewReader(r.body)),
		}); err != nil {
			r.t.Errorf("%.200s: the reply breaks the API definition: %.1000v", r.call, err)
		}
		return
	}
	if !strings.HasSuffix(path, "/rest/apis") && !strings.HasSuffix(path, "/openapi.json") {
		r.t.Errorf("%.200s succeeded, and no API definition has it", r.call)
	}
}
