package resource

import (
	"errors"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
)

// Anchor is a reference field that links a record to a root (a claim, account or policy), which becomes the record's parent.
type Anchor struct{ Field, Table string }

// Anchor sets the parent of a new record that has none, using the record's references. For example, a job goes under its policy
// or its account. It returns the name of the reference that it used, or "".
func (r *Resource) Anchor(record domain.Entity) string {
	if r.Loaded == nil || record.Meta().Parent() != (domain.Ref{}) {
		return ""
	}
	return r.takeAnchor(record)
}

// takeAnchor is like Anchor, but also replaces an existing parent if a reference that is earlier in Anchors is set.
func (r *Resource) takeAnchor(record domain.Entity) string {
	for _, anchor := range r.Loaded.Anchors {
		if record.Meta().Parent().Table == anchor.Table {
			return ""
		}
		if target := r.Field(anchor.Field).Get(record).Target; target != nil && target.Table == anchor.Table {
			record.Meta().SetParent(target.Ref)
			return anchor.Field
		}
	}
	return ""
}

// createAnchored returns the same error for an inaccessible parent as for a missing parent, as every reference does.
func (o *Operation) createAnchored(tx *domain.Tx, of *Resource, record domain.Entity) (domain.Entity, error) {
	var taken string
	if o.Start != nil { // the path says what the record is created from, not what its parent is
		taken = of.takeAnchor(record)
	} else {
		taken = of.Anchor(record)
	}
	created, err := of.In(tx.Tables).Put(record)
	switch {
	case !errors.Is(err, domain.ErrNotFound):
		return created, err
	case taken != "":
		return nil, &domain.RuleError{Attribute: taken, Message: "there is no " + taken + " with the id in " + taken, Cause: err}
	}
	var sendable []string
	for _, anchor := range of.Loaded.Anchors {
		if f := o.Sendable(of).Field(anchor.Field); f != nil && !f.Is(field.ReadOnly) {
			sendable = append(sendable, f.Name)
		}
	}
	if len(sendable) == 0 {
		return nil, err
	}
	message := strings.Join(sendable, " or ") + " is required, with an id; " +
		"only services and internal users can create this type of record without that reference"
	return nil, &domain.RuleError{Attribute: sendable[0], Message: message, Cause: err}
}
