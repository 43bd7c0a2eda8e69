package resource

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
)

// TypeField is a field together with its type, for a call on another type that would reveal the field's value.
type TypeField struct {
	Of    *Resource
	Field *field.Field
}

// AccountField returns a field of the Account type that the API serves, because that is the field that roles grant. It returns
// nil if no endpoint added so far returns the field.
func (c *Catalogue) AccountField(name string) *TypeField {
	for _, kind := range []Kind{Read, List} {
		for _, endpoint := range c.Endpoints {
			of := endpoint.Resource
			if !endpoint.Has(kind) || of.Name != "Account" || of.Kind.Table != domain.AccountTable || of.isView() {
				continue
			}
			if f := of.Field(name); f != nil && !f.Is(field.WriteOnly) {
				return &TypeField{Of: of, Field: f}
			}
		}
	}
	return nil
}

// IsViewable reports whether an allowlist for the type grants the field. For a reference, it must also grant the displayName.
func (t *TypeField) IsViewable(viewable role.Allowlist) bool {
	if !viewable.Has(t.Field.Index) {
		return false
	}
	reference, isReference := t.Field.Type.(field.AnyReference)
	if !isReference {
		return true
	}
	name := reference.Members.Field("displayName")
	if name == nil {
		return true
	}
	return !name.Is(field.WriteOnly) && (!name.HasOwnLevel() || viewable.HasNested(t.Field.Index, name.Level()))
}

// HolderSearch is an account search by the holder's name, for a definition whose search results have no field for that name.
type HolderSearch struct {
	// Criteria has the names of the criteria that match words of Name.
	Criteria []string
	Name     *field.Field
	// Holder must be viewable, because the results reveal it.
	Holder *TypeField
}
