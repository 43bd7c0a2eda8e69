package tenant

import (
	"slices"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
)

// FieldGrants returns, for each of the caller's parties, the first role file line that grants the right to the field at index. It returns
// nil if the caller does not have that right.
func FieldGrants(caller *auth.Caller, t role.Type, index int, right role.Right) []string {
	if !caller.FieldAccess(t.Key).For(right).Has(index) {
		return nil
	}
	var places []string
	for _, party := range caller.Parties {
		places = append(places, firstPlace(party, t, index, right))
	}
	return places
}

func firstPlace(party auth.Party, t role.Type, index int, right role.Right) string {
	if party.Unrestricted {
		return "the user's unrestricted setting"
	}
	for _, held := range party.Roles {
		for _, grant := range held.Grants {
			if grant.Right == right && grant.Of(t).Has(index) {
				return grant.Place()
			}
		}
	}
	return ""
}

// viewsEveryField reports whether each of the caller's parties can view every field of every type, even of a type that is not known.
func viewsEveryField(caller *auth.Caller) bool {
	for _, party := range caller.Parties {
		if !party.Unrestricted && !slices.ContainsFunc(party.Roles, grantsEveryField) {
			return false
		}
	}
	return true
}

func grantsEveryField(held *role.Role) bool {
	for _, grant := range held.Grants {
		if grant.Right == role.View && grant.Type == "*" && grant.Item == "*" {
			return true
		}
	}
	return false
}

// isAnyMasked reports whether some known type has a field with one of these names that is masked for the caller.
func (t *Tenant) isAnyMasked(caller *auth.Caller, names []string) bool {
	for _, known := range t.Catalogue.Types {
		for _, field := range known.Fields {
			if field.MaskedUnless != "" && slices.Contains(names, field.Name) && !caller.Has(field.MaskedUnless) {
				return true
			}
		}
	}
	return false
}

// holdsUneditableValue reports whether a field can contain a nested value whose security level the caller may not edit.
func (t *Tenant) holdsUneditableValue(caller *auth.Caller, typeKey, name string) bool {
	typeIndex := slices.IndexFunc(t.Catalogue.Types, func(known role.Type) bool { return known.Key == typeKey })
	if typeIndex < 0 {
		return false
	}
	editable := caller.FieldAccess(typeKey).Edit
	for i, field := range t.Catalogue.Types[typeIndex].Fields {
		for level, isHeld := range field.Holds {
			if field.Name == name && isHeld && !editable.HasNested(i, role.Level(level)) {
				return true
			}
		}
	}
	return false
}
