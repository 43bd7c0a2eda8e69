package main

import (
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
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/cloudapi/cloudapi/internal/logging"
	"github.com/cloudapi/cloudapi/sandbox"
)

// shutdownGrace is how long open calls get to finish.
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
		Use: "serve", Short: "Run the hub and the API", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return f.serve(command.Context()) },
	}
	withEnvironment(command, func(flags *pflag.FlagSet) {
		f.declare(flags)
		flags.StringVar(&f.logFormat, "log-format", "text", "the log's `format`: text or json")
		flags.StringVar(&f.logLevel, "log-level", "info", "the lowest `level` to log: debug, info, warn or error")
		flags.StringVar(&f.tlsCert, "tls-cert", "", "a `PEM` certificate, to serve HTTPS")
		flags.StringVar(&f.tlsKey, "tls-key", "", "the certificate's `PEM` key")
		flags.StringSliceVar(&f.corsOrigins, "cors-origin", nil, "an `origin` whose pages may call the hub and the API; repeatable")
		flags.StringVar(&f.controlToken, "control-token", "", "the `token` that the routes under /sandbox/ need; without it they work on loopback alone")
		flags.BoolVar(&f.noControl, "no-control", false, "turn the routes under /sandbox/ off, health aside")
		flags.BoolVar(&f.learn, "learn", false, "let calls past the endpoint and field checks, to suggest a role from them")
	})
	return command
}

func (f *serveFlags) serve(ctx context.Context) error {
	log := logging.NewBatch(os.Stderr)
	defer log.Flush()
	config, err := f.serverConfig(log)
	if err != nil {
		return err
	}
	server, err := sandbox.New(config)
	if errors.As(err, new(*net.OpError)) {
		return failure{err}
	} else if err != nil {
		return err
	}
	if config.DataFile != "" {
		debug.FreeOSMemory() // parsing takes several times the memory that the records keep
	}

	interrupted, restoreSignals := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	log.Flush()
	fmt.Println("listening on", server.URL)
	if f.logFormat == "text" {
		greet(log, server, config)
	}
	<-interrupted.Done()
	restoreSignals() // a second signal ends the process at once

	ctx, cancel := context.WithTimeout(ctx, shutdownGrace)
	defer cancel()
	if err := server.Close(ctx); err != nil {
		config.Logger.Warn("stopped", "error", err.Error())
	}
	return nil
}

func (f *serveFlags) serverConfig(log io.Writer) (sandbox.Config, error) {
	config, err := f.load()
	if err != nil {
		return config, err
	}
	config.TLSCertFile, config.TLSKeyFile, config.CORSOrigins = f.tlsCert, f.tlsKey, f.corsOrigins
	config.ControlToken, config.NoControl, config.Learn = f.controlToken, f.noControl, f.learn

	var level slog.Level
	if level.UnmarshalText([]byte(f.logLevel)) != nil {
		return config, fmt.Errorf("--log-level must be debug, info, warn or error, and not %q", f.logLevel)
	}
	switch f.logFormat {
	case "text":
		colour := term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
		config.Logger = logging.Text(log, level, colour)
	case "json":
		config.Logger = logging.JSON(log, level)
	default:
		return config, fmt.Errorf("--log-format must be text or json, and not %q", f.logFormat)
	}
	return config, nil
}

// greet shows a call that can be pasted. It prints the public sample secret, and never a user's own.
func greet(out io.Writer, server *sandbox.Server, config sandbox.Config) {
	const sample = "acme_externaldocumentmanager"
	credentials := sample + ":sandbox-secret"
	if config.NoSamples || slices.ContainsFunc(config.Clients, func(client sandbox.Client) bool { return client.ID == sample }) {
		credentials = "CLIENT_ID:SECRET"
	}
	greeting := fmt.Sprintf(`
Get a token and make a call:

  TOKEN=$(curl -s -u %s -d grant_type=client_credentials \
    %s | sed 's/.*"access_token":"\([^"]*\)".*/\1/')
  curl -H "Authorization: Bearer $TOKEN" %s

API browser: %s/resources/swagger-ui/
`, credentials, shellWord(server.TokenURL), shellWord(server.URL+"/documents"), server.URL)
	if !config.NoControl {
		greeting += "Console:     " + server.URL + "/sandbox/\n"
	}
	fmt.Fprintln(out, greeting)
}
