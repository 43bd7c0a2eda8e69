//go:build unix

package e2e

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
)

func TestCanIReadsAnUnverifiedTokenFromStandardInput(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	writeFile(filepath.Join(folder, "Reader.role.yaml"), granting("/claim/v1/claims"))
	token := tenantToken("cc.service scp.cc.Reader", nil)
	asUTF16 := "\xff\xfe" + strings.Join(strings.Split(token+"\r\n", ""), "\x00") + "\x00"
	for _, c := range []struct {
		input, args string
		code        int
		starts      string
	}{
		{"\ufeff'Bearer " + token + "'\r\n", "GET /claim/v1/claims --unverified", 0, yesForRoles},
		{asUTF16, "GET /claim/v1/claims --unverified", 0, yesForRoles},
		{token, "GET /claim/v1/claims --unverified --app pc", 1, "no: 403"},
		{token, "GET /claim/v1/claims --unverified --user-context e30=", 1, "no: 403 user_context_not_allowed"},
		{token, "POST /claim/v1/claims --unverified --body {}", 2, "cannot tell"},
		{token, "GET /claim/v1/claims", 1, "no: 401 token_signature"},
		{token, "GET /claim/v1/claims --user-role Reader", 2, "cloudapi: --user-role requires --unverified"},
		{"\n", "GET /claim/v1/claims --unverified", 2, "cloudapi: standard input has no token"},
		{token + token, "GET /claim/v1/claims --unverified", 2, "cloudapi: the token is not a JWT"},
	} {
		command := exec.Command(binary(), append([]string{"can-i", "--token", "-", "--roles", folder}, strings.Fields(c.args)...)...)
		command.Stdin = strings.NewReader(c.input)
		output, err := command.CombinedOutput()
		if code := rig.ExitCode(err); code != c.code || !strings.HasPrefix(string(output), c.starts) {
			t.Errorf("%s: want exit code %d and %q, got %d and:\n%s", c.args, c.code, c.starts, code, output)
		}
		lacks(t, string(output), strings.Split(token, ".")[1:]...)
	}
}
