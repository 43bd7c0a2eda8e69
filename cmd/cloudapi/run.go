package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"path/filepath"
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
	// exitNotStarted is a shell's code for a command that it cannot find.
	exitNotStarted = 127
	// runShutdownGrace is short, because the clients of any open calls have ended.
	runShutdownGrace = time.Second
)

func newRunCommand() *cobra.Command {
	var f serveFlags
	command := &cobra.Command{
		Use:   "run [flags] -- COMMAND [ARG...]",
		Short: "Run a command, such as your tests, against a server of its own",
		Long: "Start a server, run COMMAND with CLOUDAPI_URL and CLOUDAPI_TOKEN_URL set, stop the server, and exit with COMMAND's code.\n" +
			"If COMMAND fails, list the calls that were refused.",
		Args: func(command *cobra.Command, args []string) error {
			if len(args) == 0 || command.ArgsLenAtDash() != 0 {
				return errors.New("usage: cloudapi run [flags] -- COMMAND [ARG...]")
			}
			return nil
		},
		RunE: f.run,
	}
	withEnvironment(command, f.declare)

	// CLOUDAPI_ADDR is the address of a server that keeps running, and its port is likely in use.
	addr := command.Flag("addr")
	addr.Annotations = map[string][]string{}
	addr.Usage = "the server's `host:port`; port 0 picks a free one"
	addr.DefValue = freeLoopbackAddr
	f.addr = freeLoopbackAddr

	logLevel := command.Flag("log-level")
	logLevel.Usage += " (default: no log)"
	logLevel.DefValue = ""
	return command
}

func (f *serveFlags) run(command *cobra.Command, args []string) error {
	if err := checkNotEmpty(command, "addr"); err != nil {
		return err
	}
	// A closed pipe must not end the server. The command would inherit signal.Ignore.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	log := logging.NewBatch(os.Stderr)
	defer log.Flush()
	config, err := f.serverConfig(command, log)
	if err != nil {
		return err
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
	ctx, cancel := context.WithTimeout(command.Context(), runShutdownGrace)
	defer cancel()
	if err := server.Close(ctx); err != nil {
		config.Logger.Warn("stopped", "error", err.Error())
	}
	log.Flush()

	if err != nil {
		fmt.Fprintln(os.Stderr, "cloudapi: cannot run the command:", safetext.Plain(err.Error()))
		return exitCode(exitNotStarted)
	}
	if code == 0 {
		return nil
	}
	refusals.addMessages(recordedCalls(command.Context(), server, config.ControlToken))
	refusals.print(os.Stderr, code)
	return exitCode(code)
}

// runAgainst runs a command with the variables that lead it to the server, and returns its exit code.
func runAgainst(server *sandbox.Server, config sandbox.Config, args []string) (int, error) {
	environment := append(os.Environ(), "CLOUDAPI_URL="+server.URL, "CLOUDAPI_TOKEN_URL="+server.TokenURL)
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
