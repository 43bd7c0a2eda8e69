package api

import (
	"errors"
	"net/http"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// Explain runs a request through the pipeline as a trial: nothing is kept, logged or recorded.
// It is for package sandbox.
func (a *API) Explain(r *http.Request) trace.Explanation { return a.try(r, (*call).run).Explain() }

func (a *API) try(r *http.Request, run func(*call) error) *explain.Call {
	c, explained := a.begin(nil, r)
	defer a.release(c)
	c.options.Commit.Discard = true
	if r.Body == http.NoBody {
		c.root.source = omittedBody{c}
	}

	err := c.guarded(func() error { return run(c) })
	if c.root.BodyOmitted {
		err = c.excuseOmitted(&c.root, err)
	}
	c.lookBehindBadBody()
	c.conclude(err)
	c.noteWhatWasRelaxed()
	return explained
}

// omittedBody is the body of a trial that gives none. The question is then whether any body could
// pass, so it counts as sending what every body must.
type omittedBody struct{ *call }

func (o omittedBody) Read(expected request.Expected) (request.Body, error) {
	operation := expected.Operation
	o.root.BodyOmitted = operation.TakesBody() && !operation.BodyOptional
	if err := o.checkRequiredReferences(expected); err != nil {
		return request.Body{}, err
	}
	switch operation.Kind {
	case resource.Create:
		return request.Body{Input: o.withRequired(nil, expected)}, nil
	case resource.Search:
		return request.Body{Input: o.oneCriterion(expected)}, nil
	}
	return request.Body{}, nil
}

// checkRequiredReferences refuses a call that every body must give a reference for, where the caller reaches no target.
func (o omittedBody) checkRequiredReferences(expected request.Expected) error {
	kind := expected.Operation.Kind
	if !o.root.BodyOmitted || kind != resource.Create && kind != resource.Action {
		return nil
	}
	for _, f := range expected.Operation.Sendable(expected.Resource).Fields {
		reference, isReference := f.Type.(field.AnyReference)
		if isReference && f.Is(field.Required) && o.api.catalogue.IsStored(reference.To) && !o.reachesAny(reference.To) {
			unmet := problem.Bad(request.AttributesPath+"."+f.Name, "is required, and the caller reaches no %s that it could name", reference.To)
			unmet.Hidden = true
			return unmet
		}
	}
	return nil
}

// withRequired adds each required attribute that was not sent, with no value. Where either of two will do,
// it adds one that the caller may edit.
func (c *call) withRequired(input field.Input, expected request.Expected) field.Input {
	of := expected.Resource
	sent := input.Sent()
	editable := c.roles.FieldAccess(of.Key).Edit
	for _, sendable := range expected.Operation.Sendable(of).Fields {
		f := of.Field(sendable.Name)
		if f == nil || f.Type.Kind() != sendable.Type.Kind() {
			continue
		}
		var other *field.Field
		if f.Instead != "" {
			other = of.Field(f.Instead)
		}
		switch {
		case sent.Has(f.Index), other != nil && sent.Has(other.Index):
		case other != nil && !editable.Has(f.Index) && editable.Has(other.Index):
			input = append(input, field.Attribute{Field: other})
		case other != nil || sendable.Is(field.Required):
			input = append(input, field.Attribute{Field: f})
		}
	}
	return input
}

// oneCriterion picks one that the caller may view, if there is one.
func (o omittedBody) oneCriterion(expected request.Expected) field.Input {
	viewable := o.roles.FieldAccess(expected.Resource.Key).View
	criteria := slices.DeleteFunc(slices.Clone(expected.Operation.Arguments.Fields), func(criterion *field.Field) bool {
		return slices.Contains(expected.Operation.UnservedCriteria, criterion.Name)
	})
	chosen := criteria[0]
	for _, criterion := range criteria {
		if compared, _ := expected.Operation.ComparedWith(criterion, expected.Resource); viewable.Has(compared.Index) {
			chosen = criterion
		}
	}
	return field.Input{{Field: chosen, Value: field.Value{Valid: true}}}
}

// excuseOmitted drops the failure of a rule that missed an attribute, such as the record's policy or claim,
// if the caller could give a good one.
func (c *call) excuseOmitted(p *part, err error) error {
	broken, isRule := errors.AsType[*domain.RuleError](err)
	if !isRule || broken.Attribute == "" || p.body.Input.Get(broken.Attribute).Valid {
		return err
	}
	of := p.Endpoint.Resource
	missed := of.Field(broken.Attribute)
	if missed == nil && !p.Operation.SetsFields() { // an argument, which needs no grant
		p.Stage = trace.FieldsOut
		return nil
	}
	if missed == nil || !c.roles.FieldAccess(of.Key).Edit.Has(missed.Index) || !c.reachesSomeParent(of, missed) {
		broken.Cause = domain.ErrHidden // no body could help
		return broken
	}
	p.Stage = trace.FieldsOut
	return nil
}

// reachesSomeParent reports whether there is a record that a new one of this type could be made on.
func (c *call) reachesSomeParent(of *resource.Resource, missed *field.Field) bool {
	switch reference, isReference := missed.Type.(field.AnyReference); {
	case of.Kind.Table == domain.AccountTable: // it is made on nothing
		return true
	case of.Kind.Table == domain.ClaimTable:
		return c.found.Scope.AnyPolicy || c.reachesAny("Policy")
	case isReference && c.api.catalogue.IsStored(reference.To):
		return c.reachesAny(reference.To)
	}
	return c.reachesAny("Claim")
}

func (c *call) reachesAny(typeName string) bool {
	for range c.api.catalogue.Resource(typeName).In(c.tables).List(domain.Ref{}) {
		return true
	}
	return false
}

// lookBehindBadBody makes the checks of access that a malformed body kept a write from, so that its
// 400 hides no refusal. It tries what was well formed as a part of its own, and keeps nothing.
func (c *call) lookBehindBadBody() {
	root := &c.root
	if !root.body.Correctable || !root.Operation.SetsFields() {
		return
	}
	mended := part{
		Part:     &findings.Part{Method: root.Method, Route: root.Route},
		rawQuery: root.rawQuery,
		source:   mendedBody{c, root.body},
	}
	c.options.Commit.Discard = true
	c.options.UnknownParameters = request.Ignore // any that the root has were let through, and noted
	err := c.guarded(func() error {
		if err := c.admit(&mended); err != nil {
			return err
		}
		return c.inTransaction(func() error { return c.perform(&mended) })
	})
	if root.Operation.Kind == resource.Create {
		err = c.excuseOmitted(&mended, err)
	}
	if err != nil {
		mended.Failure = c.asProblem(&mended, err)
	}
	root.Stage = trace.FieldsIn
	root.Corrected = mended.Part
}

type mendedBody struct {
	call *call
	request.Body
}

func (m mendedBody) Read(expected request.Expected) (request.Body, error) {
	body := request.Body{Input: m.Input, Links: m.Links, Uploaded: m.Uploaded, File: m.File}
	if expected.Operation.Kind == resource.Create {
		body.Input = m.call.withRequired(body.Input, expected)
	}
	return body, nil
}
