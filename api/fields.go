package api

import (
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/api/internal/render"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
)

// readInput reads all that the caller sent, and then holds it against the allowlists.
func (c *call) readInput() (err error) {
	if c.options, err = request.ReadOptions(c.request.Header); err != nil {
		return err
	}
	if c.query, err = query.Parse(c.request.URL.RawQuery, c.Endpoint, c.Operation, c.options.UnknownParameters.Skips()); err != nil {
		return err
	}
	c.noteSkipped(c.options.UnknownParameters, "unknown query parameter ", c.query.Skipped)
	if c.Endpoint.Resource == nil {
		return nil
	}
	if err := c.readBody(); err != nil {
		return err
	}

	c.fields = c.Caller.Fields(c.Endpoint.Resource.Name)
	c.view = c.viewOf(c.Endpoint)
	if c.query.NamedOnly {
		c.view.Unwanted, c.view.Bare = ^c.query.Named, true
	}
	for _, check := range [...]func(*call) error{(*call).checkEditable, (*call).checkCompared, (*call).checkIncludes} {
		if err := check(c); err != nil {
			return err
		}
	}
	return nil
}

func (c *call) readBody() error {
	if !c.Operation.Writes() || c.Operation.Kind == resource.Delete {
		return nil
	}
	if c.trial && c.request.Body == http.NoBody && c.Operation.Kind != resource.Action {
		c.BodyOmitted = true // the question is about access, and not about one body
		return nil
	}
	body, err := request.ReadBody(c.request, c.Endpoint.Resource, c.Operation, c.options.UnknownProperties.Skips())
	if c.input = body.Input; body.Checksum != "" {
		c.options.Checksums = append(c.options.Checksums, body.Checksum)
	}
	c.noteSkipped(c.options.UnknownProperties, "unknown property ", body.Skipped)
	return err
}

func (c *call) noteSkipped(handling request.Handling, kind string, names []string) {
	if handling == request.Log {
		for _, name := range names {
			note(&c.Ignored, kind+name)
		}
	}
}

// viewOf returns how the caller sees an endpoint's records.
func (c *call) viewOf(endpoint *resource.Endpoint) render.View {
	view := render.View{Endpoint: endpoint, Viewable: c.Caller.Fields(endpoint.Resource.Name).View}
	view.Masked = endpoint.Resource.Where(func(f *field.Field) bool { return f.MaskedUnless != "" && !c.Caller.Has(f.MaskedUnless) })
	if c.learning() {
		view.Viewable = endpoint.Resource.All()
	}
	return view
}

func (c *call) checkEditable() error {
	if c.Operation.Kind == resource.Action {
		return nil // its arguments are not fields
	}
	c.Sent = c.input.Sent()
	if c.NotEditable = c.Sent &^ c.fields.Edit; c.NotEditable != 0 {
		if err := c.enforce(c.fieldRefusal(auth.FieldNotEditable, c.NotEditable, "Not editable", "edit")); err != nil {
			return err
		}
	}
	for _, sent := range c.input {
		if sent.Field.Needs == nil || sent.Field.Needs(sent.Value) == "" {
			continue
		}
		permission := sent.Field.Needs(sent.Value)
		if err := c.requireSpecial(permission, auth.PermissionMissing, "This "+sent.Field.Name); err != nil {
			return err
		}
	}
	return nil
}

// checkCompared refuses a filter or sort whose result would reveal what the caller may not view.
func (c *call) checkCompared() error {
	if c.NotViewable = c.query.Compared &^ c.fields.View; c.NotViewable != 0 {
		if err := c.enforce(c.fieldRefusal(auth.FieldNotViewable, c.NotViewable, "Not viewable, so not for a filter or sort", "view")); err != nil {
			return err
		}
	}
	for _, f := range c.Endpoint.Resource.Fields {
		if f.MaskedUnless != "" && c.query.Compared.Has(f.Index) {
			if err := c.requireSpecial(f.MaskedUnless, auth.FieldNotViewable, "A filter or sort on the masked field "+f.Name); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *call) requireSpecial(permission string, reason auth.Reason, subject string) error {
	c.Special = append(c.Special, permission)
	if c.Caller.Has(permission) {
		return nil
	}
	return c.enforce(problem.Refused(reason, "%s needs the special permission %s. Add it to a role's permissions.", subject, permission))
}

func (c *call) fieldRefusal(reason auth.Reason, fields role.FieldSet, cause, list string) *problem.Error {
	of := c.Endpoint.Resource
	names := of.NamesOf(fields)
	refusal := problem.Refused(reason, "%s: %s. Leave them out, or add them to accessibleFields.%s.%s in a role.", cause, strings.Join(names, ", "), of.Name, list)
	for _, name := range names {
		refusal.Details = append(refusal.Details, problem.Detail{
			Message: cause + ": " + name, Properties: map[string]string{"type": of.Name, "field": name},
		})
	}
	return refusal
}

// checkIncludes demands GET on each child endpoint. A list needs it for any claim, so that the
// answer does not depend on which claims are on the page.
func (c *call) checkIncludes() error {
	claimID := ""
	if c.Endpoint.NamesRecord {
		claimID = c.IDs[0]
	}
	for _, child := range c.query.Includes {
		if decision := auth.Authorize(c.Caller, auth.Request{Method: http.MethodGet, Endpoint: child.Path, IDs: []string{claimID}}); !decision.Allowed {
			c.RefusedInclude = child
			if err := c.enforce(explain.EndpointRefusal(decision, c.Caller, http.MethodGet, child)); err != nil {
				return err
			}
		}
		c.answer.Children = append(c.answer.Children, &render.Children{View: c.viewOf(child)})
	}
	return nil
}

func (c *call) renderViewableFields() error {
	c.answer.May, c.answer.Tables = c.may, c.tables
	switch {
	case c.Operation.Kind == resource.Definition:
		definitions, err := c.api.definitions()
		c.answer.Out = append(c.answer.Out, definitions[c.Endpoint.Path]...)
		return err
	case c.Operation.Kind == resource.List:
		c.answer.Collection(&c.view, c.IDs, c.query.Page(c.Endpoint.Resource.List(c.tables, c.parentID())))
	case c.Operation.Kind == resource.Content:
		c.answer.Content(&c.view, c.IDs, c.record)
	case c.record != nil:
		c.answer.Element(&c.view, c.record)
	}
	c.Viewable, c.Masked = c.fields.View, c.view.Masked
	return nil
}
