package e2e

import (
	"context"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/cloudapi/cloudapi/sandbox"
)

// definedRoute is one operation of the API definitions, with the schema of each of its responses by status.
type definedRoute struct {
	method    string
	pathForms *regexp.Regexp
	responses map[string]*jsonschema.Schema
}

// definedRoutes has the API definitions of a server with no config.
var definedRoutes = sync.OnceValue(func() []definedRoute { return routesDefinedBy(sandbox.Config{}) })

// sharedRoutes has a func() []definedRoute for each *sandbox.Definitions that many tests use, so that its schemas are compiled once.
var sharedRoutes sync.Map

func shareRoutesOf(definitions *sandbox.Definitions) {
	config := sandbox.Config{Definitions: definitions}
	sharedRoutes.Store(definitions, sync.OnceValue(func() []definedRoute { return routesDefinedBy(config) }))
}

func routesFor(config sandbox.Config) []definedRoute {
	if routes, isShared := sharedRoutes.Load(config.Definitions); isShared && config.Typelists == nil {
		return routes.(func() []definedRoute)()
	}
	return routesDefinedBy(config)
}

// routesDefinedBy reads the API definitions from a server of its own. No response has a null, so
// OpenAPI's nullable is not missed, and its schemas can be read as those of draft 4.
func routesDefinedBy(config sandbox.Config) (routes []definedRoute) {
	source := must(sandbox.New(sandbox.Config{Offline: true, NoSamples: true, Definitions: config.Definitions, Typelists: config.Typelists, Hub: sandbox.Hub{SigningKey: hubKeyPEM()}}))
	read := func(path string) any {
		answer := httptest.NewRecorder()
		source.ServeHTTP(answer, httptest.NewRequestWithContext(context.Background(), http.MethodGet, path, nil))
		return must(jsonschema.UnmarshalJSON(answer.Body))
	}
	for basePath, listed := range read("/rest/apis").(object) {
		definition, compiler := read("/rest"+textOf(dig(listed, "docs"))), jsonschema.NewCompiler()
		if config.Definitions != nil {
			loosen(definition)
		}
		compiler.DefaultDraft(jsonschema.Draft4)
		must(0, compiler.AddResource("urn:definition", definition))
		for path, item := range dig(definition, "paths").(object) {
			pattern := "^((/[pcb]c)?/rest" + basePath + ")?" + regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "[^/]+") + "$"
			for method, operation := range item.(object) {
				route := definedRoute{strings.ToUpper(method), regexp.MustCompile(pattern), map[string]*jsonschema.Schema{}}
				responses, _ := dig(operation, "responses").(object)
				for status, response := range responses {
					for _, place := range []string{"content.*/*.schema", "content.application/json.schema", "schema"} {
						if dig(response, place) != nil {
							place = strings.NewReplacer("/", "~1", ".", "/").Replace(place)
							pointer := strings.Join([]string{"#/paths", strings.ReplaceAll(path, "/", "~1"), method, "responses", status, place}, "/")
							route.responses[status] = compiler.MustCompile("urn:definition" + pointer)
						}
					}
				}
				if responses != nil {
					routes = append(routes, route)
				}
			}
		}
	}
	return routes
}

// loosen removes the constraints of a tenant's definition that a response cannot meet, because a role may hide any field.
func loosen(value any) {
	members, _ := value.(object)
	if _, isList := members["required"].([]any); isList {
		delete(members, "required")
	}
	delete(members, "maxItems") // a sample account has two producer codes, and a tenant may allow only one
	if members["oneOf"] != nil {
		members["anyOf"] = members["oneOf"]
		delete(members, "oneOf")
	}
	for _, member := range members {
		loosen(member)
	}
}

var instancePath = regexp.MustCompile(`^/instances/[^/]+`)

var asyncResponsePath = regexp.MustCompile(`/async/v1/requests/[^/]+/response$`)

var outsideTheAPI = regexp.MustCompile(`^/($|sandbox|oauth2/|(oauth/|connect/|realms/.*/)?token$|\.well-known/|resources/swagger-ui)`)

// checkConformance validates every API response of the whole suite against the API definitions.
func checkConformance(r *reply, request *http.Request) {
	r.t.Helper()
	path := instancePath.ReplaceAllString(request.URL.Path, "")
	if outsideTheAPI.MatchString(path) || request.Method == http.MethodHead || r.status == http.StatusRequestHeaderFieldsTooLarge {
		return
	}
	if r.status == http.StatusAccepted {
		equal(r.t, r.call+": the body of a 202", r.body, "")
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
		if err := definedRoutes()[0].responses["default"].Validate(r.parsed); err != nil || r.reason() == "" {
			r.t.Errorf("%.200s: the refusal has no reason, or is not an Error: %v", r.call, err)
		}
		equal(r.t, r.call+": the status in the body", r.text("status"), strconv.Itoa(r.status))
		return
	}
	if r.hasPots || asyncResponsePath.MatchString(path) { // the latter repeats the response to any other call
		return
	}
	routes := r.routes
	if routes == nil {
		routes = definedRoutes()
	}
	for _, route := range routes {
		if route.method != request.Method || strings.HasSuffix(path, ".json") || !route.pathForms.MatchString(path) {
			continue
		}
		if schema := route.responses[strconv.Itoa(r.status)]; schema == nil {
			r.t.Errorf("%.200s: the API definition has no status %d", r.call, r.status)
		} else if err := schema.Validate(r.parsed); err != nil {
			r.t.Errorf("%.200s: the reply breaks the API definition: %.1000v", r.call, err)
		}
		return
	}
	if !strings.HasSuffix(path, "/rest/apis") && !strings.HasSuffix(path, ".json") {
		r.t.Errorf("%.200s succeeded, and no API definition has it", r.call)
	}
}
