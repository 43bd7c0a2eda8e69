// Package auth decides who is calling, and what their roles allow. An Authenticator turns a request's
// headers into a Caller; Authorize turns a Caller and a Request into a Decision. The package uses no
// web framework, so it can guard any net/http service.
package auth

import (
	"net/http"

	"github.com/cloudapi/cloudapi/auth/role"
)

// Request describes a call by the route that the router matched. Roles are checked against the route instead
// of the URL's text, so the router and the roles cannot interpret a URL differently.
type Request struct {
	Method string
	// Endpoint is the route's role.Endpoint.Path, and IDs are the values of its parameters.
	Endpoint string
	IDs      []string
}

// Decision is the result of Authorize. The zero Decision denies the call.
type Decision struct {
	Allowed bool
	Reason  Reason // empty if allowed
	// Verdicts has one entry for each of the caller's Parties.
	Verdicts []Verdict
}

// Verdict is the result for one party.
type Verdict struct {
	Allowed bool
	// Entry is the role entry that grants the call. If the call is not Allowed, it is an entry that
	// matches the path but does not list the method. It may be nil.
	Entry *role.Entry
	// ByAlias is set if the call is granted only by a pattern for an alias of the endpoint, such as its short path.
	ByAlias bool
	// Unrestricted is set if the call is allowed because the party is unrestricted. Entry is then nil.
	Unrestricted bool
}

// Authorize decides whether the caller's roles allow the endpoint and method. It has no side effects, so it
// can also be used to choose the links of a response and to explain a decision.
func Authorize(caller *Caller, request Request) Decision {
	if request.Method == http.MethodHead {
		request.Method = http.MethodGet
	}
	decision := Decision{Verdicts: make([]Verdict, len(caller.Parties))}
	// A party is one holder of roles: a service, or a user. A service with a user context has both, and both must agree.
	allowed := len(caller.Parties) > 0
	pathGranted := allowed
	for i, party := range caller.Parties {
		verdict := party.verdict(request)
		decision.Verdicts[i] = verdict
		if !verdict.Allowed {
			allowed = false
		}
		if !verdict.Allowed && verdict.Entry == nil {
			pathGranted = false
		}
	}
	switch {
	case allowed:
		decision.Allowed = true
	case caller.Kind == Unauthenticated:
		decision.Reason = CredentialsMissing
	case pathGranted:
		decision.Reason = OperationNotAllowed
	default:
		decision.Reason = EndpointNotAllowed
	}
	return decision
}

func (p Party) verdict(request Request) Verdict {
	if p.Unrestricted {
		return Verdict{Allowed: true, Unrestricted: true}
	}
	for _, held := range p.Roles {
		if entry := held.MatchWithoutAliases(request.Method, request.Endpoint, request.IDs); entry != nil {
			return Verdict{Allowed: true, Entry: entry}
		}
	}
	var nearest Verdict
	for _, held := range p.Roles {
		entry, grants := held.Match(request.Method, request.Endpoint, request.IDs)
		if grants {
			return Verdict{Allowed: true, Entry: entry, ByAlias: true}
		}
		if nearest.Entry == nil {
			nearest.Entry = entry
		}
	}
	return nearest
}

// FieldAccess returns the fields of a type that every party may view and edit.
func (c *Caller) FieldAccess(typeName string) role.FieldAccess {
	if len(c.Parties) == 0 {
		return role.FieldAccess{}
	}
	allowed := c.Parties[0].FieldAccess(typeName)
	for _, party := range c.Parties[1:] {
		allowed = allowed.Intersect(party.FieldAccess(typeName))
	}
	return allowed
}

// FieldAccess returns the fields of a type that any of the party's roles grants. An unrestricted party has them all.
func (p Party) FieldAccess(typeName string) role.FieldAccess {
	if p.Unrestricted {
		return role.AllFields()
	}
	if len(p.Roles) == 0 {
		return role.FieldAccess{}
	}
	granted := p.Roles[0].FieldAccess(typeName)
	for _, held := range p.Roles[1:] {
		granted = granted.Union(held.FieldAccess(typeName))
	}
	return granted
}

// Has reports whether every party has a special permission. Special permissions come from API role
// files. They differ from system permissions, which belong to the session user.
func (c *Caller) Has(permission string) bool {
	for _, party := range c.Parties {
		if !party.Has(permission) {
			return false
		}
	}
	return len(c.Parties) > 0
}

// Has reports whether any of the party's roles has a special permission.
func (p Party) Has(permission string) bool {
	for _, held := range p.Roles {
		if held.Has(permission) {
			return true
		}
	}
	return false
}
