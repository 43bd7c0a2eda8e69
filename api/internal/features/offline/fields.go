package offline

import (
	"errors"
	"log/slog"
	"net/http"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// CheckFields checks a request's query and body against a caller's roles, with the pipeline's own parser and field rules.
func (m Model) CheckFields(r *http.Request, caller *auth.Caller) offlineapi.Fields {
	withoutStore := &pipeline.Pipeline{
		Catalogue: m.catalogue, Router: m.router, Budget: request.NewBudget(), Logger: slog.New(slog.DiscardHandler),
	}
	result := &explain.Call{Server: &explain.Server{Catalogue: m.catalogue}}
	call := withoutStore.Begin(nil, r, m.router.Find(r.URL), &result.Found)
	defer call.Release()

	root := &result.Found.Root
	hasBody := r.Body != http.NoBody
	isComposite := root.Endpoint != nil && slices.ContainsFunc(root.Endpoint.Operations, (*resource.Operation).HasParts)
	switch {
	case isComposite && hasBody && root.Endpoint.Operation(root.Method) != nil:
		return m.readComposite(call, caller)
	case isComposite:
		return notChecked("Each request of a composite or a batch is a separate call. Pass the body to check them.")
	case root.Endpoint == nil || !root.Endpoint.Loaded && !m.TrustsBuiltInTypes:
		return notChecked("No loaded definition has this path, and a tenant's type names differ from the built-in ones. " +
			"Load the tenant's API definitions with --definitions.")
	case root.Endpoint.Operation(root.Method) == nil:
		return notChecked("The API definition has this path, but not this method, so expect a 405.")
	case root.Endpoint.Resource == nil:
		return notChecked("The API definition has no resource type for this path.")
	}
	return checkFields(call, result, caller, hasBody)
}

func notChecked(cause string) offlineapi.Fields {
	return offlineapi.Fields{Explanation: trace.Explanation{Message: cause}}
}

func invalid(err error) offlineapi.Fields {
	fields := notChecked("The request does not match the API definition: " + err.Error())
	fields.CannotTell = true
	return fields
}

func (m Model) readComposite(call *pipeline.Call, caller *auth.Caller) offlineapi.Fields {
	if _, err := call.ReadNeeds(caller); err != nil {
		return invalid(err)
	}
	parts, err := m.compositeParts(call.Body())
	if root := &call.Findings().Root; root.Operation.Kind == resource.Batch {
		parts, err = m.batchParts(call.Body(), root.Endpoint.BasePath)
	}
	if err != nil {
		return invalid(err)
	}
	step := trace.Step{Stage: trace.FieldsIn, Outcome: trace.Passed, Details: []string{"Each part of the body is a separate call."}}
	return offlineapi.Fields{Explanation: trace.Explanation{Allowed: true, Steps: []trace.Step{step}}, Parts: parts}
}

func checkFields(call *pipeline.Call, result *explain.Call, caller *auth.Caller, hasBody bool) offlineapi.Fields {
	root := &result.Found.Root
	if !hasBody {
		call.ReplaceBody(replacementBody{caller: caller})
		root.BodyOmitted = true
	}
	needs, err := call.ReadNeeds(caller)
	bodyError := ""
	if sent := call.Body(); err != nil && sent.Correctable && root.Operation.SetsFields() {
		bodyError = err.Error()
		call.ReplaceBody(replacementBody{valid: request.Body{Input: sent.Input, Declared: sent.Declared}, caller: caller})
		needs, err = call.ReadNeeds(caller)
	}
	if err != nil {
		return invalid(err)
	}
	if root.Operation.Kind == resource.Update && (!hasBody || bodyError != "") {
		needs.Sent = needs.Sent.Union(writableIfNoneIsEditable(root.Endpoint.Resource, caller))
	}
	root.Needs = needs
	root.Fields = pipeline.AuthorizeFields(caller, root.Route, needs)
	refuseShortPatterns(root)
	root.Stage = trace.FieldsOut

	of := root.Endpoint.Resource
	fields := offlineapi.Fields{Explanation: result.ExplainFields(), Type: of.Key, BodyError: bodyError, Omitted: result.OmittedFields()}
	fields.Omitted = append(fields.Omitted, call.OmittedInChildren()...)
	fields.Missing = *result.MissingGrants()
	fields.NeedPermission = of.NamesWhere(func(f *field.Field) bool { return f.Needs != nil })
	if !fields.Allowed {
		return fields
	}
	if root.Operation.Kind == resource.Unserved {
		return notChecked("This server cannot read every input of this operation.")
	}
	if entries := call.Body().Included; len(entries) > 0 {
		// An entry with an unknown path is reported when that part is checked.
		if err := call.CheckEntries(); err != nil && !isNotFound(err) {
			return invalid(err)
		}
		fields.Parts = includedParts(entries)
	}
	return fields
}

func isNotFound(err error) bool {
	failure, isProblem := errors.AsType[*problem.Error](err)
	return isProblem && failure.Status == http.StatusNotFound
}

// replacementBody is used when no body was given, or when the body is invalid. It has the valid attributes, and those that every
// body needs.
type replacementBody struct {
	valid  request.Body
	caller *auth.Caller
}

func (b replacementBody) Read(expected request.Expected) (request.Body, error) {
	body := b.valid
	if expected.Operation.Kind == resource.Create {
		of := expected.Resource
		editable := b.caller.FieldAccess(of.Key).Edit
		body.Input = of.WithNeeded(body.Input, expected.Operation.Sendable(of), editable)
	}
	return body, nil
}

// writableIfNoneIsEditable returns the fields that a PATCH can change, if the caller can edit none of them. A PATCH needs at least one.
func writableIfNoneIsEditable(of *resource.Resource, caller *auth.Caller) bitset.Set {
	writable := of.Where(func(f *field.Field) bool { return !f.Is(field.ReadOnly | field.CreateOnly) })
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
