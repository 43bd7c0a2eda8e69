package control

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

// Endpoints is the data that the console uses to autocomplete paths and fill in request bodies.
type Endpoints struct {
	Endpoints []servedEndpoint `json:"endpoints"`
}

type servedEndpoint struct {
	// Templates has the full path without /rest, followed by the short path if there is one.
	Templates []string `json:"templates"`
	// Example is a full path that uses the IDs of existing records where possible.
	Example string `json:"example"`
	// LacksRecords is set if no records exist at the endpoint's paths. Example then has placeholders.
	LacksRecords bool     `json:"lacksRecords,omitzero"`
	Methods      []string `json:"methods"`
	// Bodies maps each method to a JSON body with the required fields.
	Bodies map[string]string `json:"bodies"`
}

// Endpoints lists the served endpoints.
func (h *Handler) Endpoints(*http.Request) (Endpoints, error) {
	paths := h.Backend.ExistingPaths()
	bodies := h.Backend.ExampleBodies()
	var served []servedEndpoint
	for _, endpoint := range h.Catalogue.Endpoints {
		if len(endpoint.Methods) == 0 {
			continue
		}
		placeholders := strings.ReplaceAll(pathpattern.For(endpoint.Path), "*", controlapi.NoRecord)
		served = append(served, servedEndpoint{
			Templates:    append([]string{endpoint.Path}, endpoint.Aliases...),
			Example:      "/rest" + cmp.Or(paths[endpoint.Path], placeholders),
			LacksRecords: paths[endpoint.Path] == "",
			Methods:      endpoint.Methods,
			Bodies:       bodies[endpoint.Path],
		})
	}
	slices.SortFunc(served, func(a, b servedEndpoint) int { return cmp.Compare(a.Example, b.Example) })
	return Endpoints{Endpoints: served}, nil
}
