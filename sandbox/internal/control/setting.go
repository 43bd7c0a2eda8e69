package control

import (
	"net/http"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// Persona is a caller that the console offers. One without a Role, a Client or a User sends no credentials.
type Persona struct {
	// Role is one of the user's own roles. The caller is a standalone service that has only this role.
	Role        string `json:"role,omitzero"`
	Client      string `json:"client,omitzero"`
	User        string `json:"user,omitzero"`
	Description string `json:"description"`
	// UserContext is the GW-User-Context header that names this user.
	UserContext string `json:"userContext,omitzero"`
	// Unrestricted is set for a user whom no API role limits.
	Unrestricted bool `json:"unrestricted,omitzero"`
	// StartPath, if not empty, is a path that the Role may GET.
	StartPath string `json:"startPath,omitzero"`
}

// Key tells a role, a client and a user of one name apart. keyOf in console/control.js returns the same.
func (p Persona) Key() string {
	switch {
	case p.Role != "":
		return "role:" + p.Role
	case p.Client != "":
		return "client:" + p.Client
	case p.User != "":
		return "user:" + p.User
	}
	return "unauthenticated"
}

// tokenOf returns "" for the persona that sends no credentials.
func (h *Handler) tokenOf(persona Persona) (string, error) {
	switch {
	case persona.Role != "":
		return h.Backend.Mint(controlapi.TokenRequest{Roles: []string{persona.Role}})
	case persona.Client != "" || persona.User != "":
		return h.Backend.Mint(controlapi.TokenRequest{Client: persona.Client, User: persona.User})
	}
	return "", nil
}

// Setting is what the console needs to make and to explain calls.
type Setting struct {
	Personas []Persona `json:"personas"`
	App      string    `json:"app"`
	// FullPaths is no longer read by the console. See deprecated.go.
	FullPaths map[string]string `json:"fullPaths,omitzero"`
	// Leniencies has the advice for each.
	Leniencies map[lenient.Name]string `json:"leniencies"`
}

// Personas returns the callers that the console offers.
func (h *Handler) Personas(*http.Request) (Setting, error) {
	reply := Setting{Personas: h.Backend.Personas(), App: h.App, Leniencies: map[lenient.Name]string{}}
	reply.FullPaths = h.fullPaths()
	for _, rule := range lenient.Rules() {
		reply.Leniencies[rule.Name] = rule.Advice
	}
	return reply, nil
}
