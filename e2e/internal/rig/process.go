//go:build unix

package rig

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
)

// RunIn runs a command that must succeed, and returns its output.
func RunIn(dir string, environment []string, name string, args ...string) string {
	command := exec.Command(name, args...) //nolint:gosec // a test's own command
	command.Dir = dir
	command.Env = append(os.Environ(), environment...)
	output, err := command.CombinedOutput()
	if err != nil {
		panic(fmt.Sprintf("%v: %v\n%s", command, err, output))
	}
	return string(output)
}

// Build installs the static binary that the Dockerfile makes, without debug information, and returns its path.
func Build(moduleRoot, binDir string) string {
	// The test cache knows only the files that this process looks at.
	Must(0, filepath.Walk(filepath.Join(moduleRoot, "cmd"), func(_ string, _ fs.FileInfo, err error) error { return err }))
	// With -trimpath, a copy of the module in another folder can use the same entries of the build cache.
	environment := []string{"CGO_ENABLED=0", "GOBIN=" + binDir}
	RunIn(moduleRoot, environment, "go", "install", "-trimpath", "-tags=nomsgpack", "-ldflags=-w", "./cmd/cloudapi")
	return filepath.Join(binDir, "cloudapi")
}

// ExitCode reads the error of a command that has run.
func ExitCode(err error) int {
	if exited, ok := errors.AsType[*exec.ExitError](err); ok {
		return exited.ExitCode()
	}
	return Must(0, err)
}

// Process is a running `cloudapi serve`.
type Process struct {
	URL string
	// Stderr has the log, unless the command came with a Stderr of its own.
	Stderr Buffer

	command *exec.Cmd
	stdout  *bufio.Reader
}

// Launch starts a server command on a free port, and waits until it prints that it is listening.
func Launch(t Tester, command *exec.Cmd) *Process {
	t.Helper()
	p := &Process{command: command, stdout: bufio.NewReader(Must(command.StdoutPipe()))}
	command.Env = append(command.Environ(), "CLOUDAPI_ADDR=127.0.0.1:0")
	if command.Stderr == nil {
		command.Stderr = &p.Stderr
	}
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // so that a signal gets past `go run`
	Must(0, command.Start())
	line, _ := p.stdout.ReadString('\n')
	var listens bool
	if p.URL, listens = strings.CutPrefix(strings.TrimSpace(line), "listening on "); !listens {
		p.Stop(syscall.SIGKILL)
		t.Fatalf("%v printed %q, and: %s", command, line, p.Stderr.String())
	}
	return p
}

// Stop returns the rest of the standard output, and the exit code.
func (p *Process) Stop(signal syscall.Signal) (stdout string, code int) {
	if p == nil || p.command.ProcessState != nil {
		return "", 0
	}
	_ = syscall.Kill(-p.command.Process.Pid, signal) // it may have ended by itself
	return string(Must(io.ReadAll(p.stdout))), ExitCode(p.command.Wait())
}
