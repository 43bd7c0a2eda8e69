package control

import (
	"net/http"

	"github.com/cloudapi/cloudapi/internal/controlapi"
)

// Status is what the console polls, to find out whether what it shows is still true.
type Status struct {
	Run       string    `json:"run"`
	Revisions Revisions `json:"revisions"`
	// Instance is "" for the server itself.
	Instance string `json:"instance,omitzero"`
	Learn    bool   `json:"learn"`
	// RolesError is why the role files were not reloaded. The earlier roles still apply.
	RolesError string                   `json:"rolesError,omitzero"`
	Faults     []controlapi.ListedFault `json:"faults"`
}

// Revisions has a number for each thing that can change during a run. A number grows when its thing changes.
type Revisions struct {
	Roles uint64 `json:"roles"`
	Data  uint64 `json:"data"`
	Calls uint64 `json:"calls"`
}

// Status describes the server as it is now.
func (h *Handler) Status(*http.Request) (Status, error) {
	status := h.Backend.Status()
	status.Run = h.Run
	status.Revisions.Calls = h.Recorder.Revision()
	status.Faults = h.Faults.List()
	return status, nil
}
