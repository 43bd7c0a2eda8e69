package main

import (
	"errors"

	"github.com/spf13/cobra"
)

func newDataCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "data",
		Short: "Export a server's data, or generate some",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("usage: cloudapi data export, or generate") },
	}
	command.AddCommand(newExportCommand(), newGenerateCommand())
	return command
}
