// Package fieldcheck asks a caller's roles about the fields of a request, without making the call or reading a record.
package fieldcheck

import (
	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/pipeline"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// Run checks a call that has begun, and whose findings are result's. The explanation has the steps about fields.
// If the fields were not checked, it has no step, and its Message says why. CannotTell is set if they were checked only in part.
func Run(call *pipeline.Call, result *explain.Call, caller *auth.Caller, hasBody bool) trace.Explanation {
	root := &result.Found.Root
	if cause := whyNotChecked(root); cause != "" {
		return trace.Explanation{Message: cause}
	}
	if !hasBody {
		call.ReplaceBody(fixedBody{})
		root.BodyOmitted = true
	}
	needs, err := call.ReadNeeds(caller)
	var hints []string
	if sent := call.Body(); err != nil && sent.Correctable && root.Operation.SetsFields() {
		hints = []string{"As it stands, the body would get a 400: " + err.Error()}
		call.ReplaceBody(fixedBody{Input: sent.Input, Declared: sent.Declared})
		needs, err = call.ReadNeeds(caller)
	}
	if err != nil {
		return trace.Explanation{CannotTell: true, Message: "The request does not fit the API definition: " + err.Error()}
	}
	if !hasBody || hints != nil {
		needs.Sent = needs.Sent.Union(leastSent(root, caller))
	}
	root.Needs = needs
	root.Fields = pipeline.AuthorizeFields(caller, root.Route, needs)
	refuseShortPatterns(root)
	root.Stage = trace.FieldsOut

	why := result.ExplainFields()
	why.Hints = append(why.Hints, hints...)
	switch {
	case !why.Allowed:
	case len(call.Body().Included) > 0:
		return trace.Explanation{CannotTell: true, Message: "The entries under included are calls of their own. Ask about each separately."}
	case root.Operation.Kind == resource.Unserved:
		return trace.Explanation{Message: "This server cannot read every input of this operation."}
	}
	return why
}

func whyNotChecked(root *findings.Part) string {
	switch endpoint := root.Endpoint; {
	case endpoint != nil && endpoint.Has(resource.Composite):
		return "The requests of a composite are calls of their own. Ask about each separately."
	case endpoint == nil || !endpoint.Loaded:
		return "No loaded definition has this path, and a tenant's type names differ from the built-in ones. " +
			"Give the tenant's API definitions with --definitions."
	case endpoint.Operation(root.Method) == nil:
		return "The API definition has this path, but not this method, so expect a 405."
	case endpoint.Resource == nil:
		return "The API definition has no resource type for this path."
	}
	return ""
}

// fixedBody takes the place of a body that was not given, or has the valid attributes of an invalid one.
type fixedBody request.Body

func (b fixedBody) Read(request.Expected) (request.Body, error) { return request.Body(b), nil }

// leastSent returns the fields that any body of a write would send: the required ones of a POST, and one for a PATCH.
func leastSent(root *findings.Part, caller *auth.Caller) bitset.Set {
	of := root.Endpoint.Resource
	if root.Operation.Kind == resource.Create && root.Operation.Arguments == nil {
		return of.Where(func(f *field.Field) bool { return f.Is(field.Required) && !f.Is(field.ReadOnly) })
	}
	if root.Operation.Kind != resource.Update {
		return bitset.Set{}
	}
	writable := of.Where(func(f *field.Field) bool { return !f.Is(field.ReadOnly) && !f.Is(field.CreateOnly) })
	refused := of.NotGranted(writable, caller.FieldAccess(of.Key).Edit)
	if writable.Without(refused).Empty() {
		return writable
	}
	return bitset.Set{}
}

// refuseShortPatterns refuses each include that only a pattern in the short spelling grants, as a tenant would.
func refuseShortPatterns(root *findings.Part) {
	for i, decision := range root.Fields.Includes {
		if len(pipeline.LenienciesOfRoles(decision)) == 0 {
			continue
		}
		refused := auth.Decision{Reason: auth.EndpointNotAllowed}
		for _, verdict := range decision.Verdicts {
			refused.Verdicts = append(refused.Verdicts, auth.Verdict{Allowed: !verdict.ByAlias})
		}
		missing := findings.MissingGrant{Reason: refused.Reason, Include: root.Needs.Includes[i], Decision: refused}
		root.Fields.Missing = append(root.Fields.Missing, missing)
	}
}
