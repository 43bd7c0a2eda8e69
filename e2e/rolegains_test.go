package e2e

import (
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
)

func TestAGrantThatMovesToEveryTypeIsAGain(t *testing.T) {
	t.Parallel()
	for _, right := range []string{"view", "edit"} {
		grant := "{" + right + ": [taxId]}"
		named := map[string]string{"r": "accessibleFields: {ClaimContact: " + grant + ", AccountContact: " + grant + "}"}
		every := map[string]string{"r": `accessibleFields: {"*": ` + grant + "}"}
		equal(t, "widened", changesOf(t, sandbox.Config{}, named, every), []string{"r gained " + right + " *.taxId"})
		equal(t, "narrowed", changesOf(t, sandbox.Config{}, every, named), []string{"r lost " + right + " *.taxId"})
		equal(t, "unchanged", len(changesOf(t, sandbox.Config{}, every, every)), 0)
	}
}

func TestRolesDiffFollowsAUsersRoleNameToItsFile(t *testing.T) {
	t.Parallel()
	narrow, wide := getting("/a"), getting("/a", "/b")
	for _, spaced := range []string{"A B C", "A B_C"} {
		both := map[string]string{"A_B_C": narrow, spaced: wide}
		equal(t, "the narrow file is deleted", changesOf(t, sandbox.Config{}, both, map[string]string{spaced: wide}),
			[]string{spaced + " gained endpoint GET /b", "A_B_C lost endpoint GET /a"})
	}
	equal(t, "a change is reported once", changesOf(t, sandbox.Config{}, map[string]string{"A B": narrow}, map[string]string{"A B": wide}),
		[]string{"A B gained endpoint GET /b"})
}

func TestWritingARefusedShortPatternInFullIsAGain(t *testing.T) {
	t.Parallel()
	short := map[string]string{"r": getting("/claims")}
	full := map[string]string{"r": getting("/claim/v1/claims")}
	equal(t, "refused", changesOf(t, sandbox.Config{Refuse: []string{"short_pattern"}}, short, full),
		[]string{"r gained endpoint GET /claim/v1/claims"})
	equal(t, "not refused", len(changesOf(t, sandbox.Config{}, short, full)), 0)
}

func TestRolesDiffSeesAnEarlierFoldersRoleComeBack(t *testing.T) {
	t.Parallel()
	base := folderOf(t, map[string]string{"r": getting("/a", "/b")})
	before := folderOf(t, map[string]string{"r": getting("/a")})
	after := folderOf(t, nil)
	report := must(sandbox.DiffRoles(sandbox.Config{RolesDir: base, MoreRolesDirs: []string{after}}, before, after, false))
	equal(t, "changes", len(report.Changes), 1)
	contains(t, report.Text(), "Gained by role r", "GET /b")
}
