package resource

import (
	"errors"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// ErrOtherRoot is a reference to a child of another root.
var ErrOtherRoot = errors.New("the record belongs to another root")

// MaxLabel bounds a display name, which an answer may repeat for thousands of references.
const MaxLabel = 255

// Aim fills in the table of a reference. Its error starts with a verb, to follow the reference's place.
func (c *Catalogue) Aim(target *field.Target) error {
	if to := c.Resource(target.Type); to != nil && to.canBeReferredTo() {
		target.Table = to.Kind.Table
		return nil
	}
	var names []string
	for _, r := range c.Resources {
		if r.canBeReferredTo() && c.byName[r.Name] == r {
			names = append(names, r.Name)
		}
	}
	return errors.New("has a type that cannot be referred to: " + suggest.Unknown("stored type", target.Type, slices.Values(names)))
}

// IsStored reports whether a reference to a type names a record that this server keeps. It keeps none of
// a type that no call creates, such as a product; and users and producer codes come from the config and the policies.
func (c *Catalogue) IsStored(typeName string) bool {
	r := c.Resource(typeName)
	if r == nil || typeName == "User" || typeName == "ProducerCode" {
		return false
	}
	return r.canBeReferredTo() && (r.InFiles().Loaded == nil || c.created[r.Kind.Table])
}

func (r *Resource) canBeReferredTo() bool { return r.readable && r.Kind.Table != "" }

// CheckTarget demands that a reference in one of the resource's records names a record that tables reaches.
// A child must not be another root's, if the two roots are of one type or the record is a claim's.
func (c *Catalogue) CheckTarget(tables domain.Tables, of *Resource, record domain.Entity, target *field.Target) error {
	to := c.Resource(target.Type)
	if to.insuredNamedBy(tables, of, record, target.ID) != nil {
		return nil
	}
	found, _, err := to.In(tables).Get(target.ID)
	if err != nil || record == nil || found.Meta().Parent() == (domain.Ref{}) {
		return err
	}
	theirs, err := rootOf(tables, target.Table, found)
	if err != nil {
		return err
	}
	ours, err := rootOf(tables, of.Kind.Table, record)
	mustShare := ours.Table == theirs.Table || ours.Table == domain.ClaimTable
	if err == nil && mustShare && ours != theirs {
		return ErrOtherRoot
	}
	return err
}

func rootOf(tables domain.Tables, table string, record domain.Entity) (domain.Ref, error) {
	parent := record.Meta().Parent()
	switch {
	case parent == (domain.Ref{}):
		return domain.Ref{Table: table, ID: record.Meta().ID}, nil
	case IsRoot(parent.Table): // which an activity's owner need not reach
		return parent, nil
	}
	above, _, err := tables.Of(domain.Kind{Table: parent.Table}).Get(parent.ID)
	if err != nil {
		return domain.Ref{}, err
	}
	return rootOf(tables, parent.Table, above)
}

// FindTarget returns what a reference in one of the resource's records names, or nil if the caller cannot access that.
func (c *Catalogue) FindTarget(tables domain.Tables, of *Resource, record domain.Entity, target *field.Target) domain.Entity {
	to := c.Resource(target.Type)
	if insured := to.insuredNamedBy(tables, of, record, target.ID); insured != nil {
		return insured
	}
	found, _, err := to.In(tables).Get(target.ID)
	if err != nil {
		return nil
	}
	return found
}

// DisplayName returns what a reference shows of one of the resource's records: its Label, or else its id.
func (r *Resource) DisplayName(record domain.Entity) string {
	if r.Label != nil {
		if label := r.Label.Get(record); label.Valid {
			return safetext.Clip(label.Text, MaxLabel)
		}
	}
	return record.Meta().ID
}
