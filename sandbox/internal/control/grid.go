package control

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/trace"
)

const (
	// maxGridSide limits the number of callers and claims that the console's grids show. The user's own roles do not count.
	maxGridSide = 40
	// maxGridRows limits the number of operations, because each cell needs a dry run. Use a filter to see the others.
	maxGridRows = 120
)

// Grid says which callers may make which calls.
type Grid struct {
	Personas  []Persona `json:"personas"`
	Endpoints []gridRow `json:"endpoints"`
	Claims    []gridRow `json:"claims"`
	// Fields are the fields of the type that the filter selects.
	Fields    []fieldRow `json:"fields"`
	Truncated bool       `json:"truncated"`
	// Matching counts the operations that match the filter, including those not shown. APIs and Types are the filter's choices.
	Matching int      `json:"matching"`
	APIs     []string `json:"apis"`
	Types    []string `json:"types"`
}

type gridRow struct {
	Label  string `json:"label"`
	Method string `json:"method"`
	// Path is a full path. An operation's has * for each id, so that only a role that grants it for any id allows it.
	Path string `json:"path"`
	// Reasons has the reason code for each persona, or "" if the call is allowed.
	Reasons []string `json:"reasons"`
	// Statuses has the status of each refusal, which differs between the leniencies that share the reason "strict".
	Statuses []int `json:"statuses"`

	isGrantedByOwnRole bool
}

// Access fills the console's grids by explaining each call, so a cell agrees with the result of the real call.
// In learn mode, it shows the result that the call would have without learn mode.
func (h *Handler) Access(r *http.Request) (Grid, error) {
	filter, err := parameters(r, "api", "type", "text", "columns")
	if err != nil {
		return Grid{}, err
	}
	columns, isTruncated, err := chooseColumns(h.Backend.Personas(), filter)
	if err != nil {
		return Grid{}, err
	}
	claimIDs := h.Backend.ClaimIDs(maxGridSide + 1)
	g := Grid{Personas: columns, Truncated: isTruncated || len(claimIDs) > maxGridSide}
	h.addOperations(&g, filter)
	g.Fields = h.fieldRows(filter.Get("type"))
	for _, id := range claimIDs[:min(len(claimIDs), maxGridSide)] {
		path := "/rest/claim/v1/claims/" + url.PathEscape(id)
		g.Claims = append(g.Claims, gridRow{Label: id, Method: http.MethodGet, Path: path})
	}
	for _, persona := range g.Personas {
		if err := h.addColumn(r.Context(), &g, persona); err != nil {
			return Grid{}, err
		}
	}
	return g, nil
}

// chooseColumns returns the personas whose keys the filter lists as a JSON array, or all if it has no list.
// An unknown key is ignored, because a role file can be removed while the console is open.
func chooseColumns(personas []Persona, filter url.Values) (columns []Persona, isTruncated bool, err error) {
	if filter.Has("columns") {
		var keys []string
		if json.Unmarshal([]byte(filter.Get("columns")), &keys) != nil {
			return nil, false, errors.New(`columns must be a JSON array, such as ["role:Marina","client:acme_portal","user:ann"]`)
		}
		personas = slices.DeleteFunc(personas, func(persona Persona) bool { return !slices.Contains(keys, persona.Key()) })
	}
	limit := maxGridSide
	for _, persona := range personas {
		if persona.Role != "" {
			limit++
		}
	}
	return personas[:min(len(personas), limit)], len(personas) > limit, nil
}

// addOperations adds the first rows that match a filter.
func (h *Handler) addOperations(g *Grid, filter url.Values) {
	typeNames := map[string]string{}
	for _, t := range h.Catalogue.Types {
		typeNames[t.Key] = t.Name
		g.Types = append(g.Types, t.Name)
	}
	words := filterWords(filter.Get("text"))
	for _, endpoint := range h.Catalogue.Endpoints {
		api := apiOf(endpoint.Path)
		if api == "" {
			continue
		}
		g.APIs = append(g.APIs, api)
		if !isChosen(filter.Get("api"), api) || !isChosen(filter.Get("type"), typeNames[endpoint.Type]) {
			continue
		}
		pattern := pathpattern.For(endpoint.Path)
		row := gridRow{Label: pattern, Path: "/rest" + pattern}
		for _, row.Method = range endpoint.Methods {
			if operationHasWords(endpoint, row.Method+" "+typeNames[endpoint.Type], words) {
				row.isGrantedByOwnRole = h.Backend.OwnRolesGrant(row.Method, endpoint.Path)
				g.Endpoints = append(g.Endpoints, row)
			}
		}
	}
	slices.SortStableFunc(g.Endpoints, compareRows)
	g.Matching = len(g.Endpoints)
	g.Endpoints = g.Endpoints[:min(g.Matching, maxGridRows)]
	g.APIs = slices.Compact(slices.Sorted(slices.Values(g.APIs)))
	g.Types = slices.Compact(slices.Sorted(slices.Values(g.Types)))
}

// compareRows sorts the operations that the user's own roles grant first, so that maxGridRows drops only the other rows.
func compareRows(a, b gridRow) int {
	switch {
	case a.isGrantedByOwnRole == b.isGrantedByOwnRole:
		return cmp.Compare(a.Label, b.Label)
	case a.isGrantedByOwnRole:
		return -1
	}
	return 1
}

// apiOf returns the first two segments of a path, or "" for one that needs no role.
func apiOf(path string) string {
	segments := strings.Split(path, "/")
	if len(segments) < 3 || strings.HasSuffix(path, ".json") {
		return ""
	}
	return strings.Join(segments[:3], "/")
}

func isChosen(choice, value string) bool { return choice == "" || choice == value }

func (h *Handler) addColumn(ctx context.Context, g *Grid, persona Persona) error {
	caller, err := h.callerOf(persona)
	if err != nil {
		return err
	}
	for i := range g.Fields {
		g.Fields[i].addCell(caller)
	}
	// A cell shows a refusal only if it happens at or before the stage that its grid covers.
	add := func(rows []gridRow, upTo trace.Stage) error {
		for i := range rows {
			request, err := http.NewRequestWithContext(ctx, rows[i].Method, rows[i].Path, http.NoBody)
			if err != nil {
				return err
			}
			why := h.Backend.DryRunAs(caller, request)
			if stepAt(why, upTo).Outcome == trace.Passed {
				why.Reason = ""
				why.Status = 0
			}
			rows[i].Reasons = append(rows[i].Reasons, why.Reason)
			rows[i].Statuses = append(rows[i].Statuses, why.Status)
		}
		return nil
	}
	if err := add(g.Endpoints, trace.EndpointAccess); err != nil {
		return err
	}
	return add(g.Claims, trace.ResourceAccess)
}
