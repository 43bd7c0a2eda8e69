package auth

import (
	"maps"
	"slices"

	"github.com/cloudapi/cloudapi/auth/access"
)

// ExpandTokenPlugin is this project's form of a tenant's IExpandTokenPlugin. It returns values to add to an external user's
// verified token, by claim name, or nil. Only groups and the claim of the token's strategy, such as pc_policyNumbers, are read.
//
// It is called for every request, and must be safe for concurrent use. Its result is neither changed nor cached.
type ExpandTokenPlugin func(issuer, subject string) map[string][]string

// expandedClaims returns a token's claims with the plugin's values. It changes only a copy, because the cache shares the token.
func (r *callerBuilder) expandedClaims(t *token, strategy access.Strategy) claimSet {
	isInternalUser := strategy == access.Username{}
	if r.ExpandToken == nil || isInternalUser {
		return t.custom
	}
	additions := r.ExpandToken(t.registered.Issuer, t.registered.Subject)
	if len(additions) == 0 {
		return t.custom
	}
	expanded := claimSet{}
	maps.Copy(expanded, t.custom)
	for _, name := range []string{"groups", r.App.StrategyClaim(strategy.Name())} {
		values, isValid := t.custom.texts(name) // texts returns a new slice
		if !isValid {
			continue // the plugin cannot repair a malformed claim
		}
		for _, value := range additions[name] {
			if !slices.Contains(values, value) {
				values = append(values, value)
				r.caller.Expanded = append(r.caller.Expanded, value+" to "+name)
			}
		}
		expanded[name] = values
	}
	return expanded
}
