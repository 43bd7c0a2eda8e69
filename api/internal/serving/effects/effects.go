// Package effects runs the effects that a user declares in the config: values that a write sets, such as a new record's
// number, and values that it requires, such as a state. They simulate a tenant's business rules on loaded routes.
//
// compile.go checks the effects at startup. The pipeline's rules stage runs them, after the access checks and inside the transaction.
package effects

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// Effects contains all the effects of one server. A nil Effects is empty.
type Effects map[operationKey][]*Effect

type operationKey struct {
	endpoint *resource.Endpoint
	method   string
}

// Effect is one effect, as it applies to one operation.
type Effect struct {
	Name string
	// ids has, for each id in the path, the one value that the effect's pattern allows, or "" for any.
	ids          []string
	assignments  []assignment
	requirements []requirement
	// sequence names the effect's counter in the store. It is "" if no value has {sequence}.
	sequence  string
	catalogue *resource.Catalogue
	users     *domain.Users
}

// attribute is a field, with the resource type whose grants decide who may view it.
type attribute struct {
	of    *resource.Resource
	field *field.Field
}

type requirement struct {
	attribute
	allowed []field.Value
}

// Link is a reference that an effect has set, and whose target has not been checked yet.
type Link struct {
	*field.Target
	Attribute string
}

// For returns the effects of a call, in the order of the config.
func (e Effects) For(endpoint *resource.Endpoint, method string, ids []string) []*Effect {
	var matching []*Effect
	for _, effect := range e[operationKey{endpoint, method}] {
		if pathpattern.Allows(effect.ids, ids) {
			matching = append(matching, effect)
		}
	}
	return matching
}

// Check returns a 400 for the first requirement that a stored record does not meet, or nil.
// viewerFor returns the caller's view of a resource type.
func (e *Effect) Check(record domain.Entity, viewerFor func(*resource.Resource) field.Viewer) *problem.Error {
	for _, required := range e.requirements {
		stored := required.field.Get(record)
		isStored := func(allowed field.Value) bool { return field.Equal(required.field, stored, allowed) }
		if !slices.ContainsFunc(required.allowed, isStored) {
			return required.refusal(stored, viewerFor(required.of))
		}
	}
	return nil
}

// refusal shows the values only to a caller who can view the field unmasked.
func (r requirement) refusal(stored field.Value, viewer field.Viewer) *problem.Error {
	message := "This call is not allowed for the record's current " + r.field.Name + "."
	isMasked := r.field.MaskedUnless != "" && !viewer.Caller.Has(r.field.MaskedUnless)
	if viewer.CanView(r.field) && !isMasked {
		var allowed []string
		for _, value := range r.allowed {
			allowed = append(allowed, r.describe(viewer.View(r.field, value)))
		}
		message += fmt.Sprintf(" It is %s, and must be %s.", r.describe(viewer.View(r.field, stored)), strings.Join(allowed, " or "))
	}
	refusal := problem.New(http.StatusBadRequest, problem.BadInput, "%s", message)
	refusal.Details = []problem.Detail{{Message: message, Properties: map[string]string{"type": r.of.Name, "field": r.field.Name}}}
	return refusal
}

func (r requirement) describe(visible field.Value) string {
	if visible.Valid && !visible.Wrapped && r.field.Type.Kind() == field.TypekeyKind {
		return safetext.Quote(visible.Text)
	}
	return safetext.Clip(string(r.field.AppendJSON(nil, visible)), 200)
}

// Apply sets the effect's values on a record that is about to be stored. If a placeholder makes a value invalid, the error is
// a *problem.Error.
func (e *Effect) Apply(tx *domain.Tx, record domain.Entity, now time.Time) ([]Link, error) {
	values := placeholders{now: now}
	if e.sequence != "" {
		var err error
		if values.sequence, err = tx.NextInSequence(e.sequence); err != nil {
			return nil, err
		}
	}
	var links []Link
	for _, assigned := range e.assignments {
		value, targets, err := e.decode(assigned, values)
		if err != nil {
			// The cause is left out, because it has the value, which the caller may not be allowed to view.
			return nil, problem.New(http.StatusBadRequest, problem.BadInput,
				"The server's config has an effect (%s) whose value for %s is not valid with the current {sequence} or {now}. "+
					"Correct the effect, or reset the server.", e.Name, assigned.field.Name)
		}
		assigned.field.Set(record, value)
		for _, target := range targets {
			links = append(links, Link{Target: target.Target, Attribute: assigned.field.Name})
		}
	}
	return links, nil
}

// Describe lists the fields that the effect requires and sets, without their values.
func (e *Effect) Describe() string {
	var actions []string
	for _, required := range e.requirements {
		actions = append(actions, "requires "+required.field.Name)
	}
	for _, assigned := range e.assignments {
		actions = append(actions, "sets "+assigned.field.Name)
	}
	return e.Name + " " + strings.Join(actions, ", ")
}
