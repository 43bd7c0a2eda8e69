package api

import (
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/render"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// learning reports whether endpoint and field checks are relaxed for this call.
func (c *call) learning() bool {
	return c.api.config.Hooks.Learn && c.Caller.Kind != auth.Unauthenticated
}

// enforce returns a refusal of the endpoint or field checks, unless learn mode lets the call through.
func (c *call) enforce(refusal *problem.Error) error {
	if !c.learning() {
		return refusal
	}
	c.Relaxed = append(c.Relaxed, c.Stage)
	note(&c.Learn, "let through; would be refused with "+refusal.Reason)
	return nil
}

// reportUse tells the sandbox what a role must grant for this call to go as it did. A call that the
// roles refused did not go, and adds nothing.
func (c *call) reportUse() {
	if c.Operation == nil || c.Endpoint.Resource == nil || c.Status == http.StatusForbidden && c.Stage == trace.FieldsIn {
		return
	}
	uses := append(c.uses[:0], c.use(c.Operation.Method, &c.view, c.query.Named|c.query.Compared))
	uses[0].Endpoint, uses[0].Type, uses[0].Edit = c.Endpoint.Path, c.Endpoint.Resource.Name, uint64(c.Sent)
	uses[0].Permissions = append(uses[0].Permissions, c.Special...)
	for _, children := range c.answer.Children {
		uses = append(uses, c.use(http.MethodGet, &children.View, 0))
	}
	if report := c.api.config.Hooks.Use; report != nil && c.ClientID != "" {
		report(c.ClientID, uses)
	}
}

func (c *call) use(method string, view *render.View, asked role.FieldSet) trace.Use {
	if view.Endpoint == nil { // the call ended before its fields were looked at
		return trace.Use{Method: method}
	}
	of := view.Endpoint.Resource
	use := trace.Use{Method: method, Endpoint: view.Endpoint.Path, Type: of.Name, View: uint64(view.Written | asked&view.Viewable)}
	for _, f := range of.Fields {
		if f.MaskedUnless != "" && (view.Written &^ view.Masked).Has(f.Index) {
			use.Permissions = append(use.Permissions, f.MaskedUnless)
		}
	}
	if c.learning() {
		if shown := view.Written &^ c.Caller.Fields(of.Name).View; shown != 0 {
			note(&c.Learn, "shown; would be hidden in "+of.Name+": "+strings.Join(of.NamesOf(shown), ", "))
		}
	}
	return use
}
