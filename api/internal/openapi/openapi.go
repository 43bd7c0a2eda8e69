// Package openapi makes the API definitions from the route and field tables.
package openapi

import (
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
	OpenAPI    string                          `json:"openapi"`
	Info       map[string]string               `json:"info"`
	Servers    []map[string]string             `json:"servers"`
	Security   []map[string][]string           `json:"security"`
	Paths      map[string]map[string]operation `json:"paths"`
	Components struct {
		Schemas         map[string]field.Schema   `json:"schemas"`
		SecuritySchemes map[string]securityScheme `json:"securitySchemes"`
	} `json:"components"`

	catalogue *resource.Catalogue
}

type securityScheme struct {
	Type        string          `json:"type"`
	Scheme      string          `json:"scheme,omitzero"`
	Description string          `json:"description"`
	Flows       map[string]flow `json:"flows,omitzero"`
}

type flow struct {
	TokenURL string            `json:"tokenUrl"`
	Scopes   map[string]string `json:"scopes"`
}

// Build returns the JSON of the API list and of each definition, by path.
func Build(catalogue *resource.Catalogue, tokenURL string) (map[string][]byte, error) {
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
		if built[api.Docs], err = json.Marshal(define(api, catalogue, tokenURL), options); err != nil {
			return nil, err
		}
	}
	built[resource.APIList], err = json.Marshal(apis, options)
	return built, err
}

func define(api listing, catalogue *resource.Catalogue, tokenURL string) *document {
	d := &document{
		OpenAPI:   "3.0.3",
		Info:      map[string]string{"title": api.Title, "description": api.Description, "version": "1"},
		Servers:   []map[string]string{{"url": "/rest" + api.BasePath}},
		Security:  []map[string][]string{{"oauth2": {}}, {"basic": {}}, {"bearer": {}}},
		Paths:     map[string]map[string]operation{},
		catalogue: catalogue,
	}
	d.Components.Schemas = sharedSchemas()
	d.Components.SecuritySchemes = map[string]securityScheme{
		"oauth2": {
			Type: "oauth2", Description: "A service's client ID and secret. With no scope, the token has the client's whole registration.",
			Flows: map[string]flow{"clientCredentials": {TokenURL: tokenURL, Scopes: map[string]string{}}},
		},
		"basic":  {Type: "http", Scheme: "basic", Description: "An internal user's name and password."},
		"bearer": {Type: "http", Scheme: "bearer", Description: "A token that you already have, such as a user's."},
	}
	for _, endpoint := range catalogue.Endpoints {
		if endpoint.BasePath != api.BasePath {
			continue
		}
		if endpoint.Resource != nil {
			d.addResource(endpoint.Resource, endpoint.Includes)
		}
		operations := map[string]operation{}
		for _, declared := range endpoint.Operations {
			operations[strings.ToLower(declared.Method)] = d.describe(endpoint, declared)
		}
		d.Paths[strings.TrimPrefix(endpoint.Path, api.BasePath)] = operations
	}
	return d
}
