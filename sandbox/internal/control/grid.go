package control

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/lenient"
	"github.com/cloudapi/cloudapi/internal/pathpattern"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// maxGridSide bounds the callers and the claims that the console's grids show.
const maxGridSide = 40

// Persona is a caller that the console offers. One with neither Client nor User sends no credentials.
type Persona struct {
	Client      string `json:"client,omitzero"`
	User        string `json:"user,omitzero"`
	Description string `json:"description"`
	// UserContext is the GW-User-Context header that names this user.
	UserContext string `json:"userContext,omitzero"`
}

// setting is what the console needs to make and to explain calls.
type setting struct {
	Personas []Persona `json:"personas"`
	App      string    `json:"app"`
	// FullPaths has, on a strict server, what goes before a short path: by the whole path, or else by its first segment.
	FullPaths map[string]string `json:"fullPaths,omitzero"`
	// Leniencies has the advice for each.
	Leniencies map[lenient.Name]string `json:"leniencies"`
}

func (h *Handler) personas(*http.Request) (any, error) {
	reply := setting{Personas: h.Backend.Personas(), App: h.App, Leniencies: map[lenient.Name]string{}}
	for _, rule := range lenient.Rules() {
		reply.Leniencies[rule.Name] = rule.Advice
	}
	if !h.Strict {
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

type grid struct {
	Personas  []Persona `json:"personas"`
	Endpoints []gridRow `json:"endpoints"`
	Claims    []gridRow `json:"claims"`
	Truncated bool      `json:"truncated"`
}

type gridRow struct {
	Label  string `json:"label"`
	Method string `json:"method"`
	Path   string `json:"path"`
	// Reasons has, for each persona, why it is refused; "" if it is not.
	Reasons []string `json:"reasons"`
}

// access fills the console's grids by explaining each call, so a cell cannot disagree with the call.
func (h *Handler) access(r *http.Request) (any, error) {
	personas := h.Backend.Personas()
	claimIDs, examples := h.Backend.Examples(maxGridSide + 1)
	g := grid{Personas: personas[:min(len(personas), maxGridSide)], Truncated: max(len(personas), len(claimIDs)) > maxGridSide}
	for _, endpoint := range h.Catalogue.Endpoints {
		for _, short := range endpoint.Aliases {
			path := fill(h.spelling(short, endpoint.Path), examples)
			for _, method := range endpoint.Methods {
				g.Endpoints = append(g.Endpoints, gridRow{Label: pathpattern.For(short), Method: method, Path: path})
			}
		}
	}
	slices.SortStableFunc(g.Endpoints, func(a, b gridRow) int { return cmp.Compare(a.Label, b.Label) })
	for _, id := range claimIDs[:min(len(claimIDs), maxGridSide)] {
		path := h.spelling("/claims/", "/claim/v1/claims/") + url.PathEscape(id)
		g.Claims = append(g.Claims, gridRow{Label: id, Method: http.MethodGet, Path: path})
	}
	for _, persona := range g.Personas {
		if err := h.addColumn(r.Context(), &g, persona); err != nil {
			return nil, err
		}
	}
	return g, nil
}

// spelling picks the path that the server takes.
func (h *Handler) spelling(short, full string) string {
	if h.Strict {
		return "/rest" + full
	}
	return short
}

func fill(template string, ids map[string]string) string {
	segments := strings.Split(template, "/")
	for i, segment := range segments {
		if strings.HasPrefix(segment, "{") {
			segments[i] = url.PathEscape(cmp.Or(ids[strings.Trim(segment, "{}")], "cc:0"))
		}
	}
	return strings.Join(segments, "/")
}

func (h *Handler) addColumn(ctx context.Context, g *grid, persona Persona) (err error) {
	var token string
	if persona.Client != "" || persona.User != "" {
		if token, err = h.Backend.Mint(controlapi.TokenRequest{Client: persona.Client, User: persona.User}); err != nil {
			return err
		}
	}
	// A cell shows a refusal up to the stage that its grid is about.
	add := func(rows []gridRow, upTo trace.Stage) error {
		for i := range rows {
			why, err := h.Backend.Explain(ctx, controlapi.ExplainRequest{Token: token, Method: rows[i].Method, Path: rows[i].Path})
			if err != nil {
				return err
			}
			if slices.ContainsFunc(why.Steps, func(step trace.Step) bool {
				return step.Stage == upTo && (step.Outcome == trace.Passed || step.Outcome == trace.Relaxed)
			}) {
				why.Reason = ""
			}
			rows[i].Reasons = append(rows[i].Reasons, why.Reason)
		}
		return nil
	}
	if err := add(g.Endpoints, trace.EndpointAccess); err != nil {
		return err
	}
	return add(g.Claims, trace.ResourceAccess)
}
