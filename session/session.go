// Package session gives every call a session user. The session user is recorded in the audit fields (createUser, updateUser) of the
// records that the call writes. The session user's system permissions and authority limit apply to the call.
//
// An internal user is their own session user. Every other caller gets a proxy user.
package session

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
)

// Manager opens sessions.
type Manager struct {
	Users  *domain.Users
	Plugin RestAuthenticationSourceCreatorPlugin
	Now    func() time.Time
}

// Session is the domain.Actor of one call.
type Session struct {
	user  *domain.User
	proxy Proxy
	now   func() time.Time
}

// Open returns the session for a caller. It returns an error if the plugin names a user that does not exist.
func (m *Manager) Open(caller *auth.Caller) (*Session, error) {
	username := caller.User
	proxy := proxyFor(caller)
	if proxy != "" {
		username = m.Plugin.ProxyUser(proxy, caller)
	}
	user := m.Users.Named(username)
	if user == nil {
		return nil, fmt.Errorf("the session user %q does not exist", username)
	}
	return &Session{user: user, proxy: proxy, now: m.Now}, nil
}

// proxyFor says which kind of proxy user a caller gets. It returns "" for an internal user, who needs none.
func proxyFor(caller *auth.Caller) Proxy {
	if caller.Internal {
		return ""
	}
	switch caller.Kind {
	case auth.StandaloneService, auth.ServiceWithUserContext:
		return ServiceProxy
	case auth.ExternalUser, auth.AnonymousUser:
		return ExternalProxy
	case auth.Unauthenticated:
		return UnauthenticatedProxy
	default:
		return DefaultProxy
	}
}

// User returns the session user.
func (s *Session) User() *domain.User { return s.user }

// Proxy returns the kind of proxy user that the session has, or "" for an internal user's own session.
func (s *Session) Proxy() Proxy { return s.proxy }

// IsProxy reports whether the session user is a proxy user.
func (s *Session) IsProxy() bool { return s.proxy != "" }

// Now returns the time at the precision that the API shows, so that a time copied from a response matches in a filter.
func (s *Session) Now() time.Time { return s.now().UTC().Truncate(time.Millisecond) }

// Stamp sets the audit fields: CreateUser and UpdateUser on a new record, and only UpdateUser on a changed one.
// The store calls it for every write.
func (s *Session) Stamp(record *domain.Record) {
	record.UpdateUser = s.user
	record.UpdateTime = s.Now()
	if record.Version == 1 {
		record.CreateUser = record.UpdateUser
		record.CreateTime = record.UpdateTime
	}
}

// Require returns an error unless the session user has a system permission.
func (s *Session) Require(permission domain.Permission) error {
	if !s.user.Has(permission) {
		return &domain.PermissionError{User: s.user, Permission: permission}
	}
	return nil
}

// Authorize returns an error if a total of payments is over the session user's authority limit.
func (s *Session) Authorize(total decimal.Decimal) error {
	if !s.user.Covers(total) {
		return &domain.AuthorityError{User: s.user}
	}
	return nil
}
