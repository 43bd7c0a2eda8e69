package auth

import (
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/hint"
)

// recognition builds one Caller. A fault ends it; none leads to another kind of caller.
type recognition struct {
	*Config
	roles  *role.Set
	caller *Caller
}

func (r *recognition) unauthenticated() {
	var party Party
	party.add(UnauthenticatedRole, r.roles.Get(UnauthenticatedRole))
	r.caller.Kind, r.caller.Strategy, r.caller.Parties = Unauthenticated, access.None("unauthenticated"), []Party{party}
}

// tokenHolder tells the callers that have a token apart, by the strategy that it names.
func (r *recognition) tokenHolder(t *token) error {
	if t.issuer.Anonymous {
		return r.anonymousUser(t)
	}
	strategy, err := r.namedStrategy(t.scopes, StrategyInvalid)
	if err != nil {
		return err
	}
	var scopeRoles Party
	for _, scope := range t.scopes {
		switch before, app, after := SplitScope(scope); {
		case app.Valid() && app != r.App:
			r.caller.Ignored = append(r.caller.Ignored, scope)
		case app == r.App && before != "":
			scopeRoles.add(after[1:], r.roles.Get(after[1:]))
		}
	}

	isService := strategy == access.Service{}
	account, mapped := t.issuer.ServiceAccounts[t.clientID]
	switch {
	case strategy != nil && !isService:
		return r.user(strategy, t.registered.Subject, t.custom, StrategyInvalid)
	case mapped && t.registered.Subject == t.clientID:
		return r.internalUser(ServiceAccount, account)
	case isService:
		r.caller.Kind, r.caller.Strategy = StandaloneService, strategy
	default:
		r.caller.Kind, r.caller.Strategy = NoStrategy, access.None("default")
	}
	r.caller.Parties = []Party{scopeRoles}
	return nil
}

// anonymousUser reads one account number from a token, and nothing else: no scope or group could widen it.
func (r *recognition) anonymousUser(t *token) error {
	strategy := r.Strategies.Get("accountNumbers")
	claim := r.App.StrategyClaim(strategy.Name())
	numbers, _ := t.custom.texts(claim)
	if len(numbers) != 1 || numbers[0] == "" {
		return refuse(StrategyInvalid, "The claim %s of an anonymous user's token must hold one account number.", claim)
	}
	var party Party
	party.add(anonymousRole, r.roles.Get(anonymousRole))
	r.caller.Kind = AnonymousUser
	r.caller.User = t.registered.Subject
	r.caller.Strategy = strategy
	r.caller.IDs = numbers
	r.caller.Parties = []Party{party}
	return nil
}

// namedStrategy returns the one strategy among names, or nil if there is none.
func (r *recognition) namedStrategy(names []string, fault Reason) (access.Strategy, error) {
	var (
		found     access.Strategy
		foundName string
	)
	for _, name := range names {
		var strategy access.Strategy
		switch before, app, after := SplitScope(name); {
		case app != r.App || before != "":
		case after == ".service":
			strategy = access.Service{}
		case after[0] == '_':
			strategy = r.Strategies.Get(after[1:])
		}
		if strategy == nil || name == foundName {
			continue
		}
		if found != nil {
			return nil, refuse(fault, "Two resource access strategies are named, %s and %s. Name one.", min(foundName, name), max(foundName, name))
		}
		found, foundName = strategy, name
	}
	return found, nil
}

// user recognises an internal or external user from the claims of a token or a user context.
func (r *recognition) user(strategy access.Strategy, subject string, claims claimSet, fault Reason) error {
	claim := r.App.StrategyClaim(strategy.Name())
	ids, ok := claims.texts(claim)
	switch {
	case !ok || len(ids) == 0 || slices.Contains(ids, ""):
		return refuse(fault, "The claim %s must hold the strategy's IDs: a string or an array of strings, none of them empty.", claim)
	case len(ids) > 1 && strategy.OneID():
		return refuse(fault, "The claim %s must hold one ID, and has %d.", claim, len(ids))
	case strategy == access.Username{}:
		return r.internalUser(InternalUser, ids[0])
	}
	groups, ok := claims.texts("groups")
	if !ok {
		return refuse(fault, "The claim groups must be an array of strings.")
	}
	r.caller.Kind, r.caller.User, r.caller.Strategy, r.caller.IDs = ExternalUser, subject, strategy, ids
	r.caller.Parties = append(r.caller.Parties, r.groupRoles(groups))
	return nil
}

func (r *recognition) internalUser(kind Kind, username string) error {
	account, exists := r.Accounts[username]
	if !exists {
		return refuse(UserUnknown, "There is no internal user %s. Name one of the server's users.", hint.Quote(username))
	}
	var party Party
	for _, name := range account.Roles {
		party.add(name, r.roles.ForUser(name))
	}
	r.caller.Kind, r.caller.User, r.caller.Internal = kind, username, true
	r.caller.Strategy, r.caller.IDs = access.Username{}, []string{username}
	r.caller.Parties = append(r.caller.Parties, party)
	return nil
}

// groupRoles reads the groups of the form gwa.<planet class>.<application>.<role>.
func (r *recognition) groupRoles(groups []string) Party {
	var party Party
	for _, group := range groups {
		parts := strings.SplitN(group, ".", 4)
		if len(parts) < 4 || parts[0] != "gwa" || parts[1] == "" || App(parts[2]) != r.App ||
			r.Deployment.PlanetClass != "" && parts[1] != r.Deployment.PlanetClass {
			r.caller.Ignored = append(r.caller.Ignored, group)
			continue
		}
		party.add(parts[3], r.roles.ForUser(parts[3]))
	}
	return party
}
