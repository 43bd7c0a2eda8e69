// Package strategy_test shows how to add a custom resource access strategy to a server.
package strategy_test

import (
	"net/http"
	"testing"

	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// auditor is a strategy that gives read-only access to all records of some accounts, including sensitive documents.
type auditor struct{}

func (auditor) Name() string { return "auditedAccounts" }
func (auditor) OneID() bool  { return false }

func (auditor) Scope(ids []string, _ *domain.User) domain.Scope {
	return domain.Scope{Keys: domain.Keys(domain.ByAccountNumber, ids...), Sensitive: true, ReadOnly: true}
}

func TestAuditor(t *testing.T) {
	s := sandboxtest.Start(t, func(c *sandbox.Config) {
		c.Strategies = []access.Strategy{auditor{}}
		c.ExternalUsers = []sandbox.ExternalUser{{Username: "ida", Roles: []string{"Adjuster"}, Strategy: "auditedAccounts", IDs: []string{"A-100"}}}
	})
	for _, call := range []struct {
		method, path string
		want         int
	}{
		{http.MethodGet, "/documents/cc:202", http.StatusOK},
		{http.MethodGet, "/claims/cc:105", http.StatusNotFound},
		{http.MethodDelete, "/documents/cc:202", http.StatusForbidden},
	} {
		request, err := http.NewRequestWithContext(t.Context(), call.method, s.URL+call.path, nil)
		if err != nil {
			t.Fatal(err)
		}
		response, err := s.UserClient("ida").Do(request)
		if err != nil {
			t.Fatal(err)
		}
		if response.Body.Close(); response.StatusCode != call.want {
			t.Errorf("%s %s returned %d, want %d", call.method, call.path, response.StatusCode, call.want)
		}
	}
}
