package main

import (
	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/internal/tools/rolereview"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

type accessReportFlags struct {
	reviewFlags
	watch []string
}

func newAccessReportCommand() *cobra.Command {
	var f accessReportFlags
	command := &cobra.Command{
		Use:   "report",
		Short: "Print an access review of every role, client and user",
		Long: `Print an access review: the files that were read, a summary of every role, client and user, the grants that
need a closer look, and who can view or edit each sensitive, internal or watched field. The same inputs give
the same output, so you can commit the report and compare it later.

The exit code is 2 if a caller could not be judged. The report is still printed, and says why.`,
		Example: `  cloudapi roles report --config cloudapi.yaml > access-review.md
  cloudapi roles report --config cloudapi.yaml --watch bankAccountNumber --format csv`,
		Args: cobra.NoArgs,
		RunE: f.run,
	}
	command.Flags().StringVar(&f.format, "format", "markdown", "the report's `format`: markdown, csv or json")
	command.Flags().StringArrayVar(&f.watch, "watch", nil, "a `FIELD` to watch, in addition to the default ones; repeatable")
	withEnvironment(command, f.declare)
	return command
}

func (f *accessReportFlags) run(command *cobra.Command, _ []string) error {
	if err := checkReportFormat(f.format, "markdown", "csv", "json"); err != nil {
		return err
	}
	review, warnings, err := f.load(command)
	if err != nil {
		return err
	}
	report, err := rolereview.NewReport(review, f.watch, warnings)
	if err != nil {
		return err
	}
	switch f.format {
	case "csv":
		if review.UsesSamples { // CSV has no place for a note
			printWarnings([]string{tenant.SamplesNote})
		}
		return printJudgement(report.CSV(), report.IsComplete())
	case "json":
		return printJudgement(report.JSON(), report.IsComplete())
	}
	return printJudgement(report.Markdown(), report.IsComplete())
}
