package tenant_test

import (
	"fmt"
	"testing"
	"testing/fstest"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

const clerk = `
endpoints:
  - {endpoint: /claim/v1/claims, methods: [GET]}
  - {endpoint: /claim/v1/claims/*, methods: [GET]}
  - {endpoint: /claim/v1/claims/cc:7/notes, methods: [GET]}
  - {endpoint: /documents, methods: [GET]}
  - {endpoint: /boat/v1/boats/*, methods: [GET]}
  - {endpoint: /boat/v1/boats/*/parts, methods: [GET]}
`

func newTenant(t *testing.T, callers tenant.Callers) *tenant.Tenant {
	t.Helper()
	roles, _, err := role.Load(fstest.MapFS{"Claims_Clerk.role.yaml": {Data: []byte(clerk)}}, "", api.Catalogue())
	if err != nil {
		t.Fatal(err)
	}
	return tenant.New(tenant.Description{Callers: callers}, roles)
}

func TestParsePath(t *testing.T) {
	for text, want := range map[string]string{
		"/rest/claim/v1/claims":                         "/claim/v1/claims",
		"/claim/v1/claims?pageSize=1#top":               "/claim/v1/claims",
		"https://gw.example/api/cc/rest/claim/v1/notes": "/claim/v1/notes",
		"/boat/v1/rest/areas":                           "/boat/v1/rest/areas",
		"/gateway/v1/rest/boat/v1/boats":                "/boat/v1/boats",
		"/claim/v1/claims/cc%3A1":                       "/claim/v1/claims/cc:1",
		"claim/v1/claims":                               "an error",
		"/claim/v1/claims/":                             "an error",
		"/claim/v1/claims/a%2Fb":                        "an error",
		"/claim/v1/../admin":                            "an error",
		"/claim/v1/%zz":                                 "an error",
	} {
		path, err := tenant.ParsePath(text)
		got := path.String()
		if err != nil {
			got = "an error"
		}
		if got != want {
			t.Errorf("%s is %s, want %s", text, got, want)
		}
	}
}

func TestCheckEndpoints(t *testing.T) {
	loaded := newTenant(t, tenant.Callers{})
	caller := loaded.RolesOfService([]string{"Claims_Clerk"}).Caller()
	for _, c := range []struct {
		method, path string
		answer       tenant.Answer
		reason       string
	}{
		{"GET", "/rest/claim/v1/claims/cc:1", tenant.Allowed, ""},
		{"HEAD", "/rest/claim/v1/claims/cc:1", tenant.Allowed, ""},
		{"PATCH", "/rest/claim/v1/claims/cc:1", tenant.Refused, "operation_not_allowed"},
		{"GET", "/rest/common/v1/documents", tenant.Refused, "endpoint_not_allowed"}, // a short pattern grants nothing on a tenant
		{"GET", "/rest/claim/v1/claims/cc:7?include=notes", tenant.Allowed, ""},
		{"GET", "/rest/claim/v1/claims/cc:8?include=notes", tenant.Refused, "endpoint_not_allowed"},
		{"GET", "/rest/claim/v1/claims?include=notes", tenant.Refused, "endpoint_not_allowed"}, // a list needs every claim's notes
		{"GET", "/rest/claim/v1/claims/*/notes", tenant.Refused, "endpoint_not_allowed"},
		{"GET", "/rest/boat/v1/boats/17?include=parts", tenant.Allowed, ""},
		{"GET", "/rest/boat/v1/boats/PA-1001?include=parts", tenant.CannotTell, ""},
		{"GET", "/rest/boat/v1/boats/PA-1001?include=sails", tenant.Refused, "endpoint_not_allowed"},
		{"GET", "/boats/17", tenant.CannotTell, ""},
	} {
		path, err := tenant.ParsePath(c.path)
		if err != nil {
			t.Fatal(err)
		}
		if got := loaded.CheckEndpoints(caller, c.method, path); got.Answer != c.answer || got.Reason != c.reason {
			t.Errorf("%s %s is %+v, want %d %q", c.method, c.path, got.Outcome, c.answer, c.reason)
		}
	}
}

func TestRolesOfAClient(t *testing.T) {
	loaded := newTenant(t, tenant.Callers{Users: []tenant.User{{Username: "kim", Roles: []string{"Claims Clerk"}}}})
	for _, c := range []struct {
		client tenant.Client
		want   string
	}{
		{tenant.Client{Roles: []string{"Claims_Clerk"}}, "1 roles, known: true"},
		{tenant.Client{Roles: []string{"Claims_Clerk", "Adjuster"}}, "1 roles, known: false"}, // a sample role does not count
		{tenant.Client{Roles: []string{"Claims Clerk"}}, "0 roles, known: false"},             // only a user's role may have spaces
		{tenant.Client{ServiceAccount: "kim", Roles: []string{"Adjuster"}}, "1 roles, known: true"},
		{tenant.Client{ServiceAccount: "lee", Roles: []string{"Claims_Clerk"}}, "0 roles, known: false"},
	} {
		held := loaded.RolesOfClient(c.client)
		if got := fmt.Sprintf("%d roles, known: %t", len(held.Roles), held.Unknown == ""); got != c.want {
			t.Errorf("%+v has %s, want %s", c.client, got, c.want)
		}
	}
}
