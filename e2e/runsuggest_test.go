//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"testing"
)

// inAnInstance is the start of a shell script. Its function get calls a new instance as a client.
const inAnInstance = `url=$(curl -fsS -X POST $CLOUDAPI_URL/sandbox/instances | sed 's/.*"url":"\([^"]*\)".*/\1/')
	get() { curl -s -o /dev/null -H "Authorization: Bearer $(curl -fsS $url/sandbox/tokens -d "$1" | cut -d'"' -f4)" $url$2; }
`

func TestRunSuggestsRolesFromAWholeTestSuite(t *testing.T) {
	t.Parallel()
	const reads = inAnInstance + `get '{"client":"acme_portal"}' /documents; curl -fsS -X POST $CLOUDAPI_URL/sandbox/reset
		get '{"client":"acme_portal"}' /claims; curl -fsS -X POST $url/sandbox/reset`
	suggest := func(folder, script string) (string, int) {
		_, stderr, code := runTool("", "run", "--learn", "--suggest", folder, "--", "sh", "-c", script)
		return stderr, code
	}
	folder := filepath.Join(t.TempDir(), "suggested")
	for script, want := range map[string]string{
		reads + "; exit 3": "",
		"true":             "no client made a call",
		inAnInstance + `get '{"roles":[],"claims":{"cid":"../a","sub":"../a"}}' /claims`: "not a safe file name",
	} {
		stderr, code := suggest(folder, script)
		contains(t, stderr, want)
		_, err := os.Stat(folder)
		equal(t, "it fails, and writes nothing", []bool{code != 0, os.IsNotExist(err)}, []bool{true, true})
	}
	_, code := suggest(folder, reads)
	equal(t, "the exit code", code, 0)
	contains(t, string(must(os.ReadFile(filepath.Join(folder, "acme_portal.role.yaml")))), "/common/v1/documents", "/claim/v1/claims")
	stderr, code := suggest(folder, "echo started >&2")
	equal(t, stderr, code, 2)
	lacks(t, stderr, "started")
}

func TestRunListsTheRefusedCallsOfAnInstanceThatHasEnded(t *testing.T) {
	t.Parallel()
	script := inAnInstance + `get '{"client":"acme_externalbillingapp"}' /documents
		curl -fsS -X DELETE $CLOUDAPI_URL/sandbox/instances/${url##*/}; exit 1`
	_, stderr, _ := runTool("", "run", "--", "sh", "-c", script)
	contains(t, stderr, "GET /documents: 403 endpoint_not_allowed, client acme_externalbillingapp")
}
