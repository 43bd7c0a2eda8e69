package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/charset"
	"github.com/cloudapi/cloudapi/internal/text/pasted"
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
		Short: "Say whether a call is allowed, and why",
		Long: "Say whether a call is allowed, and why. Exits 0 for yes, 1 for no, and 2 if it cannot tell.\n" +
			"It asks the server at --url; without that it needs no server, and reads --config, --definitions, --roles and --data.\n" +
			"With --unverified it reads a tenant's token without checking it, and answers for your own roles alone.",
		Args: exactly("METHOD", "PATH"),
		RunE: func(command *cobra.Command, args []string) error {
			f.question.Method, f.question.Path = args[0], args[1]
			return f.run(command)
		},
	}
	declareCaller(command, &f.question.TokenRequest)
	command.Flags().StringVar(&f.question.Token, "token", "",
		"a `JWT`, or - to read it from standard input; needs --unverified, --url, or the --signing-key that signed it")
	command.Flags().BoolVar(&f.question.Unverified, "unverified", false,
		"read the --token of a tenant without checking it, and answer for your own roles alone")
	command.Flags().StringArrayVar(&f.question.UserRoles, "user-role", nil,
		"with --unverified, a `ROLE` of the internal user; repeatable")
	command.Flags().StringVar(&f.userContext, "user-context", "", "the `VALUE` of a GW-User-Context header, as it is sent")
	command.Flags().Bool("anonymous", false, "a caller with no credentials")
	command.Flags().StringVar(&f.contextUser, "context", "", "the `NAME` of a user to send in GW-User-Context")
	command.Flags().StringVar(&f.body, "body", "", "the call's `JSON` body, to check its fields too")
	withEnvironment(command, f.files.declare)
	command.Flag("addr").Usage = "the `host:port` in the issuer of a --token; it is never called [$CLOUDAPI_ADDR]"
	f.server.addTo(command, "")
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
	if _, err := f.files.refuse.parse(); err != nil { // also where a running server is asked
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
	explaintext.Write(os.Stdout, why)
	if why.CannotTell {
		return errors.New("cannot tell; the first line of the answer says why")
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
		return errors.New("--unverified needs --token; use --token - to read it from standard input")
	case !f.question.Unverified && f.question.UserRoles != nil:
		return errors.New("--user-role needs --unverified; otherwise a user's roles come from the config")
	case f.userContext != "" && f.contextUser != "":
		return errors.New("give --context or --user-context, not both")
	}
	if f.question.Unverified {
		f.question.App = f.files.app
	}
	if f.userContext != "" {
		f.question.Headers = map[string]string{"GW-User-Context": f.userContext}
	}
	if f.question.Token == "-" {
		f.question.Token, err = readToken(command.InOrStdin())
	}
	return err
}

// readToken never puts what it has read into an error.
func readToken(input io.Reader) (string, error) {
	const maxBytes = 256 << 10
	data, err := io.ReadAll(io.LimitReader(input, maxBytes+1))
	if err != nil {
		return "", fmt.Errorf("cannot read the token from standard input: %w", err)
	}
	if len(data) > maxBytes {
		return "", errors.New("standard input is larger than 256 KiB; it must hold one token")
	}
	if data, err = charset.Detect(data); err != nil {
		return "", errors.New("standard input is not text in UTF-8 or UTF-16; it must hold one token")
	}
	token := pasted.Token(string(data))
	if token == "" {
		return "", errors.New("standard input has no token; pass one, as in --token - < token.txt")
	}
	return token, nil
}

func (f *canIFlags) ask(command *cobra.Command) (why trace.Explanation, err error) {
	ofOwnServer := []string{
		"config", "definitions", "assume-public", "roles", "no-samples", "data", "app", "signing-key", "issuer", "strict", "refuse",
	}
	fromFiles := slices.ContainsFunc(ofOwnServer, command.Flags().Changed)
	switch {
	case fromFiles && command.Flags().Changed("url"):
		return why, errors.New("--url asks a running server, which has its own files and settings; " +
			"drop it, or the flags that name files or change settings")
	case fromFiles || f.server.url == "":
		return f.askOffline(command)
	}
	client, err := f.server.client(command)
	if err != nil {
		return why, err
	}
	return controlapi.Do[trace.Explanation](command.Context(), client, http.MethodPost, "explain", f.question)
}

// askOffline asks a server that has no socket.
func (f *canIFlags) askOffline(command *cobra.Command) (why trace.Explanation, err error) {
	ctx := command.Context()
	server, err := f.files.startOffline(command)
	if err != nil {
		return why, err
	}
	why, err = controlapi.Do[trace.Explanation](ctx, controlapi.InProcess(server, offlineToken), http.MethodPost, "explain", f.question)
	if err != nil && !f.question.Unverified && f.files.config == "" && !f.files.noSamples.isSet {
		err = fmt.Errorf("%w (asked of the samples; give --config for your own, or --url for a running server)", err)
	}
	if why.Reason == "token_signature" && f.files.signingKey == "" {
		why.Hints = append(why.Hints, "No server was asked, so the key is not known here. Give --url, or the server's --signing-key.")
	}
	return why, errors.Join(err, server.Close(ctx))
}
