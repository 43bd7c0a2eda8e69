// Package openapi makes the API definitions from the route and field tables.
package openapi

import (
	"net/http"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/resource"
)

type listing struct {
	BasePath    string `json:"basePath"`
	Title       string `json:"title"`
	Description string `json:"description"`
	Docs        string `json:"docs"`
}

type document struct {
	OpenAPI    string                `json:"openapi"`
	Info       map[string]string     `json:"info"`
	Servers    []map[string]string   `json:"servers"`
	Security   []map[string][]string `json:"security"`
	Paths      map[string]pathItem   `json:"paths"`
	Components struct {
		Schemas         map[string]field.Schema   `json:"schemas"`
		Parameters      map[string]parameter      `json:"parameters,omitempty"`
		SecuritySchemes map[string]securityScheme `json:"securitySchemes"`
	} `json:"components"`

	catalogue *resource.Catalogue
}

type pathItem struct {
	Parameters []parameter `json:"parameters,omitempty"`
	Get        *operation  `json:"get,omitzero"`
	Post       *operation  `json:"post,omitzero"`
	Patch      *operation  `json:"patch,omitzero"`
	Delete     *operation  `json:"delete,omitzero"`
}

const headersNote = "\n\nA write also takes the headers `GW-Checksum`, `GW-DBTransaction-ID` and `GW-DoNotCommit`. " +
	"`GW-UnknownPropertyHandling` and `GW-UnknownQueryParamHandling` may be `reject`, `log` or `ignore`."

// Build returns the JSON of the API list and of each definition, by path.
func Build(catalogue *resource.Catalogue, hub Hub) (map[string][]byte, error) {
	options := json.JoinOptions(json.Deterministic(true), jsontext.WithIndent("  "))
	apis := map[string]listing{}
	built := map[string][]byte{}
	var err error
	for _, declared := range catalogue.APIs {
		api := listing{
			BasePath:    declared.BasePath,
			Title:       declared.Title,
			Description: declared.Description,
			Docs:        declared.BasePath + "/openapi.json",
		}
		apis[api.BasePath] = api
		if built[api.Docs], err = json.Marshal(define(api, catalogue, hub), options); err != nil {
			return nil, err
		}
	}
	built[resource.APIList], err = json.Marshal(apis, options)
	return built, err
}

func define(api listing, catalogue *resource.Catalogue, hub Hub) *document {
	d := &document{
		OpenAPI:   "3.0.3",
		Info:      map[string]string{"title": api.Title, "description": api.Description + headersNote, "version": "1"},
		Servers:   []map[string]string{{"url": "/rest" + api.BasePath}},
		Paths:     map[string]pathItem{},
		catalogue: catalogue,
	}
	d.Components.Schemas = sharedSchemas()
	d.Components.Parameters = map[string]parameter{}
	d.addSecurity(hub)
	for _, endpoint := range catalogue.Endpoints {
		if endpoint.BasePath != api.BasePath {
			continue
		}
		if endpoint.Resource != nil {
			d.addResource(endpoint.Resource, endpoint.Includes)
		}
		operations := map[string]*operation{}
		for _, declared := range endpoint.Operations {
			operations[declared.Method] = new(d.describe(endpoint, declared))
		}
		d.Paths[strings.TrimPrefix(endpoint.Path, api.BasePath)] = pathItem{
			Parameters: d.pathParameters(endpoint),
			Get:        operations[http.MethodGet],
			Post:       operations[http.MethodPost],
			Patch:      operations[http.MethodPatch],
			Delete:     operations[http.MethodDelete],
		}
	}
	d.nameArrayItems()
	return d
}
