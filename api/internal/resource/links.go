package resource

import (
	"errors"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/hint"
)

// ErrOtherRoot is a reference to a child of another root.
var ErrOtherRoot = errors.New("the record belongs to another root")

// maxLabel bounds a display name, which an answer may repeat for thousands of references.
const maxLabel = 255

// Aim fills in the table of a reference. Its error starts with a verb, to follow the reference's place.
func (c *Catalogue) Aim(target *field.Target) error {
	if to := c.Resource(target.Type); to != nil && to.canBeReferredTo() {
		target.Table = to.Kind.Table
		return nil
	}
	var names []string
	for _, r := range c.Resources {
		if r.canBeReferredTo() {
			names = append(names, r.Name)
		}
	}
	return errors.New("has a type that cannot be referred to: " + hint.Unknown("stored type", target.Type, slices.Values(names)))
}

func (r *Resource) canBeReferredTo() bool { return r.readable && r.Kind.Table != "" }

// CheckTarget demands that a reference in one of the resource's records names a record that tables
// reaches and, if that is a child, one of the same root.
func (c *Catalogue) CheckTarget(tables domain.Tables, of *Resource, record domain.Entity, target *field.Target) error {
	to := c.Resource(target.Type)
	found, _, err := to.In(tables).Get(target.ID)
	if err != nil || found.Meta().Parent() == (domain.Ref{}) {
		return err
	}
	theirs, err := to.rootOf(tables, found)
	if err != nil {
		return err
	}
	ours, err := of.rootOf(tables, record)
	if err == nil && ours != theirs {
		return ErrOtherRoot
	}
	return err
}

func (r *Resource) rootOf(tables domain.Tables, record domain.Entity) (domain.Ref, error) {
	parent := record.Meta().Parent()
	if parent == (domain.Ref{}) {
		return r.Ref(record.Meta().ID), nil
	}
	if r.Parent.Parent == nil {
		return parent, nil
	}
	above, _, err := r.Parent.In(tables).Get(parent.ID)
	if err != nil {
		return domain.Ref{}, err
	}
	return r.Parent.rootOf(tables, above)
}

// DisplayName returns what a reference shows of its target: its Label, or else its id.
// It returns "" if tables does not reach the target.
func (c *Catalogue) DisplayName(tables domain.Tables, target *field.Target) string {
	to := c.Resource(target.Type)
	found, _, err := to.In(tables).Get(target.ID)
	if err != nil {
		return ""
	}
	if to.Label != nil {
		if label := to.Label.Get(found); label.Valid {
			return hint.Clip(label.Text, maxLabel)
		}
	}
	return target.ID
}
