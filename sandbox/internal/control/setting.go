package control

import (
	"net/http"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// Persona is a caller that the console offers. A persona without a Role, a Client or a User sends no credentials.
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

// Key distinguishes a role, a client and a user that have the same name. It must match keyOf in console/setting.js.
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

func (h *Handler) callerOf(persona Persona) (*auth.Caller, error) {
	token, err := h.tokenOf(persona)
	if err != nil {
		return nil, err
	}
	return h.Backend.Caller(token)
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

// ConsoleInfo is what the console needs to make and to explain calls.
type ConsoleInfo struct {
	Personas []Persona `json:"personas"`
	App      string    `json:"app"`
	// FullPaths is kept only for compatibility. See deprecated.go.
	FullPaths map[string]string `json:"fullPaths,omitzero"`
	// Leniencies maps each leniency to its advice.
	Leniencies map[lenient.Name]string `json:"leniencies"`
}

// Personas returns the callers that the console offers.
func (h *Handler) Personas(*http.Request) (ConsoleInfo, error) {
	reply := ConsoleInfo{Personas: h.Backend.Personas(), App: h.App, Leniencies: map[lenient.Name]string{}}
	reply.FullPaths = h.fullPaths()
	for _, rule := range lenient.Rules() {
		reply.Leniencies[rule.Name] = rule.Advice
	}
	return reply, nil
}
