package control

import (
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// Persona is a caller that the console offers. One with neither Client nor User sends no credentials.
type Persona struct {
	Client      string `json:"client,omitzero"`
	User        string `json:"user,omitzero"`
	Description string `json:"description"`
	// UserContext is the GW-User-Context header that names this user.
	UserContext string `json:"userContext,omitzero"`
}

// Setting is what the console needs to make and to explain calls.
type Setting struct {
	Personas []Persona `json:"personas"`
	App      string    `json:"app"`
	// FullPaths has, on a strict server, what goes before a short path: by the whole path, or else by its first segment.
	FullPaths map[string]string `json:"fullPaths,omitzero"`
	// Leniencies has the advice for each.
	Leniencies map[lenient.Name]string `json:"leniencies"`
}

// Personas returns the callers that the console offers.
func (h *Handler) Personas(*http.Request) (Setting, error) {
	reply := Setting{Personas: h.Backend.Personas(), App: h.App, Leniencies: map[lenient.Name]string{}}
	for _, rule := range lenient.Rules() {
		reply.Leniencies[rule.Name] = rule.Advice
	}
	if !h.FullPaths {
		return reply, nil
	}
	reply.FullPaths = map[string]string{}
	for _, endpoint := range h.Catalogue.Endpoints {
		for _, short := range endpoint.Aliases {
			before := "/rest" + strings.TrimSuffix(endpoint.Path, short)
			reply.FullPaths[strings.Split(short, "/")[1]] = before
			if !strings.Contains(short, "{") {
				reply.FullPaths[short] = before
			}
		}
	}
	return reply, nil
}
