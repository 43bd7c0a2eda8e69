//go:build unix

package e2e

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
)

func TestACommandWhoseOutputIsLostFails(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.service(fullAccess).do("GET /claims").is("200")
	const review = "docs/examples/review/"
	readOnly := must(os.Open(os.DevNull))
	defer readOnly.Close()
	for args, want := range map[string]int{
		"version": 2, "--version": 2, "--help": 2, "completion bash": 2, "health": 2, "token --user ann": 2,
		"can-i GET /claims --user ann":                                           2,
		"can-i DELETE /claims/cc:101 --user ray":                                 1,
		"roles suggest --client " + fullAccess:                                   2,
		"roles diff " + review + "before " + review + "after":                    2,
		"roles diff " + review + "after " + review + "before --fail-on-gain":     1,
		"roles audit " + review + "requests.log --suggest billing":               2,
		"roles audit " + review + "requests.log --roles " + review + "after":     2,
		"roles check " + review + "after --format json":                          2,
		"roles test " + review + "billing.test.yaml --roles " + review + "after": 2,
		"data export":             1,
		"data generate --count 1": 1,
	} {
		var stderr strings.Builder
		command := exec.Command(binary(), strings.Fields(args)...)
		command.Dir, command.Env = moduleRoot, append(os.Environ(), "CLOUDAPI_URL="+s.URL)
		command.Stdout, command.Stderr = readOnly, &stderr
		code := rig.ExitCode(command.Run())
		equal(t, args+": "+stderr.String(), []int{code, strings.Count(stderr.String(), "cloudapi: the output could not be written")}, []int{want, 1})
	}
}

func TestOutputReplacesAFileOnlyOnSuccess(t *testing.T) {
	t.Parallel()
	s := start(t)
	notCloudAPI := httptest.NewServer(http.NotFoundHandler())
	defer notCloudAPI.Close()
	const helpers = `set -e; umask 022; mode() { ls -lL "$1" | cut -c1-10; }; exits() { "$@" 2>&1 || echo "exit $?"; }; `
	for script, want := range map[string]string{
		`cloudapi data export --output f; cloudapi data export | cmp - f; mode f; ls -A`:                        "-rw-------\nf\n",
		`echo old >f; chmod 664 f; cloudapi data export --output f; mode f; head -c1 f`:                         "-rw-rw-r--\n{",
		`echo old >f; exits cloudapi data export --url $OTHER --output f | tail -1; cat f; ls -A`:               "exit 1\nold\nf\n",
		`echo old >f; exits cloudapi data generate --data f --output f | tail -1; cat f; ls -A`:                 "exit 2\nold\nf\n",
		`echo old >f; ulimit -f 1; exits cloudapi data generate --output f; cat f; ls -A`:                       "cloudapi: cannot write f: file too large\nexit 1\nold\nf\n",
		`cloudapi data export --output f; g="cloudapi data generate --data f"; $g >e; $g --output f; cmp e f`:   "",
		`cloudapi data export --output f.yml; cloudapi data export --format yaml | cmp - f.yml`:                 "",
		`mkdir d; ln -s ../f d/l; for _ in 1 2; do cloudapi data export --output d/l; done; test -L d/l; ls -A`: "d\nf\n",
		`echo old >f; cloudapi data export --output /dev/stdout >>f; head -c5 f`:                                "old\n{",
		`echo old >f; cloudapi data export --output /dev/fd/3 3>>f; head -c5 f`:                                 "old\n{",
		`mkfifo p; cloudapi data export --output p & cat p >f; wait $!; test -p p; head -c1 f`:                  "{",
		`cloudapi data export --output - >f; ls -A`:                                                             "f\n",
		`exits cloudapi data export --output no/f`:                                                              "cloudapi: cannot write no/f: no such file or directory\nexit 1\n",
		`exits cloudapi data export --output .`:                                                                 "cloudapi: cannot write .: is a directory\nexit 1\n",
		`exits cloudapi data generate --output ""`:                                                              "cloudapi: --output is empty; give it a value, or leave it out\nexit 2\n",
	} {
		environment := []string{"PATH=" + filepath.Dir(binary()) + ":" + os.Getenv("PATH"), "CLOUDAPI_URL=" + s.URL, "OTHER=" + notCloudAPI.URL}
		equal(t, script, rig.RunIn(t.TempDir(), environment, "bash", "-c", helpers+script), want)
	}
}

func TestAnInterruptedExportLeavesOnlyTheOldFile(t *testing.T) {
	t.Parallel()
	silent := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = silent.Close() }()
	file := writeFile(filepath.Join(t.TempDir(), "saved.json"), "old")
	command := exec.Command(binary(), "data", "export", "--url", "http://"+silent.Addr().String(), "--output", file)
	must(0, command.Start())
	connection := must(silent.Accept())
	defer func() { _ = connection.Close() }()
	equal(t, "the files during the export", len(must(os.ReadDir(filepath.Dir(file)))), 2)
	must(0, command.Process.Signal(syscall.SIGTERM))
	_, _ = io.Copy(io.Discard, connection) // ends with the command
	equal(t, "how it ended", command.Wait().Error(), "signal: terminated")
	equal(t, "what is left", []any{len(must(os.ReadDir(filepath.Dir(file)))), string(must(os.ReadFile(file)))}, []any{1, "old"})
}

func TestRunPassesOnTheEnvironmentAndBypassesAProxy(t *testing.T) {
	t.Parallel()
	for variables, want := range map[string]string{
		"GIN_MODE=production":           "production 127.0.0.1 127.0.0.1\n",
		"NO_PROXY=a":                    " a,127.0.0.1 a,127.0.0.1\n",
		"NO_PROXY=a no_proxy=127.0.0.1": " a,127.0.0.1 127.0.0.1\n",
		"no_proxy=*":                    " * *\n",
	} {
		environment := strings.Fields("GIN_MODE= NO_PROXY= no_proxy= " + variables)
		equal(t, variables, rig.RunIn(".", environment, binary(), "run", "--", "sh", "-c", `echo "$GIN_MODE $NO_PROXY $no_proxy"`), want)
	}
}

func TestRunSuggestsAShellOnlyForAShellCommand(t *testing.T) {
	t.Parallel()
	output, err := exec.Command(binary(), "run", "--", "echo hi there").CombinedOutput()
	equal(t, "the exit code", rig.ExitCode(err), 127)
	contains(t, string(output), "cloudapi run -- sh -c 'echo hi there'")
	output, _ = exec.Command(binary(), "run", "--", "no-such-command", "a b").CombinedOutput()
	lacks(t, string(output), "sh -c")
}
