package api

import (
	"log/slog"
	"net/http/httptest"
	"regexp"
	"testing"
	"testing/fstest"
	"time"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/domain/memstore"
	"github.com/cloudapi/cloudapi/session"
)

// This test walks Gin's route table, so that no new route can be left unprotected, however it is added.
func TestEveryRouteRefusesACallerWithNoRole(t *testing.T) {
	roles, _, err := role.Load(fstest.MapFS{}, "roles", Catalogue())
	if err != nil {
		t.Fatal(err)
	}
	users := domain.NewUsers(&domain.User{Username: "roleless", Permissions: []domain.Permission{domain.IgnoreACL}})
	api, err := New(Config{
		Auth: auth.Config{
			App: auth.PolicyCenter, Roles: func() *role.Set { return roles }, Accounts: map[string]auth.Account{"roleless": {Password: "pw"}},
			Issuers: []auth.Issuer{{URL: "unused", Audience: "unused", Keys: auth.RemoteKeys("")}},
		},
		Sessions: &session.Manager{Users: users, Plugin: session.ProxyUsers{Unauthenticated: "roleless"}, Now: time.Now},
		Store:    memstore.New(users, 1<<20), Logger: slog.New(slog.DiscardHandler),
	})
	if err != nil {
		t.Fatal(err)
	}

	open := regexp.MustCompile(`^(/pc)?/rest/(apis|\w+/v1/openapi\.json)$`)
	guarded := 0
	for _, route := range api.pipeline.Router.Routes() {
		if open.MatchString(route.Path) {
			continue
		}
		guarded++
		for username, want := range map[string]auth.Reason{"roleless": auth.EndpointNotAllowed, "": auth.CredentialsMissing} {
			for _, method := range []string{"GET", "HEAD", "POST", "PATCH", "DELETE", "TRACE"} {
				request := httptest.NewRequest(method, regexp.MustCompile(`:\w+`).ReplaceAllString(route.Path, "cc:1"), nil)
				if username != "" {
					request.SetBasicAuth(username, "pw")
				}
				answer := httptest.NewRecorder()
				api.ServeHTTP(answer, request)
				if reason := answer.Header().Get("X-Sandbox-Reason"); answer.Code != want.Status() || reason != string(want) {
					t.Errorf("%s %s is %d %s, want %s", method, route.Path, answer.Code, reason, want)
				}
			}
		}
	}
	if guarded < len(Catalogue().Endpoints) {
		t.Errorf("only %d routes were walked", guarded)
	}
}
