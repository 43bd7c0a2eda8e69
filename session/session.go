// Package session gives every call a session user: the one who is stamped on what the call writes,
// and whose system permissions and authority limit apply. Callers who are no internal user get a proxy user.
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

// Open attaches the session user. A plugin that names no existing user fails the call.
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

// User returns the session user.
func (s *Session) User() *domain.User { return s.user }

// Proxy returns which proxy the session user is, or "" for an internal user's own session.
func (s *Session) Proxy() Proxy { return s.proxy }

// IsProxy implements domain.Actor.
func (s *Session) IsProxy() bool { return s.proxy != "" }

// Now returns the time at the precision that the API shows, so that a filter on a shown time matches.
func (s *Session) Now() time.Time { return s.now().UTC().Truncate(time.Millisecond) }

// Stamp sets CreateUser and UpdateUser on a new record, and UpdateUser alone on a changed one.
func (s *Session) Stamp(record *domain.Record) {
	record.UpdateUser = s.user
	record.UpdateTime = s.Now()
	if record.Version == 1 {
		record.CreateUser = record.UpdateUser
		record.CreateTime = record.UpdateTime
	}
}

// Require implements domain.Actor.
func (s *Session) Require(permission domain.Permission) error {
	if !s.user.Has(permission) {
		return &domain.PermissionError{User: s.user, Permission: permission}
	}
	return nil
}

// Authorize implements domain.Actor.
func (s *Session) Authorize(total decimal.Decimal) error {
	if !s.user.Covers(total) {
		return &domain.AuthorityError{User: s.user}
	}
	return nil
}
