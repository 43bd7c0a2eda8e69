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
		Short: "Print a data file with invented records in every collection",
		Args:  cobra.NoArgs,
		RunE:  func(command *cobra.Command, _ []string) error { return runGenerate(command, &files, options) },
	}
	withEnvironment(command, files.declare)
	flags := command.Flags()
	flags.IntVar(&options.Count, "count", 5, "the `number` of new records of each root type, up to "+strconv.Itoa(sandbox.MaxGenerateCount))
	flags.Int64Var(&options.Seed, "seed", 1, "the `number` that decides the values; the same seed gives the same file")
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

// generatedOutput tells an output that cannot be written from a mistake in the command.
type generatedOutput struct{ io.Writer }

func (o generatedOutput) Write(text []byte) (int, error) {
	written, err := o.Writer.Write(text)
	if err != nil {
		return written, failure{fmt.Errorf("the data file could not be written, and is incomplete: %w", err)}
	}
	return written, nil
}
