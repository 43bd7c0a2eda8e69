package auth

import (
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
)

// Kind is the type of a caller. It depends on the credentials that the caller sent.
type Kind string

// The kinds of caller.
const (
	StandaloneService      Kind = "standalone service"
	ServiceWithUserContext Kind = "service with user context"
	ServiceAccount         Kind = "service with account mapping"
	InternalUser           Kind = "internal user"
	BasicUser              Kind = "internal user by Basic"
	ExternalUser           Kind = "external user"
	AnonymousUser          Kind = "anonymous user"
	NoStrategy             Kind = "token with no strategy"
	Unauthenticated        Kind = "unauthenticated caller"
)

// UnauthenticatedRole is the only role of a caller who sends no credentials.
const UnauthenticatedRole = "Unauthenticated"

// anonymousRole is the only role of an AnonymousUser.
const anonymousRole = "anonymous"

// Caller describes who is making a call. The zero Caller has no roles, so it is not allowed to do anything.
type Caller struct {
	Kind Kind
	// Subject and ClientID are the token's sub and cid claims. They are empty unless the token's signature is valid.
	Subject  string
	ClientID string
	// Scopes is the token's scp claim.
	Scopes []string
	// User is the name of the user for whom the call is made. It is empty for a standalone service.
	User string
	// Internal reports whether User is an internal user. An internal user is also the session user.
	Internal bool

	// Parties holds the caller's roles. A call with a user context has two parties, first the service and
	// then the user, and both must allow the call.
	Parties []Party
	// Strategy and IDs decide which records the caller can access.
	Strategy access.Strategy
	IDs      []string
	// Ignored lists the scopes and groups that were ignored because they are for another application or planet class.
	Ignored []string
	// Expanded describes each value that the ExpandTokenPlugin added to the token, such as "PA-1001 to pc_policyNumbers".
	Expanded []string
}

// Party is a service or a user, with its API roles. A party is allowed whatever any of its roles grants.
type Party struct {
	Roles []*role.Role
	// Missing lists the party's role names that have no role file. They grant nothing.
	Missing []string
	// Unrestricted is set for an internal user who passes the endpoint and field checks, whatever the Roles are.
	// Special permissions still come only from the Roles.
	Unrestricted bool
}

func (p *Party) add(name string, found *role.Role) {
	if found == nil {
		p.Missing = append(p.Missing, name)
	} else {
		p.Roles = append(p.Roles, found)
	}
}
