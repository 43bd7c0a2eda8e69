package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cloudapi/cloudapi/internal/tools/reportformat"
	"github.com/cloudapi/cloudapi/internal/tools/rolereview"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// reviewFlags choose the roles and callers that are reviewed.
type reviewFlags struct {
	files  fileFlags
	format string
}

func (f *reviewFlags) declare(flags *pflag.FlagSet) {
	f.files.modelFlags.declare(flags)
	flags.StringArrayVar(&f.files.roles, "roles", nil,
		"a `DIR` of *.role.yaml files; repeatable, and a later file replaces one with the same name")
	f.files.noSamples.declare(flags)
}

// load also returns the warnings about the files, which it has printed.
func (f *reviewFlags) load(command *cobra.Command) (*tenant.Review, []string, error) {
	if slices.Contains(f.files.roles, "") {
		return nil, nil, errEmptyFlag("roles")
	}
	config, err := f.files.loadWithDefinitions(command)
	if err != nil {
		return nil, nil, err
	}
	f.files.noSamples.apply(command, &config)
	if len(f.files.roles) > 0 {
		f.files.replaceRoles(&config)
	}
	description, err := config.Tenant()
	if err != nil {
		return nil, nil, err
	}
	loaded, warnings, err := tenant.Load(description)
	if err != nil {
		return nil, nil, err
	}
	warnings = append(f.files.warnings, warnings...)
	printWarnings(warnings)
	_, aboutDefinitions := config.Definitions.Summary()
	review, err := loaded.Review()
	return review, append(aboutDefinitions, warnings...), err
}

var errNotJudged = errors.New("some callers were not judged, so they may have more access than the output shows; it names each cause")

func printJudgement(output string, isComplete bool) error {
	fmt.Fprint(stdout, output)
	if !isComplete {
		return errNotJudged
	}
	return nil
}

func newWhoCanCommand() *cobra.Command {
	var f reviewFlags
	command := &cobra.Command{
		Use:   "who-can (METHOD PATTERN | view FIELD | edit FIELD | permission NAME)",
		Short: "List the roles, clients and users that can make a call or use a field",
		Long: `List the roles, clients and users that can make a call, view or edit a field, or use a special permission.
Each row has the line that grants the access. METHOD may be '*'. FIELD is a name, Type.name, Type.* or a
security level such as '*sensitive'. With no roles at all, the answer is about the samples.

The exit code is 0 if every caller was judged, even if the answer is nobody. It is 2 if the question matches
nothing known, or if a caller could not be judged.`,
		Example: `  cloudapi roles who-can view taxId --roles roles --config cloudapi.yaml --definitions definitions
  cloudapi roles who-can DELETE '/claim/v1/**' --roles roles`,
		RunE: f.whoCan,
	}
	command.Flags().StringVar(&f.format, "format", "text", "the answer's `format`: text, markdown or json")
	withEnvironment(command, f.declare)
	return command
}

func (f *reviewFlags) whoCan(command *cobra.Command, args []string) error {
	if err := checkReportFormat(f.format, "text", "markdown", "json"); err != nil {
		return err
	}
	if len(args) == 0 || len(args) > 2 {
		return errors.New("usage: cloudapi roles " + command.Use + "; put quotes around a word that has a *")
	}
	review, _, err := f.load(command)
	if err != nil {
		return err
	}
	answer, err := rolereview.WhoCan(review, strings.Join(args, " "))
	if err != nil {
		return err
	}
	switch f.format {
	case "markdown":
		return printJudgement(answer.Write(reportformat.Markdown()), answer.IsComplete())
	case "json":
		return printJudgement(answer.JSON(), answer.IsComplete())
	}
	return printJudgement(answer.Write(reportformat.Text()), answer.IsComplete())
}
