package main

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"testing/fstest"

	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/tools/rolecheck"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

func newRolesCommand() *cobra.Command {
	roles := &cobra.Command{
		Use:   "roles",
		Short: "Check, compare, test, review, audit and draft role files",
		Long:  `Check, compare, test, review, audit and draft API role files (*.role.yaml). Only "roles suggest" needs a running server.`,
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("usage: cloudapi roles check DIR, diff OLD NEW, test FILE, who-can QUESTION, report, audit LOG, or suggest --client ID")
		},
	}
	roles.AddCommand(newCheckCommand(), newDiffCommand(), newTestCommand(), newSuggestCommand(), newAuditCommand())
	roles.AddCommand(newWhoCanCommand(), newAccessReportCommand())
	return roles
}

type checkFlags struct {
	modelFlags
	refuse refuseFlag
	strict bool
	format string
}

func newCheckCommand() *cobra.Command {
	var f checkFlags
	command := &cobra.Command{
		Use:   "check DIR",
		Short: "Check the role files in a folder for mistakes",
		Long: `Check the role files in the folder DIR for mistakes. The report lists errors, likely typos, and entries that
are valid but probably unintended.

The exit code is 1 if a file has an error, and 2 if DIR has no role files. Warnings change the exit code
only with --strict.`,
		Example: `  cloudapi roles check roles
  cloudapi roles check roles --definitions definitions --format summary`,
		Args: exactly("DIR"),
		RunE: func(command *cobra.Command, args []string) error { return f.run(command, args[0]) },
	}
	withEnvironment(command, f.declare)
	withEnvironment(command, f.refuse.declare)
	command.Flags().StringVar(&f.format, "format", "text", "the report's `format`: text, summary, github or json")
	command.Flags().BoolVar(&f.strict, "strict", false, "exit with code 1 for warnings too")
	return command
}

// longOutput is the number of problems above which the default output mentions the summary.
const longOutput = 20

func (f *checkFlags) run(command *cobra.Command, folder string) error {
	if err := checkReportFormat(f.format, "text", "summary", "github", "json"); err != nil {
		return err
	}
	return reportIfNotRun(command, f.format, f.check(command, folder))
}

func (f *checkFlags) check(command *cobra.Command, folder string) error {
	config, err := f.loadWithDefinitions(command)
	if err != nil {
		return err
	}
	warnings, err := f.refuse.apply(&config)
	if err != nil {
		return err
	}
	printWarnings(warnings)
	refused, err := lenient.NewRefused(config.Strict, config.Refuse)
	if err != nil { // the flag's names have been checked, so the name is in the config, which knows its line
		_, _, err = config.CheckRoles(folder)
		return err
	}
	report, err := rolecheck.Run(folder, config.Definitions.Catalogue(), refused.Has(lenient.ShortPattern))
	if err != nil {
		return err
	}

	var output string
	switch f.format {
	case "summary":
		output = report.Summary()
	case "github":
		output = report.GitHub()
	case "json":
		output = report.JSON(f.strict)
	default:
		output = report.Text()
	}
	fmt.Fprint(stdout, output)
	if f.format == "text" && len(report.Problems) > longOutput {
		fmt.Fprintln(os.Stderr, "To see each distinct problem once, with likely typos first, add --format summary.")
	}
	fmt.Fprintln(os.Stderr, report.CountLine())
	if !report.Passed(f.strict) {
		return errAnsweredNo
	}
	return nil
}

func newSuggestCommand() *cobra.Command {
	var (
		server   remoteFlags
		model    modelFlags
		clientID string
	)
	command := &cobra.Command{
		Use:   "suggest --client ID",
		Short: "Print the smallest role that allows a client's recorded calls",
		Long: `Print the smallest role file that allows the calls that a running server has recorded for a client.
To record calls that the client's roles do not allow yet, start the server with --learn.`,
		Example: `  cloudapi roles suggest --client acme_externaldocumentmanager`,
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if clientID == "" {
				return errors.New("--client ID is required")
			}
			if err := checkNotEmpty(command, "definitions"); err != nil {
				return err
			}
			config, err := model.loadWithDefinitions(command)
			if err != nil {
				return err
			}
			route := "suggest?clientId=" + url.QueryEscape(clientID)
			reply, err := ask[controlapi.SuggestReply](command, &server, http.MethodGet, route, controlapi.None{})
			fmt.Fprint(stdout, reply.Role)
			if err == nil && config.Definitions != nil {
				warnAboutUndefinedNames(reply.Role, config.Definitions.Catalogue())
			}
			return err
		},
	}
	command.Flags().StringVar(&clientID, "client", "", "the `ID` of the client whose calls the role must allow")
	command.Flags().StringVar(&model.definitions, "definitions", "",
		"a `DIR` of a tenant's API definitions; warn about anything in the role that they do not define")
	command.Flags().BoolVar(&model.assumePublic, "assume-public", false, assumePublicUsage)
	server.addTo(command, defaultURL)
	return command
}

// warnAboutUndefinedNames is for a role that was learned from a server with other definitions, or with none.
func warnAboutUndefinedNames(text string, catalogue role.Catalogue) {
	_, problems := role.Check(fstest.MapFS{"suggested.role.yaml": {Data: []byte(text)}}, "", catalogue)
	for _, problem := range problems {
		if problem.Severity == role.Unmatched {
			fmt.Fprintln(os.Stderr, "cloudapi: warning:", problem)
		}
	}
}
