// Command cloudapi runs a reference server for the auth model of Guidewire's Cloud API. It also checks roles and explains calls.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/cmd/cloudapi/internal/demo"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/sandbox"
)

// errAnsweredNo makes the program exit with code 1, and so does a failure. Any other error means an
// invalid flag or file, and the exit code is 2.
var errAnsweredNo = errors.New("the answer is no, and has already been printed")

// failure wraps an error that is not caused by the command line or its files, such as a port that is in use.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// exitCode ends the program with that code, and prints nothing.
type exitCode int

func (code exitCode) Error() string { return fmt.Sprintf("exit code %d", int(code)) }

func main() {
	err := newRootCommand().ExecuteContext(context.Background())
	if stdout.err != nil && !errors.Is(err, stdout.err) {
		printError(stdout.err)
		if err == nil { // any other exit code is kept
			err = exitCode(2)
		}
	}
	if code, ok := errors.AsType[exitCode](err); ok {
		os.Exit(int(code))
	}
	switch {
	case err == nil:
		return
	case errors.Is(err, errAnsweredNo):
		os.Exit(1)
	}
	printError(err)
	if errors.As(err, new(failure)) {
		os.Exit(1)
	}
	os.Exit(2)
}

func printError(err error) {
	fmt.Fprintln(os.Stderr, "cloudapi:", safetext.Plain(strings.Join(strings.Fields(err.Error()), " ")))
}

func newRootCommand() *cobra.Command {
	root := newServeCommand()
	root.Use, root.Short = "cloudapi", "A reference server and sandbox for the auth model of Guidewire's Cloud API"
	root.Long = root.Short + `.
With no command, cloudapi starts the server, like "cloudapi serve".

Many flags can also be set with an environment variable. A flag overrides its variable, and both override
the config file.

Unless a command says otherwise, the exit code is 0 for success, 1 for the answer "no" or a failure such as
a port in use, and 2 for an invalid flag or file. A command whose output cannot be written never exits with 0.`
	root.Example = `  cloudapi demo
  cloudapi init mine
  cloudapi --config mine/cloudapi.yaml`
	root.Args, root.Version = nil, version() // with no Args, cobra suggests a command for a misspelt one
	root.SetOut(stdout)
	root.SilenceErrors, root.SilenceUsage = true, true
	root.PersistentPreRunE = func(command *cobra.Command, args []string) error {
		if command.Flag("log-format") == nil { // a server warns in its log
			printWarnings(repeatedFlags(command))
		}
		return applyEnvironment(command, args)
	}
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, command.CommandPath())
	})
	root.AddCommand(
		newServeCommand(), newRunCommand(), newTokenCommand(), newCanICommand(), newRolesCommand(), newHealthCommand(),
		newDataCommand(), newTenantCommand(), newDemoCommand(), newInitCommand(), newVersionCommand(),
	)
	return root
}

func newDemoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Demonstrate each auth rule with real calls to a temporary server",
		Long: `Demonstrate each auth rule with real calls to a temporary server that uses the sample data. Each line shows
a caller, a call and its result.

The exit code is 1 if any result is not the expected one.`,
		Args: cobra.NoArgs,
		RunE: runDemo,
	}
}

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init DIR",
		Short: "Create a starter config file, data file, roles and role test",
		Long: `Create starter files for you to edit in the folder DIR: a config file, a data file, role files and a role test.
If any of these files already exists, nothing is written.`,
		Example: `  cloudapi init mine
  cloudapi serve --config mine/cloudapi.yaml`,
		Args: exactly("DIR"),
		RunE: runInit,
	}
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		Run:   func(*cobra.Command, []string) { fmt.Fprintln(stdout, "cloudapi", version()) },
	}
}

// exactly requires one argument for each name.
func exactly(names ...string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != len(names) {
			return fmt.Errorf("usage: %s %s", command.CommandPath(), strings.Join(names, " "))
		}
		return nil
	}
}

// releaseVersion is set by the linker; see .goreleaser.yaml.
var releaseVersion string

func version() string {
	if releaseVersion != "" {
		return releaseVersion
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}

func runDemo(command *cobra.Command, _ []string) error {
	if err := demo.Run(command.Context(), stdout, sandbox.Config{}); err != nil {
		return failure{err}
	}
	return nil
}

func runInit(_ *cobra.Command, args []string) error {
	written, err := sandbox.Init(args[0])
	if err != nil {
		return err
	}
	for _, path := range written {
		fmt.Fprintln(os.Stderr, "wrote", safetext.Plain(path))
	}
	fmt.Fprintln(os.Stderr, "\nStart it with: cloudapi serve --config", shellWord(written[0]))
	return nil
}

// shellWord quotes text so that a POSIX shell reads it as one literal word.
func shellWord(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./:"
	if text != "" && strings.Trim(text, plain) == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
