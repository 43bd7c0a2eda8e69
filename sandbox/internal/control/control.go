// Package control serves the routes under /sandbox/ and the console. They are not part of Cloud API.
// They can mint any token, so guard.go protects them. sandbox/routes.go lists them.
package control

import (
	"context"
	"iter"
	"net/http"
	"path"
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

// Backend is the server that the control routes operate on. An error from Mint or Explain means that the request is invalid.
type Backend interface {
	Mint(request controlapi.TokenRequest) (string, error)
	Explain(ctx context.Context, request controlapi.ExplainRequest) (trace.Explanation, error)
	// Caller returns the caller for a token, or the unauthenticated caller if the token is empty.
	Caller(token string) (*auth.Caller, error)
	RotateKey(keepOld bool) (keyID string, err error)
	ResetData()
	Personas() []Persona
	// Roles returns the roles that are in force.
	Roles() *role.Set
	// OwnRolesGrant reports whether one of the user's own roles grants a method on an endpoint, for any IDs.
	OwnRolesGrant(method, template string) bool
	// RecordIndex says which records exist now, and at which paths.
	RecordIndex() (controlapi.RecordIndex, error)
	// ClaimIDs returns the IDs of the first claims, up to limit.
	ClaimIDs(limit int) []string
	// ExistingPaths returns, by template, a path whose records exist. It omits an endpoint that has no such path.
	ExistingPaths() map[string]string
	// DryRunAs explains a call without a body. It checks the caller's own roles, even in learn mode.
	DryRunAs(caller *auth.Caller, r *http.Request) trace.Explanation
	// AccessiblePaths yields the paths of a request's endpoint whose records the caller can access. The roles must grant the request.
	AccessiblePaths(caller *auth.Caller, r *http.Request) iter.Seq[string]
	// Status fills in what the Handler cannot know.
	Status() Status
	// ExampleBodies returns bodies with the required fields, by endpoint template and then by method.
	ExampleBodies() map[string]map[string]string
}

// Handler serves the control routes.
type Handler struct {
	Guard
	Backend   Backend
	Instances Instances
	Catalogue role.Catalogue
	Clock     *clock.Clock
	Faults    *faults.Table
	Recorder  *recorder.Recorder
	Usage     *usage.Tally
	App       string
	// BasePath is the start of an instance's paths, or "".
	BasePath string
	// Run is a random text that tells this server or instance from an earlier one at the same URL.
	Run string
	// FullPaths is set if the server refuses short paths.
	FullPaths bool
}

// Handles reports whether a path belongs to the control routes.
func (h *Handler) Handles(path string) bool {
	return strings.HasPrefix(path, prefix) || !h.Disabled && (path == "/" || path == "/sandbox")
}

// RefuseUnknownRoute handles a request that none of routes matched. The guard runs first, as for any control route.
func (h *Handler) RefuseUnknownRoute(c *gin.Context, routes gin.RoutesInfo) {
	h.RequireAccess(c)
	if c.IsAborted() {
		return
	}
	var methods []string
	for _, route := range routes {
		isInstance := route.Path == prefix+"instances/:id" && path.Dir(c.Request.URL.Path) == prefix+"instances"
		if (route.Path == c.Request.URL.Path || isInstance) && route.Method != http.MethodHead {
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
	Abort(c, refuse(http.StatusMethodNotAllowed, "this route accepts only %s", allowed))
}
