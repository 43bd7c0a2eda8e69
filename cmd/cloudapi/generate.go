package main

import (
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/sandbox"
)

func newGenerateCommand() *cobra.Command {
	var files fileFlags
	var output dataOutputFlags
	var options sandbox.GenerateOptions
	command := &cobra.Command{
		Use:   "generate",
		Short: "Print a data file with generated test records in every collection",
		Long: `Print a data file with generated test records in every collection. The file also contains the records that
the server would start with: the sample data, or the file that you name with --data.

Use the same --config and --definitions as for the server that will load the file. --output may name the
same file as --data.`,
		Example: `  cloudapi data generate --definitions definitions --count 20 --output generated.json`,
		Args:    cobra.NoArgs,
		RunE:    func(command *cobra.Command, _ []string) error { return runGenerate(command, &files, &output, options) },
	}
	withEnvironment(command, files.declare)
	command.Flag("addr").Usage = "the server's `host:port`, as for serve; this command does not listen on it [$CLOUDAPI_ADDR]"
	flags := command.Flags()
	flags.IntVar(&options.Count, "count", 5,
		"the `number` of new records of each root type, such as accounts, policies and claims; "+
			"at most "+strconv.Itoa(sandbox.MaxGenerateCount))
	flags.Int64Var(&options.Seed, "seed", 1, "the random seed, a `number`; the same seed and inputs produce the same file")
	output.addTo(command)
	return command
}

func runGenerate(command *cobra.Command, files *fileFlags, output *dataOutputFlags, options sandbox.GenerateOptions) error {
	format, err := output.chooseFormat(command)
	if err != nil {
		return err
	}
	options.Format = string(format)
	config, err := files.load(command)
	if err != nil {
		return err
	}
	printWarnings(files.warnings)
	config.Logger = warningsLogger()
	config.ControlToken = offlineToken
	return output.write(func(out io.Writer) error { return sandbox.GenerateData(out, config, options) })
}
