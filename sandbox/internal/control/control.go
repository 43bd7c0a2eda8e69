// Package control serves the routes under /sandbox/ and the console. They are not part of Cloud API.
// They can mint any token, so guard.go protects them. sandbox/routes.go lists them.
package control

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/sandbox/internal/clock"
	"github.com/cloudapi/cloudapi/sandbox/internal/faults"
	"github.com/cloudapi/cloudapi/sandbox/internal/recorder"
	"github.com/cloudapi/cloudapi/sandbox/internal/usage"
)

const prefix = "/sandbox/"

// Backend is the server that is controlled. Errors of Mint and Explain are the request's fault.
type Backend interface {
	Mint(request controlapi.TokenRequest) (string, error)
	Explain(ctx context.Context, request controlapi.ExplainRequest) (trace.Explanation, error)
	// Caller returns who holds a token, or who sends none.
	Caller(token string) (*auth.Caller, error)
	RotateKey(keepOld bool) (keyID string, err error)
	ResetData()
	Personas() []Persona
	// OwnRolesGrant reports whether one of the user's own roles grants a method on an endpoint, whatever its ids.
	OwnRolesGrant(method, template string) bool
	// RecordIndex says which records exist now, and at which paths.
	RecordIndex() (controlapi.RecordIndex, error)
	// ClaimIDs returns those of the first claims.
	ClaimIDs(limit int) []string
	// ExamplePaths returns, for each endpoint's template, a path with ids that exist.
	ExamplePaths() map[string]string
	// ExampleBodies returns bodies with the required fields, by endpoint template and then by method.
	ExampleBodies() map[string]map[string]string
}

// Handler serves the control routes.
type Handler struct {
	Guard
	Backend   Backend
	Catalogue role.Catalogue
	Clock     *clock.Clock
	Faults    *faults.Table
	Recorder  *recorder.Recorder
	Usage     *usage.Tally
	App       string
	// FullPaths makes the grids use full paths, because the server refuses short ones.
	FullPaths bool
}

// Handles reports whether a path is the handler's to answer.
func (h *Handler) Handles(path string) bool {
	return strings.HasPrefix(path, prefix) || !h.Disabled && (path == "/" || path == "/sandbox")
}

// RefuseUnknownRoute answers a request that none of routes matched. The guard comes first, as for any control route.
func (h *Handler) RefuseUnknownRoute(c *gin.Context, routes gin.RoutesInfo) {
	h.RequireAccess(c)
	if c.IsAborted() {
		return
	}
	var methods []string
	for _, route := range routes {
		if route.Path == c.Request.URL.Path && route.Method != http.MethodHead {
			methods = append(methods, route.Method)
		}
	}
	if len(methods) == 0 {
		Abort(c, refuse(http.StatusNotFound, "there is no such control route"))
		return
	}
	slices.Sort(methods)
	allowed := strings.Join(methods, ", ")
	c.Header("Allow", allowed)
	Abort(c, refuse(http.StatusMethodNotAllowed, "this route takes %s", allowed))
}
