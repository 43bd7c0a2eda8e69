package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/cloudapi/cloudapi/internal/trace/logging"
	"github.com/cloudapi/cloudapi/sandbox"
)

// shutdownGrace is how long the server waits for calls in progress when it stops.
const shutdownGrace = 10 * time.Second

type serveFlags struct {
	fileFlags
	logFormat, logLevel string
	tlsCert, tlsKey     string
	corsOrigins         []string
	controlToken        string
	noControl, learn    bool
}

func newServeCommand() *cobra.Command {
	var f serveFlags
	command := &cobra.Command{
		Use:   "serve",
		Short: "Start the server: the API and the hub that issues its tokens",
		Long: `Start the server: the API and the hub that issues its tokens. With no flags, it uses sample roles, clients,
users and data.

When the server is ready, it prints "listening on URL" on standard output. The log goes to standard error.
On SIGINT or SIGTERM, the server waits up to ten seconds for calls in progress, and then exits with code 0.`,
		Example: `  cloudapi serve
  cloudapi serve --app cc --roles roles --addr 127.0.0.1:9000
  cloudapi serve --config mine/cloudapi.yaml`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return f.serve(command) },
	}
	withEnvironment(command, f.declare)
	return command
}

func (f *serveFlags) declare(flags *pflag.FlagSet) {
	f.fileFlags.declare(flags)
	flags.StringVar(&f.logFormat, "log-format", "text", "the log `format`: text or json")
	flags.StringVar(&f.logLevel, "log-level", "info", "the lowest `level` to log: debug, info, warn or error")
	flags.StringVar(&f.tlsCert, "tls-cert", "", "a PEM `FILE` with the certificate for serving HTTPS; requires --tls-key")
	flags.StringVar(&f.tlsKey, "tls-key", "", "a PEM `FILE` with the private key for --tls-cert")
	flags.StringSliceVar(&f.corsOrigins, "cors-origin", nil, "an `origin` whose web pages may call the hub and the API (CORS); repeatable")
	flags.StringVar(&f.controlToken, "control-token", "",
		"the `token` that the control routes (/sandbox/) require; without it, they work only on loopback")
	flags.BoolVar(&f.noControl, "no-control", false, "turn off the control routes (/sandbox/), except the health check")
	flags.BoolVar(&f.learn, "learn", false,
		"learn mode: let calls pass the endpoint and field checks, so that a role can be suggested from them")
}

func (f *serveFlags) serve(command *cobra.Command) error {
	ctx := command.Context()
	releaseTuning := tuneProcess()
	defer releaseTuning()
	signal.Ignore(syscall.SIGPIPE) // otherwise the server would exit when a test harness closes the log's pipe
	log := logging.NewBatch(os.Stderr)
	defer log.Flush()
	config, err := f.serverConfig(command, log)
	if err != nil {
		return err
	}
	server, err := f.start(command, config)
	if err != nil {
		return err
	}

	interrupted, restoreSignals := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	log.Flush()
	fmt.Fprintln(stdout, "listening on", server.URL)
	if f.logFormat == "text" {
		greet(log, server, config)
	}
	<-interrupted.Done()
	restoreSignals() // a second signal ends the process immediately

	ctx, cancel := context.WithTimeout(ctx, shutdownGrace)
	defer cancel()
	if err := server.Close(ctx); err != nil {
		config.Logger.Warn("stopped", "error", err.Error())
	}
	return nil
}

func (f *serveFlags) start(command *cobra.Command, config sandbox.Config) (*sandbox.Server, error) {
	for _, warning := range append(repeatedFlags(command), f.warnings...) {
		config.Logger.Warn(warning)
	}
	server, err := sandbox.New(config)
	if errors.As(err, new(*net.OpError)) {
		return nil, failure{err}
	} else if err != nil {
		return nil, err
	}
	if config.DataFile != "" || config.DefinitionsDir != "" {
		go debug.FreeOSMemory() // parsing takes several times as much memory as the loaded records need
	}
	return server, nil
}

func (f *serveFlags) serverConfig(command *cobra.Command, log *logging.Batch) (sandbox.Config, error) {
	config, err := f.load(command)
	if err != nil {
		return config, err
	}
	config.TLSCertFile, config.TLSKeyFile, config.CORSOrigins = f.tlsCert, f.tlsKey, f.corsOrigins
	config.ControlToken, config.NoControl, config.Learn = f.controlToken, f.noControl, f.learn

	var level slog.Level
	if level.UnmarshalText([]byte(f.logLevel)) != nil {
		return config, fmt.Errorf("--log-level must be debug, info, warn or error, not %q", f.logLevel)
	}
	if f.logFormat != "text" && f.logFormat != "json" {
		return config, fmt.Errorf("--log-format must be text or json, not %q", f.logFormat)
	}
	config.Logger = f.newLogger(log, level)
	log.Notice = func(dropped int) []byte {
		var line bytes.Buffer
		f.newLogger(&line, slog.LevelWarn).Warn("log lines were dropped, because nothing read them", "dropped", dropped)
		return line.Bytes()
	}
	return config, nil
}

func (f *serveFlags) newLogger(out io.Writer, level slog.Level) *slog.Logger {
	if f.logFormat == "json" {
		return logging.JSON(out, level)
	}
	colour := term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	return logging.Text(out, level, colour)
}

// greet prints an example call that the user can paste. It prints only the public sample secret, never a secret from the config.
func greet(out io.Writer, server *sandbox.Server, config sandbox.Config) {
	sample := "acme_externaldocumentmanager"
	path := "/documents"
	refusesAny := config.Strict || len(config.Refuse) > 0 // if so, show a call that needs no leniency
	if refusesAny {
		sample = "acme_externalbillingapp"
		path = "/rest/claim/v1/claims"
	}
	credentials := sample + ":sandbox-secret"
	scope := strings.Join(server.Scopes(sample), " ")
	if config.NoSamples || slices.ContainsFunc(config.Clients, func(client sandbox.Client) bool { return client.ID == sample }) {
		credentials = "CLIENT_ID:SECRET"
		scope = "SCOPES"
	}
	form := "-d grant_type=client_credentials"
	if refusesAny {
		form += " -d " + shellWord("scope="+scope)
	}
	greeting := fmt.Sprintf(`
Get a token and make a call:

  TOKEN=$(curl -s -u %s %s \
    %s | sed 's/.*"access_token":"\([^"]*\)".*/\1/')
  curl -H "Authorization: Bearer $TOKEN" %s

API browser: %s/resources/swagger-ui/
`, credentials, form, shellWord(server.TokenURL), shellWord(server.URL+path), server.URL)
	if !config.NoControl {
		greeting += "Console:     " + server.URL + "/sandbox/\n"
	}
	fmt.Fprintln(out, greeting)
}
