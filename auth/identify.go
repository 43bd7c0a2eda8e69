package auth

import (
	"slices"

	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// callerBuilder works out who is calling, from a verified token or a user name. authenticate.go calls it.
// A Party (caller.go) holds the API roles of one service or one user.
// An error always refuses the call: it never falls back to another kind of caller.
type callerBuilder struct {
	*Config
	roles  *role.Set
	caller *Caller
}

func (r *callerBuilder) unauthenticated() {
	var party Party
	party.add(UnauthenticatedRole, r.roles.Get(UnauthenticatedRole))
	r.caller.Kind = Unauthenticated
	r.caller.Strategy = access.None("unauthenticated")
	r.caller.Parties = []Party{party}
}

// tokenHolder identifies a caller who has a token. The strategy that the scopes name decides the kind of caller:
// pc.service is a service, pc_username is an internal user, and any other, such as pc_policyNumbers, is an external user.
// A client that is mapped to a service account acts as that internal user. Any other token with no strategy can access no record.
func (r *callerBuilder) tokenHolder(t *token) error {
	if t.issuer.Anonymous {
		return r.anonymousUser(t)
	}
	strategy, err := r.namedStrategy(t.scopes, StrategyInvalid)
	if err != nil {
		return err
	}
	roles := r.scopeRoles(t.scopes)

	_, isService := strategy.(access.Service)
	account, mapped := t.issuer.ServiceAccounts[t.clientID]
	isMappedClient := mapped && t.registered.Subject == t.clientID
	switch {
	case strategy != nil && !isService:
		claims := t.custom
		if !isMappedClient {
			claims = r.expandedClaims(t, strategy)
		}
		return r.user(strategy, t.registered.Subject, claims, StrategyInvalid)
	case isMappedClient:
		return r.internalUser(ServiceAccount, account)
	case isService:
		r.caller.Kind = StandaloneService
		r.caller.Strategy = strategy
		r.caller.Parties = []Party{roles}
		return nil
	default:
		r.caller.Kind = NoStrategy
		r.caller.Strategy = access.None("default")
		r.caller.Parties = []Party{roles}
		return nil
	}
}

// scopeRoles reads the scopes of the form scp.<application>.<role>.
// SplitScope splits scp.cc.Reader into "scp.", "cc" and ".Reader".
func (r *callerBuilder) scopeRoles(scopes []string) Party {
	var party Party
	for _, scope := range scopes {
		prefix, app, suffix := SplitScope(scope)
		isRoleScope := prefix != ""
		switch {
		case app.Valid() && app != r.App:
			r.caller.Ignored = append(r.caller.Ignored, scope)
		case app == r.App && isRoleScope:
			name := suffix[1:] // without the dot
			party.add(name, r.roles.Get(name))
		}
	}
	return party
}

// anonymousUser reads only the account number from the token, so that no scope or group can give this caller more access.
func (r *callerBuilder) anonymousUser(t *token) error {
	strategy := r.Strategies.Get("accountNumbers")
	claim := r.App.StrategyClaim(strategy.Name())
	numbers, _ := t.custom.texts(claim)
	if len(numbers) != 1 || numbers[0] == "" {
		return refuse(StrategyInvalid, "The claim %s of an anonymous user's token must contain exactly one account number.", claim)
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

// namedStrategy returns the strategy that one of the names selects, or nil if there is none. Two strategies are an error.
func (r *callerBuilder) namedStrategy(names []string, reason Reason) (access.Strategy, error) {
	var found access.Strategy
	foundName := ""
	for _, name := range names {
		strategy := r.strategyOf(name)
		if strategy == nil || name == foundName {
			continue
		}
		if found != nil {
			return nil, refuse(reason, "Two resource access strategies are named, %s and %s. Use only one.",
				min(foundName, name), max(foundName, name))
		}
		found = strategy
		foundName = name
	}
	return found, nil
}

// strategyOf returns the strategy that a name such as pc.service or pc_policyNumbers selects, or nil.
func (r *callerBuilder) strategyOf(name string) access.Strategy {
	prefix, app, suffix := SplitScope(name)
	switch {
	case app != r.App || prefix != "":
		return nil
	case suffix == ".service":
		return access.Service{}
	case suffix[0] == '_':
		return r.Strategies.Get(suffix[1:])
	}
	return nil
}

// user identifies an internal or external user from the claims of a token or a user context.
func (r *callerBuilder) user(strategy access.Strategy, subject string, claims claimSet, reason Reason) error {
	claim := r.App.StrategyClaim(strategy.Name())
	ids, ok := claims.texts(claim)
	switch {
	case !ok || len(ids) == 0 || slices.Contains(ids, ""):
		return refuse(reason, "The claim %s must contain the strategy's IDs: a string or an array of strings, none of them empty.", claim)
	case len(ids) > 1 && strategy.OneID():
		return refuse(reason, "The claim %s must contain exactly one ID, but it has %d.", claim, len(ids))
	case strategy == access.Username{}:
		return r.internalUser(InternalUser, ids[0])
	}
	groups, ok := claims.texts("groups")
	if !ok {
		return refuse(reason, "The claim groups must be an array of strings.")
	}
	r.caller.Kind = ExternalUser
	r.caller.User = subject
	r.caller.Strategy = strategy
	r.caller.IDs = ids
	r.caller.Parties = append(r.caller.Parties, r.groupRoles(groups))
	return nil
}

func (r *callerBuilder) internalUser(kind Kind, username string) error {
	account, exists := r.Accounts[username]
	if !exists {
		return refuse(UserUnknown, "There is no internal user %s. Name one of the server's users.", safetext.Quote(username))
	}
	party := Party{Unrestricted: account.Unrestricted}
	for _, name := range account.Roles {
		party.add(name, r.roles.ForUser(name))
	}
	r.caller.Kind = kind
	r.caller.User = username
	r.caller.Internal = true
	r.caller.Strategy = access.Username{}
	r.caller.IDs = []string{username}
	r.caller.Parties = append(r.caller.Parties, party)
	return nil
}

func (r *callerBuilder) groupRoles(groups []string) Party {
	var party Party
	for _, group := range groups {
		if name, isOurs := r.App.RoleOfGroup(r.Deployment.PlanetClass, group); isOurs {
			party.add(name, r.roles.ForUser(name))
		} else {
			r.caller.Ignored = append(r.caller.Ignored, group)
		}
	}
	return party
}
