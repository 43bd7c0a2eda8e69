package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/cmd/cloudapi/internal/testfiles"
	"github.com/cloudapi/cloudapi/internal/tools/rolediff"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/sandbox"
)

type diffFlags struct {
	modelFlags
	noSamples  noSamplesFlag
	oldConfig  string
	format     string
	failOnGain bool
}

func newDiffCommand() *cobra.Command {
	var f diffFlags
	command := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show the access that is gained and lost between two folders of roles",
		Long: `Compare the role files in the folders OLD and NEW, and show the access that each role gains and loses.
With --config, the report also covers the clients and users in the config file. With --old-config too,
it shows what changed in their assignments, such as a client that gains a role.

The exit code is 0 if the comparison succeeds, and 2 if it cannot be made. With --fail-on-gain, the exit
code is 1 if any access is gained.`,
		Example: `  cloudapi roles diff old-roles roles --format markdown --fail-on-gain
  cloudapi roles diff old/roles roles --old-config old/cloudapi.yaml --config cloudapi.yaml`,
		Args: exactly("OLD", "NEW"),
		RunE: func(command *cobra.Command, args []string) error { return f.run(command, args[0], args[1]) },
	}
	command.Flags().StringVar(&f.format, "format", "text", "the report's `format`: text, markdown or json")
	command.Flags().StringVar(&f.oldConfig, "old-config", "", "the config `FILE` of the old side; --config is that of the new side")
	command.Flags().BoolVar(&f.failOnGain, "fail-on-gain", false, "exit with code 1 if any access is gained")
	withEnvironment(command, f.declare)
	withEnvironment(command, f.noSamples.declare)
	return command
}

func (f *diffFlags) run(command *cobra.Command, oldDir, newDir string) error {
	if !slices.Contains([]string{"text", "markdown", "json"}, f.format) {
		return fmt.Errorf("--format must be text, markdown or json, not %q", f.format)
	}
	if oldDir == "" || newDir == "" {
		return errors.New("the name of a folder is empty")
	}
	config, err := f.loadWithDefinitions(command)
	if err != nil {
		return err
	}
	f.noSamples.apply(command, &config)
	description, err := config.Tenant()
	if err != nil {
		return err
	}
	options := rolediff.Options{OldDir: oldDir, NewDir: newDir, WithCallers: f.config != "", Logger: warningsLogger()}
	if options.Old, err = f.oldSide(command, config); err != nil {
		return err
	}
	report, err := rolediff.Folders(description, options)
	if err != nil {
		return err
	}
	switch f.format {
	case "markdown":
		fmt.Fprint(stdout, report.Markdown())
	case "json":
		fmt.Fprint(stdout, report.JSON())
	default:
		fmt.Fprint(stdout, report.Text())
	}
	if len(report.NotJudged) > 0 {
		return errNotJudged
	}
	if f.failOnGain && report.HasGain() {
		return errAnsweredNo
	}
	return nil
}

// oldSide returns nil if there is no --old-config.
func (f *diffFlags) oldSide(command *cobra.Command, newConfig sandbox.Config) (*tenant.Description, error) {
	if err := checkNotEmpty(command, "old-config"); err != nil || f.oldConfig == "" {
		return nil, err
	}
	if f.config == "" {
		return nil, errors.New("--old-config needs --config, which is the config of the new side")
	}
	config, err := sandbox.LoadConfigWithoutSecrets(f.oldConfig)
	if err != nil {
		return nil, err
	}
	config.DefinitionsDir = ""
	config.Definitions = newConfig.Definitions
	f.noSamples.apply(command, &config)
	description, err := config.Tenant()
	return &description, err
}

type testFlags struct {
	fileFlags
	format string
}

func newTestCommand() *cobra.Command {
	var f testFlags
	command := &cobra.Command{
		Use:   "test (FILE | DIR)...",
		Short: "Run tests of which calls and fields your roles allow",
		Long: `Run tests of which calls each caller may make, and which fields each caller can see. Each argument is a test
file or a folder. For a folder, the command runs every *.test.yaml file in the folder and its subfolders.
A test file may also have rules, which must hold for every role, client and user.

The exit code is 1 if a test fails, and 2 if a file cannot be loaded, a folder has no test files, or a rule
meets a caller whose role has no file.`,
		Example: `  cloudapi roles test tests --roles roles --no-samples
  cloudapi roles test mine/tests --config mine/cloudapi.yaml --format junit`,
		RunE: f.run,
	}
	command.Flags().StringVar(&f.format, "format", "text", "the report's `format`: text, github, json or junit")
	withEnvironment(command, f.declare)
	for _, name := range []string{"addr", "issuer", "signing-key"} { // the tests create their own tokens
		command.Flag(name).Hidden = true
	}
	return command
}

func (f *testFlags) run(command *cobra.Command, paths []string) error {
	if err := checkReportFormat(f.format, "text", "github", "json", "junit"); err != nil {
		return err
	}
	return reportIfNotRun(command, f.format, f.test(command, paths))
}

func (f *testFlags) test(command *cobra.Command, paths []string) (err error) {
	if len(paths) == 0 {
		return errors.New("usage: cloudapi roles test FILE or DIR; pass one or more test files or folders")
	}
	names, warnings, err := testfiles.Find(paths)
	printWarnings(warnings)
	if err != nil {
		return err
	}
	var tests []*userfile.File
	for _, name := range names {
		tests = append(tests, userfile.Open(name, userfile.SmallLimit))
	}
	f.skipsSecrets = true
	server, err := f.startOffline(command)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Close(command.Context())) }()
	report, err := server.TestRoles(command.Context(), tests)
	if err != nil {
		return err
	}

	var output string
	switch f.format {
	case "github":
		output = report.GitHub()
	case "json":
		output = report.JSON()
	case "junit":
		output = report.JUnit()
	default:
		output = report.Text()
	}
	fmt.Fprint(stdout, output)
	if report.HasUnknownCaller() {
		return errNotJudged
	}
	if !report.Passed() {
		return errAnsweredNo
	}
	return nil
}
