package main

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/explaintext"
)

type canIFlags struct {
	files             fileFlags
	server            remoteFlags
	question          controlapi.ExplainRequest
	contextUser, body string
}

func newCanICommand() *cobra.Command {
	var f canIFlags
	command := &cobra.Command{
		Use:   "can-i METHOD PATH (--client ID | --user NAME | --role ROLE | --token JWT | --anonymous)",
		Short: "Say whether a call is allowed, and why",
		Long: "Say whether a call is allowed, and why. Exits 0 for yes, 1 for no, and 2 if it cannot tell.\n" +
			"It asks the server at --url; without that it needs no server, and reads --config, --definitions, --roles and --data.",
		Args: exactly("METHOD", "PATH"),
		RunE: func(command *cobra.Command, args []string) error {
			f.question.Method, f.question.Path = args[0], args[1]
			return f.run(command)
		},
	}
	declareCaller(command, &f.question.TokenRequest)
	command.Flags().StringVar(&f.question.Token, "token", "", "a `JWT`; needs --url, or the --signing-key that signed it")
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
	if err := checkNotEmpty(command, "role", "context", "body"); err != nil {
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
	if !why.Allowed {
		return errAnsweredNo
	}
	return nil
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
	if err != nil && f.files.config == "" && !f.files.noSamples.isSet {
		err = fmt.Errorf("%w (asked of the samples; give --config for your own, or --url for a running server)", err)
	}
	if why.Reason == "token_signature" && f.files.signingKey == "" {
		why.Hints = append(why.Hints, "No server was asked, so the key is not known here. Give --url, or the server's --signing-key.")
	}
	return why, errors.Join(err, server.Close(ctx))
}
