// Package openapi generates the OpenAPI documents of the built-in APIs from their routes and fields.
package openapi

import (
	"errors"
	"net/http"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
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

const headersNote = "\n\nA write also accepts the headers `GW-Checksum`, `GW-DBTransaction-ID` and `GW-DoNotCommit`. " +
	"`GW-UnknownPropertyHandling` and `GW-UnknownQueryParamHandling` may be `reject`, `log` or `ignore`."

// Build returns the JSON of the API list and of each definition, keyed by path. Each document is a list of byte slices. A
// loaded API replaces the built-in API that has the same base path.
func Build(builtIn *resource.Catalogue, loaded []*definition.API, hub Hub) (map[string][][]byte, error) {
	apis := map[string]listing{}
	built := map[string][][]byte{}
	for _, api := range loaded {
		docs := api.BasePath + "/" + api.FileName()
		apis[api.BasePath] = listing{BasePath: api.BasePath, Title: api.Title, Description: api.Description, Docs: docs}
		requirements, schemes := security(hub)
		if api.IsSwagger {
			schemes = asSwagger(schemes)
		}
		requirementsText, requirementsErr := encode(requirements)
		schemesText, schemesErr := encode(schemes)
		if err := errors.Join(requirementsErr, schemesErr); err != nil {
			return nil, err
		}
		built[docs] = api.Published(requirementsText, schemesText)
	}
	for _, declared := range builtIn.APIs {
		if _, isReplaced := apis[declared.BasePath]; isReplaced {
			continue
		}
		api := listing{
			BasePath:    declared.BasePath,
			Title:       declared.Title,
			Description: declared.Description,
			Docs:        declared.BasePath + "/openapi.json",
		}
		apis[api.BasePath] = api
		text, err := encode(define(api, builtIn, hub))
		if err != nil {
			return nil, err
		}
		built[api.Docs] = [][]byte{text}
	}
	list, err := encode(apis)
	built[resource.APIList] = [][]byte{list}
	return built, err
}

func encode[T any](value T) ([]byte, error) {
	return json.Marshal(value, json.Deterministic(true), jsontext.WithIndent("  "))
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
	d.Security, d.Components.SecuritySchemes = security(hub)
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
