package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/charset"
	"github.com/cloudapi/cloudapi/internal/text/pasted"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/tools/unverified"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/explaintext"
)

type canIFlags struct {
	files             fileFlags
	server            remoteFlags
	question          controlapi.ExplainRequest
	contextUser, body string
	userContext       string
}

func newCanICommand() *cobra.Command {
	var f canIFlags
	command := &cobra.Command{
		Use:   "can-i METHOD PATH (--client ID | --user NAME | --role ROLE | --token JWT | --anonymous)",
		Short: "Show whether a call is allowed, and why",
		Long: `Show whether a call is allowed, and why. METHOD is an HTTP method, and PATH is the path or the full URL
of the call. Choose the caller with exactly one of --client, --user, --role, --token and --anonymous.

With --url, the command asks a running server. Otherwise it needs no server: it reads the files that you
name with --config, --definitions, --roles and --data, or uses the samples.

To diagnose a 403 from a real tenant, pass the tenant's token with --token and --unverified. The token
is not verified, and the call is checked only against your own role files.

The exit code is 0 if the call is allowed, 1 if it is refused, and 2 if the answer cannot be determined.`,
		Example: `  cloudapi can-i GET /rest/claim/v1/claims --client acme_externalbillingapp
  cloudapi can-i GET /rest/claim/v1/claims/cc:101 --user ray
  cloudapi can-i GET /rest/claim/v1/claims --token - --unverified --roles roles < token.txt`,
		Args: exactly("METHOD", "PATH"),
		RunE: func(command *cobra.Command, args []string) error {
			f.question.Method, f.question.Path = args[0], args[1]
			return f.run(command)
		},
	}
	declareCaller(command, &f.question.TokenRequest)
	command.Flags().StringVar(&f.question.Token, "token", "",
		"call with this `JWT`, or - to read it from standard input; requires --unverified, --url, or the --signing-key that signed it")
	command.Flags().BoolVar(&f.question.Unverified, "unverified", false,
		"read a tenant's --token without verifying it, and check the call only against your own roles")
	command.Flags().StringArrayVar(&f.question.UserRoles, "user-role", nil,
		"with --unverified, a `ROLE` of the internal user; repeatable")
	command.Flags().StringVar(&f.userContext, "user-context", "", "the base64 `VALUE` of a GW-User-Context header, exactly as it is sent")
	command.Flags().Bool("anonymous", false, "call with no credentials")
	command.Flags().StringVar(&f.contextUser, "context", "", "the `NAME` of a user to send in GW-User-Context")
	command.Flags().StringVar(&f.body, "body", "", "the call's `JSON` body, to check its fields too")
	withEnvironment(command, f.files.declare)
	command.Flag("addr").Usage = "the `host:port` in the issuer of a --token; no request is sent to it [$CLOUDAPI_ADDR]"
	f.server.addTo(command, "")
	command.Flag("url").Usage = "the `URL` of a running server to ask, instead of reading files [$CLOUDAPI_URL]"
	return command
}

func (f *canIFlags) run(command *cobra.Command) error {
	if err := checkOneOf(command, "client", "user", "role", "token", "anonymous"); err != nil {
		return err
	}
	if err := checkNotEmpty(command, "role", "context", "body", "user-context", "user-role"); err != nil {
		return err
	}
	if err := f.readCredentials(command); err != nil {
		return err
	}
	if _, err := f.files.refuse.parse(); err != nil { // report an invalid name even if a running server is asked
		return err
	}
	if f.body != "" {
		if f.question.Body = jsontext.Value(f.body); !f.question.Body.IsValid() {
			return errors.New("--body is not valid JSON")
		}
	}
	f.question.UserContext = controlapi.ContextUser(f.contextUser)
	why, err := f.ask(command)
	if err != nil {
		return err
	}
	explaintext.Write(stdout, why)
	if why.CannotTell {
		return errors.New("cannot tell whether the call is allowed; the first line of the output says why")
	}
	if !why.Allowed {
		return errAnsweredNo
	}
	return nil
}

