package control

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// maxTriedRecords limits the dry runs for one cell.
const maxTriedRecords = 25

// Cell explains one cell of a Grid.
type Cell struct {
	// Granted has the role lines that grant the operation. It is empty if the roles refuse it.
	Granted []string `json:"granted"`
	// Path is the path that Explanation is for. Both are empty if no record was found that the caller can access.
	Path        string             `json:"path,omitzero"`
	Explanation *trace.Explanation `json:"explanation,omitzero"`
}

// Cell explains the call of a grid's row for one persona. If the roles grant a path with * for its ids, it tries real records.
func (h *Handler) Cell(r *http.Request) (Cell, error) {
	query, err := parameters(r, "caller", "method", "path")
	if err != nil {
		return Cell{}, err
	}
	personas := h.Backend.Personas()
	column := slices.IndexFunc(personas, func(persona Persona) bool { return persona.Key() == query.Get("caller") })
	if column < 0 {
		return Cell{}, refuse(http.StatusNotFound, "there is no caller %s", safetext.Quote(query.Get("caller")))
	}
	caller, err := h.callerOf(personas[column])
	if err != nil {
		return Cell{}, err
	}
	path := query.Get("path")
	//nolint:gosec // the request is only for a dry run, and is never sent
	request, err := http.NewRequestWithContext(r.Context(), query.Get("method"), path, http.NoBody)
	if err != nil || !strings.HasPrefix(path, "/rest/") {
		return Cell{}, errors.New("method and path must be those of a row of /sandbox/access")
	}

	why := h.Backend.DryRunAs(caller, request)
	cell := Cell{Path: path, Explanation: &why}
	endpoint := stepAt(why, trace.EndpointAccess)
	if endpoint.Outcome != trace.Passed {
		return cell, nil
	}
	if strings.Contains(path, "/*") && stepAt(why, trace.Session).Outcome == trace.Passed {
		cell, err = h.tryRecords(caller, request)
	}
	cell.Granted = endpoint.Details
	return cell, err
}

// tryRecords returns the first call that succeeds on a record that the caller can access, or else the first that fails.
func (h *Handler) tryRecords(caller *auth.Caller, anyID *http.Request) (Cell, error) {
	var first Cell
	tried := 0
	for path := range h.Backend.AccessiblePaths(caller, anyID) {
		request, err := http.NewRequestWithContext(anyID.Context(), anyID.Method, "/rest"+path, http.NoBody)
		if err != nil {
			return Cell{}, err
		}
		why := h.Backend.DryRunAs(caller, request)
		cell := Cell{Path: "/rest" + path, Explanation: &why}
		if why.Reason == "" {
			return cell, nil
		}
		if first.Explanation == nil && why.Status != http.StatusNotFound {
			first = cell
		}
		tried++
		if tried == maxTriedRecords {
			break
		}
	}
	return first, nil
}

// stepAt returns the zero Step if the explanation does not have the stage.
func stepAt(why trace.Explanation, stage trace.Stage) trace.Step {
	for _, step := range why.Steps {
		if step.Stage == stage {
			return step
		}
	}
	return trace.Step{}
}
