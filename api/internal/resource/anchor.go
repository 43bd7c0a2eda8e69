package resource

import (
	"errors"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

// Anchor is a reference that leads to a root.
type Anchor struct{ Field, Table string }

// Anchor gives a new record that has no parent the one that its references name, as a job has its policy or
// its account. It returns the reference that it took, or "".
func (r *Resource) Anchor(record domain.Entity) string {
	if r.Loaded == nil || record.Meta().Parent() != (domain.Ref{}) {
		return ""
	}
	return r.takeAnchor(record)
}

// takeAnchor also replaces a parent, if a reference that comes before that parent's is given.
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

// createAnchored answers alike for a parent that is hidden and one that is missing, as for any reference.
func (o *Operation) createAnchored(tx *domain.Tx, of *Resource, record domain.Entity) (domain.Entity, error) {
	var taken string
	if o.Start != nil { // its path says where the record comes from, and not where it stands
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
	message := strings.Join(sendable, " or ") + " is required, with an id: only services and internal users create such a record without one"
	return nil, &domain.RuleError{Attribute: sendable[0], Message: message, Cause: err}
}
