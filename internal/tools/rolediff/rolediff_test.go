package rolediff_test

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/tools/rolediff"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

func folderWith(t *testing.T, text string) string {
	t.Helper()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "Clerk.role.yaml"), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return folder
}

func entry(pattern, methods string) string {
	return "endpoints: [{endpoint: '" + pattern + "', methods: [" + methods + "]}]"
}

func TestADiffComparesWhatRolesAllow(t *testing.T) {
	description := tenant.Description{Sandbox: func() (tenant.Sandbox, error) { return tenant.Sandbox{Roles: &role.Set{}}, nil }}
	for _, c := range []struct{ name, before, after, want string }{
		{"the order of methods", entry("/claim/v1/claims", "GET, POST"), entry("/claim/v1/claims", "POST, GET"), ""},
		{"a new method", entry("/claim/v1/claims", "GET"), entry("/claim/v1/claims", "GET, POST"), "gained endpoint"},
		{"a wildcard for one id", entry("/claim/v1/claims/cc:1", "GET"), entry("/claim/v1/claims/*", "GET"), "gained endpoint"},
		{"one id for a wildcard", entry("/boat/v1/boats/*", "GET"), entry("/boat/v1/boats/7", "GET"), "lost endpoint"},
		{"a field", "accessibleFields: {Claim: {view: [id]}}", "accessibleFields: {Claim: {view: [id, state]}}", "gained view"},
		{"a permission", "permissions: [restunmasktaxid]", "permissions: []", "lost permission"},
	} {
		options := rolediff.Options{OldDir: folderWith(t, c.before), NewDir: folderWith(t, c.after), Logger: slog.New(slog.DiscardHandler)}
		report, err := rolediff.Folders(description, options)
		if err != nil {
			t.Fatal(err)
		}
		var changes []string
		for _, change := range report.Changes {
			changes = append(changes, change.Change+" "+change.Kind)
		}
		if got := strings.Join(changes, ", "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
