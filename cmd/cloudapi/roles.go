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
)

func newRolesCommand() *cobra.Command {
	roles := &cobra.Command{
		Use: "roles", Short: "Check, compare and test role files, or draft one from recorded calls", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("usage: cloudapi roles check DIR, diff OLD NEW, test FILE, audit LOG, or suggest --client ID")
		},
	}
	roles.AddCommand(newCheckCommand(), newDiffCommand(), newTestCommand(), newSuggestCommand(), newAuditCommand())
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
		Short: "Lint the role files in a folder",
		Long:  "Lint the role files in a folder. Exits 1 for an error in a file, and 2 if the folder has no role file.",
		Args:  exactly("DIR"),
		RunE:  func(command *cobra.Command, args []string) error { return f.run(command, args[0]) },
	}
	withEnvironment(command, f.declare)
	withEnvironment(command, f.refuse.declare)
	command.Flags().StringVar(&f.format, "format", "text", "the `format`: text, summary, github or json")
	command.Flags().BoolVar(&f.strict, "strict", false, "exit 1 on warnings too")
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
	report, err := config.ReportOnRoles(folder)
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
	if err := printReport(output); err != nil {
		return err
	}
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
		Use: "suggest --client ID", Short: "Print the smallest role that covers a client's calls", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if clientID == "" {
				return errors.New("give --client ID")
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
			fmt.Print(reply.Role)
			if err == nil && config.Definitions != nil {
				warnOfWhatIsNotDefined(reply.Role, config.Definitions.Catalogue())
			}
			return err
		},
	}
	command.Flags().StringVar(&clientID, "client", "", "the client's `ID`")
	command.Flags().StringVar(&model.definitions, "definitions", "",
		"a `DIR` of a tenant's definitions, to warn of what the role has and they lack")
	command.Flags().BoolVar(&model.assumePublic, "assume-public", false, "as for serve")
	server.addTo(command, defaultURL)
	return command
}

// warnOfWhatIsNotDefined is for a role that was learned from a server with other definitions, or with none.
func warnOfWhatIsNotDefined(text string, catalogue role.Catalogue) {
	_, problems := role.Check(fstest.MapFS{"suggested.role.yaml": {Data: []byte(text)}}, "", catalogue)
	for _, problem := range problems {
		if problem.Severity == role.Unmatched {
			fmt.Fprintln(os.Stderr, "cloudapi: warning:", problem)
		}
	}
}
