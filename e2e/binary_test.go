//go:build unix

package e2e

import (
	"bufio"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

var (
	moduleRoot = must(filepath.Abs(".."))
	binDir     string
)

func TestMain(m *testing.M) {
	binDir = must(os.MkdirTemp("", "cloudapi-bin"))
	m.Run()
	must(0, os.RemoveAll(binDir))
}

func runIn(dir string, environment []string, name string, args ...string) string {
	command := exec.Command(name, args...)
	command.Dir, command.Env = dir, append(os.Environ(), environment...)
	output, err := command.CombinedOutput()
	if err != nil {
		panic(fmt.Sprintf("%v: %v\n%s", command, err, output))
	}
	return string(output)
}

// binary is the static build that the Dockerfile makes.
var binary = sync.OnceValue(func() string {
	// The test cache knows only the files that this process looks at.
	must(0, filepath.Walk(filepath.Join(moduleRoot, "cmd"), func(_ string, _ fs.FileInfo, err error) error { return err }))
	runIn(moduleRoot, []string{"CGO_ENABLED=0"}, "go", "build", "-o", binDir, "./cmd/cloudapi")
	return filepath.Join(binDir, "cloudapi")
})

func exitCode(err error) int {
	if exited, ok := errors.AsType[*exec.ExitError](err); ok {
		return exited.ExitCode()
	}
	return must(0, err)
}

// process is a running `cloudapi serve`.
type process struct {
	command *exec.Cmd
	url     string
	stdout  *bufio.Reader
	stderr  syncBuffer
}

// launch runs a command that serves, on a free port, until it says that it listens.
func launch(t tester, command *exec.Cmd) *process {
	t.Helper()
	p := &process{command: command, stdout: bufio.NewReader(must(command.StdoutPipe()))}
	command.Env, command.Stderr = append(command.Environ(), "CLOUDAPI_ADDR=127.0.0.1:0"), &p.stderr
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // so that a signal gets past `go run`
	must(0, command.Start())
	line, _ := p.stdout.ReadString('\n')
	var listens bool
	if p.url, listens = strings.CutPrefix(strings.TrimSpace(line), "listening on "); !listens {
		p.stop(syscall.SIGKILL)
		t.Fatalf("%v printed %q, and: %s", command, line, p.stderr.String())
	}
	return p
}

// stop returns the rest of the standard output, and the exit code.
func (p *process) stop(signal syscall.Signal) (stdout string, code int) {
	if p == nil || p.command.ProcessState != nil {
		return "", 0
	}
	_ = syscall.Kill(-p.command.Process.Pid, signal) // it may have ended by itself
	return string(must(io.ReadAll(p.stdout))), exitCode(p.command.Wait())
}

type scriptTester struct{ *testscript.TestScript }

func (scriptTester) Helper()                             {}
func (s scriptTester) Errorf(format string, args ...any) { s.Fatalf(format, args...) }

// script is the state of one file in testdata/scripts.
type script struct {
	environment []string
	server      *process
}

func scriptOf(ts *testscript.TestScript) *script { return ts.Value("script").(*script) }

// serveCommand is `serve [NAME=value...] [argument...]`. It sets $URL, $ADDR and $CLOUDAPI_URL.
func serveCommand(ts *testscript.TestScript, _ bool, args []string) {
	command := exec.Command(binary())
	command.Dir, command.Env = ts.MkAbs("."), scriptOf(ts).environment
	for ; len(args) > 0 && strings.Contains(args[0], "="); args = args[1:] {
		command.Env = append(command.Env, args[0])
	}
	command.Args = append(command.Args, args...)
	server := launch(scriptTester{ts}, command)
	scriptOf(ts).server = server
	ts.Defer(func() { server.stop(syscall.SIGKILL) })
	ts.Setenv("URL", server.url)
	ts.Setenv("CLOUDAPI_URL", server.url)
	ts.Setenv("ADDR", server.url[strings.LastIndexByte(server.url, '/')+1:])
}

// stopCommand is `stop INT|TERM`. It demands the exit code 0, and leaves the server's output for stdout and stderr.
func stopCommand(ts *testscript.TestScript, _ bool, args []string) {
	server := scriptOf(ts).server
	stdout, code := server.stop(map[string]syscall.Signal{"INT": syscall.SIGINT, "TERM": syscall.SIGTERM}[args[0]])
	must(io.WriteString(ts.Stdout(), stdout))
	must(io.WriteString(ts.Stderr(), server.stderr.String()))
	equal(scriptTester{ts}, "the exit code", code, 0)
}

// exitsCommand is `exits CODE program [argument...]`.
func exitsCommand(ts *testscript.TestScript, _ bool, args []string) {
	equal(scriptTester{ts}, "the exit code", strconv.Itoa(exitCode(ts.Exec(args[1], args[2:]...))), args[0])
}

// certificateCommand writes cert.pem and key.pem, for 127.0.0.1.
func certificateCommand(ts *testscript.TestScript, _ bool, _ []string) {
	donor := httptest.NewUnstartedServer(nil)
	donor.TLS = &tls.Config{}
	donor.StartTLS()
	defer donor.Close()
	key := must(x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey))
	writeFile(ts.MkAbs("cert.pem"), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw})))
	writeFile(ts.MkAbs("key.pem"), string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
}

