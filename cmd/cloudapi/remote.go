package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/sandbox"
)

const (
	defaultURL    = "http://" + sandbox.DefaultAddr
	remoteTimeout = 30 * time.Second
)

// remoteFlags are the flags for connecting to a running server.
type remoteFlags struct{ url, controlToken, caCert string }

func (f *remoteFlags) addTo(command *cobra.Command, defaultURL string) {
	withEnvironment(command, func(flags *pflag.FlagSet) {
		flags.StringVar(&f.url, "url", defaultURL, "the `URL` of the running server")
		flags.StringVar(&f.controlToken, "control-token", "", "the server's control `token`, if it has one")
		flags.StringVar(&f.caCert, "ca-cert", "", "a PEM `FILE` with a certificate to trust for an https URL")
	})
}

func (f *remoteFlags) client(command *cobra.Command) (controlapi.Client, error) {
	client := controlapi.Client{URL: f.url, Token: f.controlToken, HTTP: &http.Client{Timeout: remoteTimeout}}
	ownCertificate := ""
	if !isGiven(command, "url") { // for example in a container's health check, which runs with the server's variables
		ownCertificate = fromEnvironment("CLOUDAPI_TLS_CERT")
		client.URL = localURL(fromEnvironment("CLOUDAPI_ADDR"), ownCertificate != "")
	}
	if parsed, err := url.Parse(client.URL); err != nil || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return client, fmt.Errorf("--url must be a URL such as %s", defaultURL)
	}

	var trust *tls.Config
	var err error
	switch {
	case f.caCert != "":
		trust, err = trustAuthority(f.caCert)
	case ownCertificate != "":
		trust, err = trustExactly(ownCertificate)
	default:
		return client, nil
	}
	client.HTTP.Transport = &http.Transport{TLSClientConfig: trust}
	return client, err
}

// ask calls a control route. A 400 response means that a flag is invalid. Any other error is a failure.
func ask[Reply, Request any](command *cobra.Command, f *remoteFlags, method, route string, request Request) (reply Reply, err error) {
	client, err := f.client(command)
	if err != nil {
		return reply, err
	}
	reply, err = controlapi.Do[Reply](command.Context(), client, method, route, request)
	if refusal, ok := errors.AsType[*controlapi.Error](err); err != nil && (!ok || refusal.Status != http.StatusBadRequest) {
		return reply, failure{err}
	}
	return reply, err
}

func declareCaller(command *cobra.Command, caller *controlapi.TokenRequest) {
	command.Flags().StringVar(&caller.Client, "client", "", "act as the registered client with this `ID`")
	command.Flags().StringVar(&caller.User, "user", "", "act as the internal or external user with this `NAME`")
	command.Flags().StringSliceVar(&caller.Roles, "role", nil, "act as a standalone service with this `ROLE`; repeatable")
}

// checkOneOf requires exactly one of the named flags, which choose the caller.
func checkOneOf(command *cobra.Command, names ...string) error {
	given := 0
	for _, name := range names {
		if flag := command.Flag(name); flag.Changed && flag.Value.String() != "" && flag.Value.String() != "false" {
			given++
		}
	}
	if given == 1 {
		return nil
	}
	message := "use exactly one of"
	for _, name := range names {
		message += " --" + name
	}
	return errors.New(message)
}

func newTokenCommand() *cobra.Command {
	var (
		server  remoteFlags
		request controlapi.TokenRequest
		expires time.Duration
	)
	command := &cobra.Command{
		Use:   "token (--client ID | --user NAME | --role ROLE)",
		Short: "Print an access token from a running server",
		Long: `Print an access token from a running server, without a client secret or a password.
Choose the caller with exactly one of --client, --user and --role.`,
		Example: `  cloudapi token --client acme_externalbillingapp
  cloudapi token --user ann --expires-in 5m`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if err := checkOneOf(command, "client", "user", "role"); err != nil {
				return err
			}
			if command.Flag("expires-in").Changed {
				request.ExpiresIn = new(int64(expires.Seconds()))
			}
			reply, err := ask[controlapi.TokenReply](command, &server, http.MethodPost, "tokens", request)
			if err == nil {
				printWarnings(reply.Warnings)
				fmt.Fprintln(stdout, reply.AccessToken)
			}
			return err
		},
	}
	declareCaller(command, &request)
	command.Flags().DurationVar(&expires, "expires-in", 0, "the token's lifetime, such as 5m; a negative value creates an expired token")
	server.addTo(command, defaultURL)
	return command
}

func newHealthCommand() *cobra.Command {
	var server remoteFlags
	command := &cobra.Command{
		Use:   "health",
		Short: "Check that a server is running",
		Long: `Check that the server at --url is running. If it responds, print "ok" and exit with code 0.
If it does not respond, exit with code 1.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := ask[controlapi.None](command, &server, http.MethodGet, "health", controlapi.None{})
			if err == nil {
				fmt.Fprintln(stdout, "ok")
			}
			return err
		},
	}
	server.addTo(command, defaultURL)
	return command
}
