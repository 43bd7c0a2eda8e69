package session_test

import (
	"errors"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/session"
)

func newManager() *session.Manager {
	return &session.Manager{
		Users: domain.NewUsers(
			&domain.User{Username: "ann", Permissions: []domain.Permission{domain.OwnActivities}, PaymentLimit: new(decimal.NewFromInt(500))},
			&domain.User{Username: "serviceuser", Permissions: []domain.Permission{domain.CreatePayments}, PaymentLimit: new(decimal.NewFromInt(1000))},
			&domain.User{Username: "extuser"},
			&domain.User{Username: "uauser"},
			&domain.User{Username: "defaultuser"},
		),
		Plugin: session.ProxyUsers{Service: "serviceuser", External: "extuser", Unauthenticated: "uauser", Default: "defaultuser"},
		Now:    time.Now,
	}
}

var (
	service = auth.Caller{Kind: auth.StandaloneService}
	ann     = auth.Caller{Kind: auth.InternalUser, User: "ann", Internal: true}
	ray     = auth.Caller{Kind: auth.ExternalUser, User: "ray"}
)

func open(t *testing.T, manager *session.Manager, caller auth.Caller) *session.Session {
	t.Helper()
	s, err := manager.Open(&caller)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestCallersWhoAreNotInternalUsersGetAProxyUser(t *testing.T) {
	for _, tt := range []struct {
		name      string
		caller    auth.Caller
		wantProxy session.Proxy
		wantUser  string
	}{
		{"standalone service", service, session.ServiceProxy, "serviceuser"},
		{"service for an external user", auth.Caller{Kind: auth.ServiceWithUserContext, User: "ray"}, session.ServiceProxy, "serviceuser"},
		{"external user", ray, session.ExternalProxy, "extuser"},
		{"external user with an internal user's name", auth.Caller{Kind: auth.ExternalUser, User: "ann"}, session.ExternalProxy, "extuser"},
		{"anonymous user", auth.Caller{Kind: auth.AnonymousUser}, session.ExternalProxy, "extuser"},
		{"no credentials", auth.Caller{Kind: auth.Unauthenticated}, session.UnauthenticatedProxy, "uauser"},
		{"token with no strategy", auth.Caller{Kind: auth.NoStrategy}, session.DefaultProxy, "defaultuser"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			s := open(t, newManager(), tt.caller)
			equal(t, "the session user", s.User().Username, tt.wantUser)
			equal(t, "Proxy", s.Proxy(), tt.wantProxy)
			equal(t, "IsProxy", s.IsProxy(), true)
		})
	}
}

func TestInternalUsersGetNoProxyUser(t *testing.T) {
	for _, kind := range []auth.Kind{auth.InternalUser, auth.BasicUser, auth.ServiceAccount, auth.ServiceWithUserContext} {
		t.Run(string(kind), func(t *testing.T) {
			s := open(t, newManager(), auth.Caller{Kind: kind, User: "ann", Internal: true})
			equal(t, "the session user", s.User().Username, "ann")
			equal(t, "Proxy", s.Proxy(), "")
			equal(t, "IsProxy", s.IsProxy(), false)
		})
	}
}

func TestOpenFailsIfThePluginNamesAnUnknownUser(t *testing.T) {
	for username, want := range map[string]string{
		"ghost": `the session user "ghost" does not exist`,
		"":      `the session user "" does not exist`,
	} {
		manager := newManager()
		manager.Plugin = session.ProxyUsers{Service: username, Default: "defaultuser"} // Default is not a fallback
		if _, err := manager.Open(&service); err == nil || err.Error() != want {
			t.Errorf("the error is %v, want %s", err, want)
		}
	}
}

func TestAuditFields(t *testing.T) {
	created := time.Date(2025, time.March, 1, 9, 0, 0, 0, time.UTC)
	updated := created.Add(time.Hour)
	manager := newManager()
	var record domain.Record
	for _, step := range []struct {
		name           string
		caller         auth.Caller
		at             time.Time
		wantUpdateUser string
	}{
		{"create", service, created, "serviceuser"},
		{"update", ann, updated, "ann"},
	} {
		manager.Now = func() time.Time { return step.at }
		record.Version++ // as the store does before each write
		open(t, manager, step.caller).Stamp(&record)

		equal(t, step.name+": createUser", record.CreateUser.Username, "serviceuser")
		equal(t, step.name+": createTime", record.CreateTime, created)
		equal(t, step.name+": updateUser", record.UpdateUser.Username, step.wantUpdateUser)
		equal(t, step.name+": updateTime", record.UpdateTime, step.at)
	}
}

func TestTimesAreInUTCAndWholeMilliseconds(t *testing.T) {
	manager := newManager()
	manager.Now = func() time.Time {
		return time.Date(2025, time.March, 1, 9, 0, 0, 123999999, time.FixedZone("CET", 3600))
	}
	equal(t, "Now", open(t, manager, ann).Now().Format(time.RFC3339Nano), "2025-03-01T08:00:00.123Z")
}

func TestRequireChecksThePermissionsOfTheSessionUser(t *testing.T) {
	for _, tt := range []struct {
		name       string
		caller     auth.Caller
		permission domain.Permission
		allowed    bool
	}{
		{"a service has its proxy user's permission", service, domain.CreatePayments, true},
		{"a service has no other permission", service, domain.OwnActivities, false},
		{"an internal user has her own permission", ann, domain.OwnActivities, true},
		{"an internal user has no other permission", ann, domain.CreatePayments, false},
	} {
		t.Run(tt.name, func(t *testing.T) {
			s := open(t, newManager(), tt.caller)
			err := s.Require(tt.permission)
			equal(t, "allowed", err == nil, tt.allowed)
			if refusal, ok := errors.AsType[*domain.PermissionError](err); ok {
				equal(t, "the error", *refusal, domain.PermissionError{User: s.User(), Permission: tt.permission})
			} else if err != nil {
				t.Errorf("the error is a %T, want a *domain.PermissionError", err)
			}
		})
	}
}

// The limits are 1000 for serviceuser and 500 for ann. extuser has none.
func TestAuthorizeChecksTheAuthorityLimitOfTheSessionUser(t *testing.T) {
	for _, tt := range []struct {
		name    string
		caller  auth.Caller
		total   string
		allowed bool
	}{
		{"a service at its proxy user's limit", service, "1000.00", true},
		{"a service one cent over", service, "1000.01", false},
		{"an internal user at her own limit", ann, "500.00", true},
		{"an internal user one cent over", ann, "500.01", false},
		{"no limit means no authority", ray, "0", false},
	} {
		t.Run(tt.name, func(t *testing.T) {
			err := open(t, newManager(), tt.caller).Authorize(decimal.RequireFromString(tt.total))
			_, isAuthorityError := errors.AsType[*domain.AuthorityError](err)
			equal(t, "allowed", err == nil, tt.allowed)
			equal(t, "refused with an AuthorityError", isAuthorityError, !tt.allowed)
		})
	}
}
