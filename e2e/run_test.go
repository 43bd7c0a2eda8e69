//go:build unix

package e2e

import (
	"bufio"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
)

// runScript is `cloudapi run FLAGS -- bash -c SCRIPT`, with a CLOUDAPI_ADDR that run must ignore.
func runScript(script string, flags ...string) *exec.Cmd {
	args := append(append([]string{"run"}, flags...), "--", "bash", "-c", script)
	command := exec.Command(binary(), args...)
	command.Env = append(os.Environ(), "PATH="+binDir+":"+os.Getenv("PATH"), "NO_PROXY=*", "CLOUDAPI_ADDR=not-an-address")
	return command
}

func TestRunGivesTheCommandItsStreamsAndReturnsItsCode(t *testing.T) {
	t.Parallel()
	const getToken = `curl -s -o /dev/null -w '%{http_code}' -u acme_fullaccess:sandbox-secret -d grant_type=client_credentials $CLOUDAPI_TOKEN_URL`
	for script, want := range map[string][]any{
		"cat; cloudapi health":  {0, "input ok\n"},
		getToken:                {0, "200"},
		"exit 7":                {7, ""},
		"kill -KILL $$":         {137, ""},
		"yes | head -1; exit 3": {3, "y\n"}, // yes would complain if SIGPIPE were ignored
	} {
		command := runScript(script, "--issuer", "http://localhost:1/oauth2/default")
		command.Stdin = strings.NewReader("input ")
		output, err := command.CombinedOutput()
		equal(t, script, []any{rig.ExitCode(err), string(output)}, want)
	}
}

func TestRunRefusesACommandThatItCannotStart(t *testing.T) {
	t.Parallel()
	for args, want := range map[string]string{
		"run -- no-such-command": "127 cloudapi: cannot run the command",
		"run -- /":               "127 cloudapi: cannot run the command",
		"run --":                 "2 cloudapi: usage",
		"run echo --strict":      "2 cloudapi: usage",
		"run --addr= -- true":    "2 cloudapi: --addr is empty",
	} {
		output, err := exec.Command(binary(), strings.Fields(args)...).CombinedOutput()
		contains(t, strconv.Itoa(rig.ExitCode(err))+" "+string(output), want)
	}
}

func TestRunListsRefusedCallsOnlyOnFailure(t *testing.T) {
	t.Parallel()
	const call = "curl -s -o /dev/null $CLOUDAPI_URL/claims; "
	const reset = `curl -s -o /dev/null -X POST -H "Authorization: Bearer $CLOUDAPI_CONTROL_TOKEN" $CLOUDAPI_URL/sandbox/reset; `
	for _, flag := range []string{"--no-control", "--control-token=a-control-token", "--log-level=error"} {
		output, _ := runScript(call+reset+call+"exit 1", flag).CombinedOutput()
		contains(t, string(output), "GET /claims: 401 credentials_missing (2 times)")
	}
	equal(t, "the output of a command that passed", string(must(runScript(call).CombinedOutput())), "")
}

func TestRunForwardsASignalAndLeavesNoProcess(t *testing.T) {
	t.Parallel()
	leftovers := []string{`bash -c 'trap "" TERM; echo $$; exec sleep 300'`}
	if runtime.GOOS == "linux" {
		leftovers = append(leftovers, `setsid bash -c 'sleep 300 & echo $!; wait'`)
	}
	for _, leftover := range leftovers {
		command := runScript(leftover + " & wait")
		output := bufio.NewReader(must(command.StdoutPipe()))
		must(0, command.Start())
		pid := must(strconv.Atoi(strings.TrimSpace(must(output.ReadString('\n')))))
		must(0, command.Process.Signal(syscall.SIGTERM))
		equal(t, "the exit code", rig.ExitCode(command.Wait()), 143)
		equal(t, leftover+" has ended", syscall.Kill(pid, 0) != nil, true)
	}
}
