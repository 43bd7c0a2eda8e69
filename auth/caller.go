package auth

import (
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
)

// Kind is the way in which a caller was recognised.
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

// UnauthenticatedRole is the one role of a caller who sends no credentials.
const UnauthenticatedRole = "Unauthenticated"

// anonymousRole is the one role of an AnonymousUser.
const anonymousRole = "anonymous"

// Caller is who is calling. The zero Caller has no role, and so may do nothing.
type Caller struct {
	Kind Kind
	// Subject and ClientID are the token's sub and cid; empty unless its signature verified.
	Subject  string
	ClientID string
	// Scopes is the token's scp.
	Scopes []string
	// User is the person behind the call. It is empty for a standalone service.
	User string
	// Internal reports whether User is an internal user, who is then the session user too.
	Internal bool

	// Parties has the caller's roles. With a user context there are two, the service and then the
	// user, and a call needs both.
	Parties []Party
	// Strategy and IDs decide which records the caller reaches.
	Strategy access.Strategy
	IDs      []string
	// Ignored has the scopes and groups that are for another application or planet class.
	Ignored []string
}

// Party is one holder of roles. Its roles add up.
type Party struct {
	Roles []*role.Role
	// Missing has the names of its roles that have no file, and so grant nothing.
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
