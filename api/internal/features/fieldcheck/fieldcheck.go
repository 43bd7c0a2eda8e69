// Package fieldcheck checks a request's fields against a caller's roles, without making the call or reading a record.
package fieldcheck

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// Run checks a call that Pipeline.Begin has prepared with result's findings. The explanation has only the steps about fields.
// If the fields were not checked, it has no steps, and its Message says why. CannotTell is set if only some fields could be checked.
func Run(call *pipeline.Call, result *explain.Call, caller *auth.Caller, hasBody bool) trace.Explanation {
	root := &result.Found.Root
	if cause := whyNotChecked(root); cause != "" {
		return trace.Explanation{Message: cause}
	}
	if !hasBody {
		call.ReplaceBody(replacementBody{})
		root.BodyOmitted = true
	}
	needs, err := call.ReadNeeds(caller)
	var hints []string
	if sent := call.Body(); err != nil && sent.Correctable && root.Operation.SetsFields() {
		hints = []string{"Unless it is fixed, the body would get a 400: " + err.Error()}
		call.ReplaceBody(replacementBody{Input: sent.Input, Declared: sent.Declared})
		needs, err = call.ReadNeeds(caller)
	}
	if err != nil {
		return trace.Explanation{CannotTell: true, Message: "The request does not match the API definition: " + err.Error()}
	}
	if !hasBody || hints != nil {
		needs.Sent = needs.Sent.Union(minimumFieldsSent(root, caller))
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
		return trace.Explanation{CannotTell: true, Message: "Each entry under included is a separate call. Check each entry separately."}
	case root.Operation.Kind == resource.Unserved:
		return trace.Explanation{Message: "This server cannot read every input of this operation."}
	}
	return why
}

func whyNotChecked(root *findings.Part) string {
	switch endpoint := root.Endpoint; {
	case endpoint != nil && endpoint.Has(resource.Composite):
		return "Each request of a composite is a separate call. Check each request separately."
	case endpoint == nil || !endpoint.Loaded:
		return "No loaded definition has this path, and a tenant's type names differ from the built-in ones. " +
			"Load the tenant's API definitions with --definitions."
	case endpoint.Operation(root.Method) == nil:
		return "The API definition has this path, but not this method, so expect a 405."
	case endpoint.Resource == nil:
		return "The API definition has no resource type for this path."
	}
	return ""
}

// replacementBody is used when no body was given, in which case it is empty, or when the body is invalid, in which case it has
// the valid attributes.
type replacementBody request.Body

func (b replacementBody) Read(request.Expected) (request.Body, error) { return request.Body(b), nil }

// minimumFieldsSent returns the fields that a write needs whatever its body is. For a POST, these are the required fields.
// A PATCH needs at least one editable field, so if the caller has none, every writable field is returned.
func minimumFieldsSent(root *findings.Part, caller *auth.Caller) bitset.Set {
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

// refuseShortPatterns refuses each included child that is granted only by a pattern for the short path, as a tenant would.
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
