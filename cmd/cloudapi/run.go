package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/cmd/cloudapi/internal/child"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace/logging"
	"github.com/cloudapi/cloudapi/sandbox"
)

const (
	freeLoopbackAddr = "127.0.0.1:0"
	// exitNotStarted is the exit code that a shell uses for a command that it cannot find.
	exitNotStarted = 127
	// shellSyntax has the characters that suggest a shell command, rather than the name of a program.
	shellSyntax = " \t\n|&;<>$="
	// runShutdownGrace is short, because the clients of any calls in progress have already exited.
	runShutdownGrace = time.Second
)

type runFlags struct {
	serveFlags
	suggest string
}

func newRunCommand() *cobra.Command {
	var f runFlags
	command := &cobra.Command{
		Use:   "run [flags] -- COMMAND [ARG...]",
		Short: "Run a command, such as your tests, against a temporary server",
		Long: `Start a server on a free port, run COMMAND with its arguments, and stop the server. Put the server's flags
before the two dashes.

COMMAND finds the server through the environment variables CLOUDAPI_URL and CLOUDAPI_TOKEN_URL.
If COMMAND fails, the calls that the server refused are listed on standard error.

The exit code is the exit code of COMMAND, or 127 if COMMAND could not be started.`,
		Example: `  cloudapi run --roles roles --refuse all -- mvn test
  cloudapi run --learn --suggest suggested -- npm test`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) == 0 || command.ArgsLenAtDash() != 0 {
				return errors.New("usage: cloudapi run [flags] -- COMMAND [ARG...]")
			}
			return nil
		},
		RunE: f.run,
	}
	withEnvironment(command, f.declare)
	command.Flags().StringVar(&f.suggest, "suggest", "",
		"with --learn: if COMMAND succeeds, write the smallest role of each client into this missing or empty `DIR`")
	command.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return fmt.Errorf("%w; see cloudapi run --help; if the flag belongs to your own command, put -- before that command", err)
	})

	// Ignore CLOUDAPI_ADDR: it is the address of a long-running server, so its port is probably in use.
	addr := command.Flag("addr")
	addr.Annotations = map[string][]string{}
	addr.Usage = "the `host:port` to listen on; port 0 picks a free port"
	addr.DefValue = freeLoopbackAddr
	f.addr = freeLoopbackAddr

	logLevel := command.Flag("log-level")
	logLevel.Usage += " (default: no log)"
	logLevel.DefValue = ""
	return command
}

func (f *runFlags) run(command *cobra.Command, args []string) error {
	if err := checkNotEmpty(command, "addr", "suggest"); err != nil {
		return err
	}
	// A closed pipe must not stop the server. Use Notify, because the command would inherit the effect of signal.Ignore.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	log := logging.NewBatch(os.Stderr)
	defer log.Flush()
	config, err := f.serverConfig(command, log)
	if err != nil {
		return err
	}
	if f.suggest != "" {
		if err := checkSuggestFolder(f.suggest, config.Learn); err != nil {
			return err
		}
	}
	refusals := newRefusals()
	if isGiven(command, "log-level") {
		config.Logger = slog.New(slog.NewMultiHandler(refusals, config.Logger.Handler()))
	} else {
		config.Logger = slog.New(refusals)
		printWarnings(append(repeatedFlags(command), f.warnings...)) // these are about the flags, so they are not silenced
	}
	server, err := f.start(command, config)
	if err != nil {
		return err
	}
	log.Flush()

	code, err := runAgainst(server, config, args)
	if code != 0 { // before the server closes, which ends its instances
		refusals.addMessages(recordedCalls(command.Context(), server, config.ControlToken))
	}
	ctx, cancel := context.WithTimeout(command.Context(), runShutdownGrace)
	defer cancel()
	if err := server.Close(ctx); err != nil {
		config.Logger.Warn("stopped", "error", err.Error())
	}
	log.Flush()

	if err != nil {
		fmt.Fprintln(os.Stderr, "cloudapi: cannot run the command:", safetext.Plain(err.Error()))
		if strings.ContainsAny(args[0], shellSyntax) {
			hint := "cloudapi run -- sh -c " + shellWord(strings.Join(args, " "))
			fmt.Fprintln(os.Stderr, "cloudapi: run does not use a shell. For a shell command, use:", safetext.Plain(hint))
		}
		return exitCode(exitNotStarted)
	}
	if code == 0 && f.suggest != "" {
		return writeLearnedRoles(server, f.suggest)
	}
	if code == 0 {
		return nil
	}
	refusals.print(os.Stderr, code)
	return exitCode(code)
}

// runAgainst runs a command with the environment variables that point to the server, and returns its exit code.
func runAgainst(server *sandbox.Server, config sandbox.Config, args []string) (int, error) {
	environment := append(os.Environ(), "CLOUDAPI_URL="+server.URL, "CLOUDAPI_TOKEN_URL="+server.TokenURL)
	address, err := url.Parse(server.URL)
	if err != nil {
		return 0, err
	}
	environment = append(environment, bypassProxy(address.Hostname())...)
	if config.ControlToken != "" {
		environment = append(environment, "CLOUDAPI_CONTROL_TOKEN="+config.ControlToken)
	}
	if config.TLSCertFile != "" && fromEnvironment("CLOUDAPI_CA_CERT") == "" {
		certificate, err := filepath.Abs(config.TLSCertFile)
		if err != nil {
			return 0, err
		}
		environment = append(environment, "CLOUDAPI_CA_CERT="+certificate)
	}
	return child.Run(args, environment)
}

// bypassProxy returns NO_PROXY and no_proxy with host added. A program reads only the first one that it finds, so a variable
// that is not set starts with the value of the other.
func bypassProxy(host string) []string {
	upper := os.Getenv("NO_PROXY")
	lower := os.Getenv("no_proxy")
	return []string{"NO_PROXY=" + addHost(cmp.Or(upper, lower), host), "no_proxy=" + addHost(cmp.Or(lower, upper), host)}
}

func addHost(list, host string) string {
	if list == "" {
		return host
	}
	if list == "*" || slices.Contains(strings.Split(list, ","), host) { // * means every host only when it stands alone
		return list
	}
	return list + "," + host
}
