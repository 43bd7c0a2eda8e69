package tenant

import (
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
