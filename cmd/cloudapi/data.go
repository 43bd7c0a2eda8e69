package main

import (
	"errors"

	"github.com/spf13/cobra"
)

func newDataCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "data",
		Short: "Export a server's data, or generate test data",
		Long:  `Export a server's data, or generate test data. Both commands print a data file that a server can load with --data.`,
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("usage: cloudapi data export, or cloudapi data generate")
		},
	}
	command.AddCommand(newExportCommand(), newGenerateCommand())
	return command
}
