package tenant

import (
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
)

// Expansion is what token expansion adds to the tokens of one external user.
type Expansion struct {
	Sub string
	// Issuer is empty for the built-in hub.
	Issuer string
	Groups []string
	// IDs has the other claims, such as pc_policyNumbers.
	IDs map[string][]string
	At  Locator
}

// withExpansions adds each expansion to the external user of that name, who is a new subject unless the config lists it.
func (t *Tenant) withExpansions(users []*Subject) []*Subject {
	externals := map[string]*Subject{}
	for _, user := range users {
		if user.IsExternal {
			externals[user.Name] = user
		}
	}
	for _, expansion := range t.Callers.Expansions {
		user := externals[expansion.Sub]
		if user == nil {
			user = &Subject{Kind: UserKind, Name: expansion.Sub, IsExternal: true, SessionUser: t.Callers.Proxies.External}
			user.assign(callerAssignment, expansion.Sub, expansion.At)
			externals[expansion.Sub] = user
			users = append(users, user)
		}
		t.expand(user, expansion)
	}
	return users
}

func (t *Tenant) expand(user *Subject, expansion Expansion) {
	if expansion.Issuer != "" {
		user.assign("issuer", expansion.Issuer, expansion.At, "issuer")
	}
	roleNames := user.RoleNames()
	for _, group := range expansion.Groups {
		name, namesRole := t.roleOfGroup(group)
		if !namesRole {
			user.assign("group", group, expansion.At, "claims", "groups", group)
			continue
		}
		if found := t.Roles.ForUser(name); found != nil {
			name = found.Name
		}
		if !slices.Contains(roleNames, name) {
			roleNames = append(roleNames, name)
			user.assign(roleAssignment, name, expansion.At, "claims", "groups", group)
		}
	}
	user.Held = t.RolesOfUser(User{Roles: roleNames})

	for _, claim := range slices.Sorted(maps.Keys(expansion.IDs)) {
		_, strategy, _ := strings.Cut(claim, "_")
		if strategy != user.Strategy {
			user.assign("strategy", strategy, expansion.At, "claims", claim)
		}
		for _, id := range expansion.IDs[claim] {
			user.assign("id", id, expansion.At, "claims", claim, id)
		}
		if user.Strategy == "" && len(expansion.IDs) == 1 {
			user.Strategy = strategy
			user.Records = recordsOfExternalUser(strategy)
		}
	}
	if user.Strategy == "" {
		user.Strategy = "named by its token"
		user.Records = recordsOfExternalUser(user.Strategy)
	}
}

// roleOfGroup counts a group of any application or planet class, unless the config names one.
func (t *Tenant) roleOfGroup(group string) (name string, namesRole bool) {
	for _, app := range []auth.App{auth.PolicyCenter, auth.ClaimCenter, auth.BillingCenter} {
		name, namesRole = app.RoleOfGroup(t.Deployment.PlanetClass, group)
		if namesRole && (t.App == "" || t.App == app) {
			return name, true
		}
	}
	return "", false
}
