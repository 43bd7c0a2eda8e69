// Package child runs a command in the foreground, and ends the processes that the command leaves behind.
// It changes how the whole program handles signals and child processes, so a program uses it once, and then exits.
package child

import (
	"os"
	"os/exec"
)

// Run runs args on this process's standard streams, and returns the exit code: 128+N if signal N ended it.
// An error means that the command could not be run.
func Run(args, environment []string) (int, error) {
	command := exec.Command(args[0], args[1:]...) //nolint:gosec // running the user's command is the purpose
	command.Env = environment
	command.Stdin = os.Stdin
	command.Stdout = os.Stdout //nolint:forbidigo // the command checks its own writes
	command.Stderr = os.Stderr
	return supervise(command)
}
