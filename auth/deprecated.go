package auth

import (
	"math"

	"github.com/cloudapi/cloudapi/auth/role"
)

// Fields returns the fields that every party may view and edit. It covers only the first 64 fields of the type.
//
// Deprecated: use FieldAccess, which holds any number of fields.
func (c *Caller) Fields(typeName string) role.Fields {
	if len(c.Parties) == 0 {
		return role.Fields{}
	}
	allowed := c.Parties[0].Fields(typeName)
	for _, party := range c.Parties[1:] {
		granted := party.Fields(typeName)
		allowed.View &= granted.View
		allowed.Edit &= granted.Edit
	}
	return allowed
}

// Fields returns the fields that any of the party's roles grants. It covers only the first 64 fields of the type.
//
// Deprecated: use FieldAccess, which holds any number of fields.
func (p Party) Fields(typeName string) role.Fields {
	if p.Unrestricted {
		return role.Fields{View: math.MaxUint64, Edit: math.MaxUint64}
	}
	var allowed role.Fields
	for _, held := range p.Roles {
		granted := held.Fields(typeName)
		allowed.View |= granted.View
		allowed.Edit |= granted.Edit
	}
	return allowed
}
