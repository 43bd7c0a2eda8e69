package dryrun

import (
	"errors"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// omittedBody is the body of a dry run that has no body. Such a dry run asks whether any body could be allowed, so omittedBody
// contains only what every body must contain.
type omittedBody struct{ dryRun }

func (o omittedBody) Read(expected request.Expected) (request.Body, error) {
	operation := expected.Operation
	root := &o.call.Findings().Root
	root.BodyOmitted = operation.TakesBody() && !operation.BodyOptional
	if root.BodyOmitted {
		if err := o.checkRequiredReferences(expected); err != nil {
			return request.Body{}, err
		}
	}
	switch operation.Kind {
	case resource.Create:
		return request.Body{Input: o.withRequired(nil, expected)}, nil
	case resource.Update:
		return request.Body{}, o.checkSomeFieldIsEditable(expected.Resource)
	case resource.Search:
		return request.Body{Input: o.oneCriterion(expected)}, nil
	}
	return request.Body{}, nil
}

// checkSomeFieldIsEditable refuses a PATCH if there is no field that the caller could change.
func (d dryRun) checkSomeFieldIsEditable(of *resource.Resource) error {
	unchangeable := field.ReadOnly | field.CreateOnly
	if d.call.Findings().Root.Endpoint.Find != nil { // the first PATCH of a singleton sets its create-only fields
		unchangeable = field.ReadOnly
	}
	editable := d.call.Roles().FieldAccess(of.Key).Edit
	for _, f := range of.Fields {
		isChangeable := !f.Is(unchangeable) && !d.call.StrategyLocks(f)
		if isChangeable && f.CanSendSomeValue(editable) {
			return nil
		}
	}
	return problem.Refused(auth.FieldNotEditable,
		"The caller may not edit any field of %s that a PATCH can change. Add fields to accessibleFields.%[1]s.edit in a role.", of.Name)
}

// ignoreMissingAttribute ignores a business rule's error about a missing attribute, such as the record's policy or claim, if
// the caller would be able to send a valid value.
func (d dryRun) ignoreMissingAttribute(p *findings.Part, sent field.Input, err error) error {
	violation, isRule := errors.AsType[*domain.RuleError](err)
	if !isRule || violation.Attribute == "" || sent.Get(violation.Attribute).Valid {
		return err
	}
	of := p.Endpoint.Resource
	missing := of.Field(violation.Attribute)
	isArgument := missing == nil && !p.Operation.SetsFields() // an argument requires no grant
	isEditable := missing != nil && d.call.Roles().FieldAccess(of.Key).Edit.Has(missing.Index)
	if isArgument || isEditable && d.canAccessSomeParent(of, missing) {
		p.Stage = trace.FieldsOut
		return nil
	}
	violation.Cause = domain.ErrHidden // the call would fail with any body
	return violation
}

// checkRequiredReferences refuses a call whose body requires a reference if the caller cannot access any possible target.
func (d dryRun) checkRequiredReferences(expected request.Expected) error {
	kind := expected.Operation.Kind
	if kind != resource.Create && kind != resource.Action {
		return nil
	}
	for _, f := range expected.Operation.Sendable(expected.Resource).Fields {
		reference, isReference := f.Type.(field.AnyReference)
		if isReference && f.Is(field.Required) && d.catalogue.IsStored(reference.To) && !d.canAccessAny(reference.To) {
			unmet := problem.Bad(request.AttributesPath+"."+f.Name,
				"is required, but the caller cannot access any %s to refer to", reference.To)
			unmet.Hidden = true
			return unmet
		}
	}
	return nil
}

// withRequired adds a placeholder for each required attribute that was not sent.
func (d dryRun) withRequired(input field.Input, expected request.Expected) field.Input {
	of := expected.Resource
	editable := d.call.Roles().FieldAccess(of.Key).Edit
	return of.WithNeeded(input, expected.Operation.Sendable(of), editable)
}

// oneCriterion returns one search criterion, preferring a criterion whose field the caller can view.
func (d dryRun) oneCriterion(expected request.Expected) field.Input {
	viewable := d.call.Roles().FieldAccess(expected.Resource.Key).View
	criteria := slices.DeleteFunc(slices.Clone(expected.Operation.Arguments.Fields), func(criterion *field.Field) bool {
		return slices.Contains(expected.Operation.UnservedCriteria, criterion.Name)
	})
	chosen := criteria[0]
	for _, criterion := range criteria {
		if expected.Operation.SearchesByHolder(criterion) {
			if d.call.CanView(expected.Operation.ByHolder.Holder) {
				chosen = criterion
			}
		} else if compared, _ := expected.Operation.ComparedWith(criterion, expected.Resource); viewable.Has(compared.Index) {
			chosen = criterion
		}
	}
	return field.Input{{Field: chosen, Value: field.Value{Valid: true}}}
}

// canAccessSomeParent reports whether the caller can access a record that could be the parent of a new record of this type.
func (d dryRun) canAccessSomeParent(of *resource.Resource, missing *field.Field) bool {
	switch reference, isReference := missing.Type.(field.AnyReference); {
	case of.Kind.Table == domain.AccountTable: // an account has no parent
		return true
	case of.Kind.Table == domain.ClaimTable:
		return d.call.Findings().Scope.AnyPolicy || d.canAccessAny("Policy")
	case isReference && d.catalogue.IsStored(reference.To):
		return d.canAccessAny(reference.To)
	}
	return d.canAccessAny("Claim")
}

func (d dryRun) canAccessAny(typeName string) bool {
	for range d.catalogue.Resource(typeName).In(d.call.Tables()).List(domain.Ref{}) {
		return true
	}
	return false
}