// readCredentials completes the question from the flags that describe a pasted token.
func (f *canIFlags) readCredentials(command *cobra.Command) (err error) {
	switch {
	case f.question.Unverified && f.question.Token == "":
		return errors.New("--unverified requires --token; use --token - to read it from standard input")
	case !f.question.Unverified && f.question.UserRoles != nil:
		return errors.New("--user-role requires --unverified; otherwise a user's roles come from the config")
	case f.userContext != "" && f.contextUser != "":
		return errors.New("use --context or --user-context, not both")
	}
	if f.question.Unverified {
		f.question.App = f.files.app
	}
	if f.userContext != "" {
		f.question.Headers = map[string]string{"GW-User-Context": f.userContext}
	}
	if f.question.Token == "-" {
		f.question.Token, err = readToken(command.InOrStdin())
	} else if _, statErr := os.Stat(f.question.Token); statErr == nil {
		return errors.New("--token takes the token itself, not a file; to read a file, use --token - < FILE")
	}
	return err
}

// readToken reads a token from standard input. Its errors never include the input, which is a credential.
func readToken(input io.Reader) (string, error) {
	const maxBytes = 256 << 10
	data, err := io.ReadAll(io.LimitReader(input, maxBytes+1))
	if err != nil {
		return "", fmt.Errorf("cannot read the token from standard input: %w", err)
	}
	if len(data) > maxBytes {
		return "", errors.New("standard input is larger than 256 KiB; it must contain one token")
	}
	if data, err = charset.Detect(data); err != nil {
		return "", errors.New("standard input is not text in UTF-8 or UTF-16; it must contain one token")
	}
	token := pasted.Token(string(data))
	if token == "" {
		return "", errors.New("standard input has no token; pass one, as in --token - < token.txt")
	}
	return token, nil
}

func (f *canIFlags) ask(command *cobra.Command) (why trace.Explanation, err error) {
	offlineFlags := []string{
		"config", "definitions", "assume-public", "roles", "no-samples", "data", "app", "signing-key", "issuer", "strict", "refuse",
	}
	fromFiles := slices.ContainsFunc(offlineFlags, command.Flags().Changed)
	switch {
	case fromFiles && command.Flags().Changed("url"):
		return why, errors.New("--url asks a running server, which has its own files and settings; " +
			"remove either --url or the flags that name files or change settings")
	case (fromFiles || f.server.url == "") && f.question.Unverified:
		return f.askTenant(command)
	case fromFiles || f.server.url == "":
		return f.askOffline(command)
	}
	client, err := f.server.client(command)
	if err != nil {
		return why, err
	}
	return controlapi.Do[trace.Explanation](command.Context(), client, http.MethodPost, "explain", f.question)
}

// askTenant diagnoses an unverified token from the user's own files. It needs no server.
func (f *canIFlags) askTenant(command *cobra.Command) (why trace.Explanation, err error) {
	config, err := f.files.load(command)
	if err != nil {
		return why, err
	}
	description, err := config.Tenant()
	if err != nil {
		return why, err
	}
	loaded, roleWarnings, err := tenant.Load(description)
	if err != nil {
		return why, err
	}
	_, definitionWarnings := description.Definitions.Summary()
	logger := warningsLogger()
	for _, warning := range slices.Concat(f.files.warnings, definitionWarnings, roleWarnings) {
		logger.Warn(warning)
	}

	// A misspelt role in the config is an error here too, and not a reason to answer no.
	additions, err := description.Sandbox()
	if err != nil {
		return why, err
	}
	if err := additions.CheckCallers(loaded.Roles); err != nil {
		return why, err
	}
	return unverified.Explain(loaded, f.question, time.Now())
}

// askOffline asks an in-process server, which does not listen on a port.
func (f *canIFlags) askOffline(command *cobra.Command) (why trace.Explanation, err error) {
	ctx := command.Context()
	server, err := f.files.startOffline(command)
	if err != nil {
		return why, err
	}
	why, err = controlapi.Do[trace.Explanation](ctx, controlapi.InProcess(server, offlineToken), http.MethodPost, "explain", f.question)
	if err != nil && f.files.config == "" && !f.files.noSamples.isSet {
		err = fmt.Errorf("%w (the samples were used; pass --config to use your own files, or --url to ask a running server)", err)
	}
	if why.Reason == "token_signature" && f.files.signingKey == "" {
		why.Hints = append(why.Hints,
			"No server was asked, so the signing key is unknown. Pass --url, or the server's --signing-key. "+
				"For a token from your tenant, pass --unverified.")
	}
	return why, errors.Join(err, server.Close(ctx))
}
