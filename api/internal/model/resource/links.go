package resource

import (
	"errors"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// ErrOtherRoot is the error for a reference to a child of a different root (claim, account or policy).
var ErrOtherRoot = errors.New("the record belongs to another root")

// MaxLabel limits the length of a display name, which a response may repeat for thousands of references.
const MaxLabel = 255

// ResolveTarget fills in the table of a reference. The error message starts with a verb, because it is printed after the reference's path.
func (c *Catalogue) ResolveTarget(target *field.Target) error {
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

// IsStored reports whether a reference to this type points to a record that this server stores. It is false for a type that no
// call creates, such as a product. It is also false for users, which come from the config, and for producer codes, which come
// from the policies.
func (c *Catalogue) IsStored(typeName string) bool {
	r := c.Resource(typeName)
	if r == nil || typeName == "User" || typeName == "ProducerCode" {
		return false
	}
	return r.canBeReferredTo() && (r.InFiles().Loaded == nil || c.created[r.Kind.Table])
}

func (r *Resource) canBeReferredTo() bool { return r.readable && r.Kind.Table != "" }

// CheckTarget checks that a reference in one of the resource's records points to a record that is accessible through tables. If
// the target is a child record, both records must have the same root when the two roots have the same type, or when the
// referring record belongs to a claim.
func (c *Catalogue) CheckTarget(tables domain.Tables, of *Resource, record domain.Entity, target *field.Target) error {
	to := c.Resource(target.Type)
	if to.insuredNamedBy(tables, of, record, target.ID) != nil {
		return nil
	}
	found, _, err := to.In(tables).Get(target.ID)
	if err != nil || record == nil || found.Meta().Parent() == (domain.Ref{}) {
		return err
	}
	targetRoot, err := rootOf(tables, target.Table, found)
	if err != nil {
		return err
	}
	ownRoot, err := rootOf(tables, of.Kind.Table, record)
	mustShare := ownRoot.Table == targetRoot.Table || ownRoot.Table == domain.ClaimTable
	if err == nil && mustShare && ownRoot != targetRoot {
		return ErrOtherRoot
	}
	return err
}

func rootOf(tables domain.Tables, table string, record domain.Entity) (domain.Ref, error) {
	parent := record.Meta().Parent()
	switch {
	case parent == (domain.Ref{}):
		return domain.Ref{Table: table, ID: record.Meta().ID}, nil
	case IsRoot(parent.Table): // not looked up, because an activity's owner may not have access to the root
		return parent, nil
	}
	above, _, err := tables.Of(domain.Kind{Table: parent.Table}).Get(parent.ID)
	if err != nil {
		return domain.Ref{}, err
	}
	return rootOf(tables, parent.Table, above)
}

// FindTarget returns the record that a reference in one of the resource's records points to, or nil if the caller cannot access it.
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

// DisplayName returns the text that a reference shows for one of the resource's records: its Label, or else its id.
func (r *Resource) DisplayName(record domain.Entity) string {
	if r.Label != nil {
		if label := r.Label.Get(record); label.Valid {
			return safetext.Clip(label.Text, MaxLabel)
		}
	}
	return record.Meta().ID
}
