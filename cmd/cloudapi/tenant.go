package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/cloudapi/cloudapi/internal/tools/tenantclient"
	"github.com/cloudapi/cloudapi/internal/tools/tenantpull"
)

const tenantSecretVariable = "CLOUDAPI_TENANT_SECRET" //nolint:gosec // it is the name of a variable

const tenantHelp = `URL is the application's base URL, such as https://host/cc. For credentials, pass --token - and a bearer
token on standard input. Or pass --token-url, --client-id and --scope, with the client's secret in
CLOUDAPI_TENANT_SECRET. The command reads only metadata, and never a business record.

This command has not been run against a real tenant.`

func newTenantCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "tenant",
		Short: "Pull a tenant's definitions, or compare its access with your roles",
		Long: `Pull a tenant's definitions and typelists, or compare what it grants with your role files.
No other command contacts a tenant.`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("usage: cloudapi tenant pull URL DIR, or cloudapi tenant compare URL")
		},
	}
	command.AddCommand(newPullCommand(), newCompareCommand())
	return command
}

// tenantFlags say how to reach a tenant, and which of its APIs to read.
type tenantFlags struct {
	options tenantclient.Options
	token   string
	scopes  []string
	apis    []string
	caCert  string
	verbose bool

	requests atomic.Int64
}

func (f *tenantFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.token, "token", "", "pass `-` to read a bearer token from standard input")
	flags.StringVar(&f.options.TokenURL, "token-url", "", "the `URL` that issues a token for --client-id")
	flags.StringVar(&f.options.ClientID, "client-id", "", "the `ID` of a client whose secret is in "+tenantSecretVariable)
	flags.StringArrayVar(&f.scopes, "scope", nil, "a `SCOPE` to request; repeatable, or a list with spaces")
	flags.StringArrayVar(&f.apis, "api", nil, "only this `API`, such as claim/v1; repeatable")
	flags.DurationVar(&f.options.Timeout, "timeout", 30*time.Second, "the longest `time` for one request")
	flags.BoolVar(&f.verbose, "verbose", false, "print each request line")
	withEnvironment(command, func(flags *pflag.FlagSet) {
		flags.StringVar(&f.caCert, "ca-cert", "", "a PEM `FILE` with a certificate to trust for an https URL")
	})
}

// connect checks the flags and reads the credentials. It sends nothing.
func (f *tenantFlags) connect(command *cobra.Command, url string) (client *tenantclient.Client, basePaths []string, err error) {
	if basePaths, err = tenantclient.ParseAPIs(f.apis); err != nil {
		return nil, nil, err
	}
	if f.options.Timeout <= 0 {
		return nil, nil, errors.New("--timeout must be positive, such as 30s")
	}
	if f.caCert != "" {
		if f.options.TLS, err = trustAuthority(f.caCert); err != nil {
			return nil, nil, err
		}
	}
	if err := f.readCredentials(command); err != nil {
		return nil, nil, err
	}
	f.options.URL = url
	f.options.OnRequest = f.showRequest
	client, err = tenantclient.New(f.options)
	return client, basePaths, err
}

func (f *tenantFlags) readCredentials(command *cobra.Command) (err error) {
	options := &f.options
	options.Scopes = strings.Fields(strings.Join(f.scopes, " "))
	switch {
	case f.token != "" && f.token != "-":
		return errors.New("--token takes only -, because other users can see a command line; use --token - < FILE")
	case f.token != "" && (options.TokenURL != "" || options.ClientID != "" || f.scopes != nil):
		return errors.New("use either --token -, or --token-url with --client-id and --scope")
	case f.token != "":
		options.Token, err = readToken(command.InOrStdin())
		return err
	case options.TokenURL == "" || options.ClientID == "":
		return errors.New("credentials are required: pass --token -, or --token-url and --client-id with " + tenantSecretVariable)
	}
	if options.Secret = strings.TrimRight(os.Getenv(tenantSecretVariable), "\r\n"); options.Secret == "" {
		return errors.New("--client-id requires the client's secret in " + tenantSecretVariable)
	}
	return nil
}

func (f *tenantFlags) showsProgress() bool { return !f.verbose && term.IsTerminal(int(os.Stderr.Fd())) }

func (f *tenantFlags) showRequest(line string) {
	if f.verbose {
		fmt.Fprintln(os.Stderr, line)
	} else if f.showsProgress() {
		fmt.Fprintf(os.Stderr, "\rrequests sent: %d", f.requests.Add(1))
	}
}

// untilInterrupted runs the requests. A signal cancels them instead of ending the program, so that no file is left half written.
func (f *tenantFlags) untilInterrupted(command *cobra.Command, run func(ctx context.Context) error) error {
	ctx, stop := signal.NotifyContext(command.Context(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	err := run(ctx)
	if f.requests.Load() > 0 {
		fmt.Fprintln(os.Stderr)
	}
	if err != nil && ctx.Err() != nil {
		return errors.New("interrupted")
	}
	return err
}

func newPullCommand() *cobra.Command {
	var f tenantFlags
	command := &cobra.Command{
		Use:   "pull URL DIR",
		Short: "Save a tenant's API definitions and typelists in a folder",
		Long: `Save a tenant's API definitions in DIR/definitions, and the codes of their typelists in DIR/typelists.yaml.
If DIR/cloudapi.yaml is missing, write a config that names both. After a failure, DIR is as it was.

` + tenantHelp,
		Example: `  cloudapi tenant pull https://cc-dev.example my-tenant --token - < token.txt
  cloudapi serve --config my-tenant/cloudapi.yaml --roles roles`,
		Args: exactly("URL", "DIR"),
		RunE: func(command *cobra.Command, args []string) error { return f.pull(command, args[0], args[1]) },
	}
	f.addTo(command)
	return command
}

func (f *tenantFlags) pull(command *cobra.Command, url, dir string) error {
	if dir == "" {
		return errors.New("DIR is empty; name the folder to write to")
	}
	client, basePaths, err := f.connect(command, url)
	if err != nil {
		return err
	}
	var result tenantpull.Result
	err = f.untilInterrupted(command, func(ctx context.Context) (err error) {
		result, err = tenantpull.Pull(ctx, client, basePaths, dir)
		return err
	})
	printWarnings(result.Warnings)
	if err != nil {
		return failure{fmt.Errorf("nothing was pulled: %w", err)}
	}
	fmt.Fprintf(stdout, "APIs: %d, operations: %d, typelists: %d\n", result.APIs, result.Operations, result.Typelists)
	return nil
}
