package main

import (
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/sandbox"
)

func newGenerateCommand() *cobra.Command {
	var files fileFlags
	var options sandbox.GenerateOptions
	command := &cobra.Command{
		Use:   "generate",
		Short: "Print a data file with generated test records in every collection",
		Long: `Print a data file with generated test records in every collection. The file also contains the records that
the server would start with: the sample data, or the file that you name with --data.

Use the same --config and --definitions as for the server that will load the file. Do not redirect the
output to the --data file, because the shell empties that file first.`,
		Example: `  cloudapi data generate --definitions definitions --count 20 > generated.json`,
		Args:    cobra.NoArgs,
		RunE:    func(command *cobra.Command, _ []string) error { return runGenerate(command, &files, options) },
	}
	withEnvironment(command, files.declare)
	command.Flag("addr").Usage = "the server's `host:port`, as for serve; this command does not listen on it [$CLOUDAPI_ADDR]"
	flags := command.Flags()
	flags.IntVar(&options.Count, "count", 5,
		"the `number` of new records of each root type, such as accounts, policies and claims; "+
			"at most "+strconv.Itoa(sandbox.MaxGenerateCount))
	flags.Int64Var(&options.Seed, "seed", 1, "the random seed, a `number`; the same seed and inputs produce the same file")
	flags.StringVar(&options.Format, "format", "json", "the file's `format`: json or yaml")
	return command
}

func runGenerate(command *cobra.Command, files *fileFlags, options sandbox.GenerateOptions) error {
	if err := checkNotEmpty(command, "format"); err != nil {
		return err
	}
	config, err := files.load(command)
	if err != nil {
		return err
	}
	printWarnings(files.warnings)
	config.Logger = warningsLogger()
	config.ControlToken = offlineToken
	return sandbox.GenerateData(generatedOutput{command.OutOrStdout()}, config, options)
}

// generatedOutput reports a write error as a failure (exit code 1), to distinguish it from an invalid command (exit code 2).
type generatedOutput struct{ io.Writer }

func (o generatedOutput) Write(text []byte) (int, error) {
	written, err := o.Writer.Write(text)
	if err != nil {
		return written, failure{fmt.Errorf("the data file could not be written, and is incomplete: %w", err)}
	}
	return written, nil
}
