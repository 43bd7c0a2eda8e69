package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/sandbox"
)

type diffFlags struct {
	modelFlags
	noSamples  noSamplesFlag
	format     string
	failOnGain bool
}

func newDiffCommand() *cobra.Command {
	var f diffFlags
	command := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Say who gains and loses what between two folders of roles",
		Long: "Say who gains and loses what between two folders of roles. With --config, that includes its clients and users.\n" +
			"Exits 0; 1 for a gain, with --fail-on-gain; and 2 if it cannot tell.",
		Args: exactly("OLD", "NEW"),
		RunE: func(command *cobra.Command, args []string) error { return f.run(command, args[0], args[1]) },
	}
	command.Flags().StringVar(&f.format, "format", "text", "the `format`: text, markdown or json")
	command.Flags().BoolVar(&f.failOnGain, "fail-on-gain", false, "exit 1 if anything is gained")
	withEnvironment(command, f.declare)
	withEnvironment(command, f.noSamples.declare)
	return command
}

func (f *diffFlags) run(command *cobra.Command, oldDir, newDir string) error {
	if !slices.Contains([]string{"text", "markdown", "json"}, f.format) {
		return fmt.Errorf("--format must be text, markdown or json, and not %q", f.format)
	}
	if oldDir == "" || newDir == "" {
		return errors.New("the name of a folder is empty")
	}
	config, err := f.loadWithDefinitions(command)
	if err != nil {
		return err
	}
	f.noSamples.apply(command, &config)
	config.Logger = warningsLogger()
	report, err := sandbox.DiffRoles(config, oldDir, newDir, f.config != "")
	if err != nil {
		return err
	}
	switch f.format {
	case "markdown":
		fmt.Print(report.Markdown())
	case "json":
		fmt.Print(report.JSON())
	default:
		fmt.Print(report.Text())
	}
	if f.failOnGain && report.HasGain() {
		return errAnsweredNo
	}
	return nil
}

func newTestCommand() *cobra.Command {
	var files fileFlags
	command := &cobra.Command{
		Use:   "test FILE...",
		Short: "Run tests of who may call what, and who sees which fields",
		Long:  "Run tests of who may call what, and who sees which fields. Exits 1 if one fails, and 2 if a file does not load.",
		RunE:  func(command *cobra.Command, args []string) error { return testRoles(command, &files, args) },
	}
	withEnvironment(command, files.declare)
	for _, name := range []string{"addr", "issuer", "signing-key"} { // a test's tokens are its own
		command.Flag(name).Hidden = true
	}
	return command
}

func testRoles(command *cobra.Command, files *fileFlags, names []string) (err error) {
	if len(names) == 0 {
		return errors.New("usage: cloudapi roles test FILE, or several")
	}
	var tests []*userfile.File
	for _, name := range names {
		tests = append(tests, userfile.Open(name, userfile.SmallLimit))
	}
	server, err := files.startOffline(command)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Close(command.Context())) }()
	report, err := server.TestRoles(command.Context(), tests)
	if err != nil {
		return err
	}

	out := bufio.NewWriter(os.Stdout)
	expectations := 0
	failures := 0
	for _, result := range report.Results {
		expectations += result.Expectations
		failures += len(result.Failures)
		for _, failure := range result.Failures {
			fmt.Fprintf(out, "FAIL %s\n  %s\n\n", safetext.Plain(result.Name), failure)
		}
	}
	if len(report.Unused) > 0 {
		fmt.Fprintln(out, "No allow uses these entries:")
	}
	for _, entry := range report.Unused {
		fmt.Fprintf(out, "  %s: %s %v\n", safetext.Plain(entry.Place()), safetext.Plain(entry.Endpoint), entry.Methods)
	}
	fmt.Fprintf(out, "tests: %d, expectations: %d, failures: %d\n", len(report.Results), expectations, failures)
	if err := out.Flush(); err != nil || failures == 0 {
		return err
	}
	return errAnsweredNo
}
