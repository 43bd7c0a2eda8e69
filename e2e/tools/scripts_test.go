//go:build unix

package tools

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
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

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
)

var (
	moduleRoot = must(filepath.Abs("../.."))
	binDir     string
)

func TestMain(m *testing.M) {
	binDir = must(os.MkdirTemp("", "cloudapi-bin"))
	m.Run()
	must(0, os.RemoveAll(binDir))
}

var binary = sync.OnceValue(func() string { return rig.Build(moduleRoot, binDir) })

var hubKeyPEM = sync.OnceValue(func() []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(must(rsa.GenerateKey(rand.Reader, 2048)))})
})

type scriptTester struct{ *testscript.TestScript }

func (scriptTester) Helper()                             {}
func (s scriptTester) Errorf(format string, args ...any) { s.Fatalf(format, args...) }

// script is the state of one file in testdata/scripts.
type script struct {
	environment []string
	server      *rig.Process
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
	server := rig.Launch(scriptTester{ts}, command)
	scriptOf(ts).server = server
	ts.Defer(func() { server.Stop(syscall.SIGKILL) })
	ts.Setenv("URL", server.URL)
	ts.Setenv("CLOUDAPI_URL", server.URL)
	ts.Setenv("ADDR", server.URL[strings.LastIndexByte(server.URL, '/')+1:])
}

// stopCommand is `stop INT|TERM`. It requires the exit code 0, and leaves the server's output for stdout and stderr.
func stopCommand(ts *testscript.TestScript, _ bool, args []string) {
	server := scriptOf(ts).server
	stdout, code := server.Stop(map[string]syscall.Signal{"INT": syscall.SIGINT, "TERM": syscall.SIGTERM}[args[0]])
	must(io.WriteString(ts.Stdout(), stdout))
	must(io.WriteString(ts.Stderr(), server.Stderr.String()))
	equal(scriptTester{ts}, "the exit code", code, 0)
}

// exitsCommand is `exits CODE program [argument...]`.
func exitsCommand(ts *testscript.TestScript, _ bool, args []string) {
	equal(scriptTester{ts}, "the exit code", strconv.Itoa(rig.ExitCode(ts.Exec(args[1], args[2:]...))), args[0])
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
			"serve": serveCommand, "stop": stopCommand, "exits": exitsCommand, "certificate": certificateCommand,
			"keep": func(ts *testscript.TestScript, _ bool, args []string) { // keep NAME: sets $NAME to the last output
				ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile("stdout")))
			},
		},
	})
}