func TestScripts(t *testing.T) {
	t.Parallel()
	binary()
	testscript.Run(t, testscript.Params{
		Dir: "testdata/scripts", RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", binDir+string(filepath.ListSeparator)+os.Getenv("PATH"))
			env.Values["script"] = &script{environment: env.Vars[:len(env.Vars):len(env.Vars)]}
			return os.WriteFile(filepath.Join(env.WorkDir, "hub.pem"), hubKeyPEM(), 0o600)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"serve": serveCommand, "stop": stopCommand, "exits": exitsCommand, "certificate": certificateCommand, "follow": followCommand,
			"keep": func(ts *testscript.TestScript, _ bool, args []string) { // keep NAME: sets $NAME to the last output
				ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile("stdout")))
			},
		},
	})
}

func TestAnInstalledBinaryNeedsNoCheckout(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	origin, clone, bin := filepath.Join(folder, "origin"), filepath.Join(folder, "clone"), filepath.Join(folder, "bin")
	// The origin is made from the files as they stand, so that the test holds before a commit too.
	git := []string{"GIT_DIR=" + origin, "GIT_WORK_TREE=" + moduleRoot, "GIT_INDEX_FILE=" + filepath.Join(folder, "index"), "GIT_CONFIG_GLOBAL=" + os.DevNull}
	runIn(moduleRoot, git, "git", "init", "--quiet")
	runIn(moduleRoot, git, "git", "add", "--all")
	runIn(moduleRoot, git, "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--quiet", "--message=all")
	runIn(folder, nil, "git", "clone", "--quiet", "file://"+origin, clone)
	runIn(clone, []string{"GOBIN=" + bin}, "go", "install", "./cmd/cloudapi")
	must(0, os.RemoveAll(clone))
	contains(t, runIn(t.TempDir(), nil, filepath.Join(bin, "cloudapi"), "demo"), "outcomes were as expected")
}

func TestASignalLetsOpenCallsFinish(t *testing.T) {
	t.Parallel()
	server := launch(t, exec.Command(binary(), "serve", "--log-format", "json"))
	defer server.stop(syscall.SIGKILL)
	held := holdCall(t.Context(), server.url)
	_, code := server.stop(syscall.SIGTERM)
	equal(t, "the exit code, the held call's error, and the calls logged", []any{code, <-held, strings.Count(server.stderr.String(), `"msg":"request"`)}, []any{0, nil, 2})
}

func TestExplainCanIAndTheRealCallAgree(t *testing.T) {
	t.Parallel()
	s := start(t)
	rapid.Check(t, func(run *rapid.T) {
		var who sandboxtest.TokenRequest
		args := []string{"can-i", pick(run, "GET", "GET", "POST", "PATCH", "DELETE"), pick(run,
			"/claims", "/claims/cc:101", "/claims/cc:105", "/claims/cc:999", "/claims/cc:101/close", "/claims/cc:107/submit", "/claims/cc:101/documents",
			"/claims/cc:104/check-sets", "/documents", "/rest/common/v1/documents/cc:202", "/activities/cc:401/assign", "/nowhere",
			"/claims?sort=faultRating", "/claims/cc:101?include=activities")}
		switch name := pick(run, documentManager, billingApp, fullAccess, portal, portal, reporting, "ann", "abe", "uma", "ray", "vic", "Insured"); {
		case name == "Insured":
			who.Roles, args = []string{name}, append(args, "--role", name)
		case len(name) == 3:
			who.User, args = name, append(args, "--user", name)
		default:
			who.Client, args = name, append(args, "--client", name)
		}
		body := envelope(pick(run, `{}`, letter, payment("20000"), `{"description":"x"}`, `{"faultRating":null}`))
		question := sandboxtest.ExplainRequest{Client: who.Client, User: who.User, Roles: who.Roles, Method: args[1], Path: args[2], Body: body}
		from := s.in(run).bearer(s.Token(who)).with("GW-DoNotCommit", "true")
		if user := pick(run, "", "", "", "ann", "sam"); user != "" {
			question.UserContext, args, from = user, append(args, "--context", user), from.onBehalfOf(internalContext(user))
		}

		r := from.send(question.Method+" "+question.Path, body)
		reason := textOf(r.logLine()["reason"])
		allowed := r.status < http.StatusBadRequest || reason == "bad_input"
		why, calls := s.Explain(question), s.Calls()
		equal(run, "explain", []any{why.Allowed, why.Status, why.Reason, why.Steps}, []any{allowed, r.status, reason, calls[len(calls)-1].Steps})

		where := pick(run, "--url="+s.URL, "--signing-key="+writeFile(filepath.Join(binDir, "agree.pem"), string(hubKeyPEM())))
		output, err := exec.Command(binary(), append(args, "--body", body, where)...).Output()
		if want := fmt.Sprintln("no:", r.status, reason); !allowed && !strings.HasPrefix(string(output), want) || (exitCode(err) == 0) != allowed {
			run.Errorf("%v exits %d with %s, and the call is %s", args, exitCode(err), output, r.outcome())
		}
	})
}
