package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/cmd/cloudapi/internal/outputfile"
	"github.com/cloudapi/cloudapi/internal/userfile/datawriter"
)

// dataOutputFlags say where a data file goes, and in which format.
type dataOutputFlags struct{ file, format string }

func (f *dataOutputFlags) addTo(command *cobra.Command) {
	command.Flags().StringVar(&f.file, "output", "", "write to this `FILE` instead of standard output, and replace it only on success")
	command.Flags().StringVar(&f.format, "format", string(datawriter.JSON),
		"the file's `format`: json or yaml; an --output that ends in .yaml or .yml implies yaml")
}

func (f *dataOutputFlags) chooseFormat(command *cobra.Command) (datawriter.Format, error) {
	if err := checkNotEmpty(command, "output", "format"); err != nil {
		return "", err
	}
	extension := strings.ToLower(filepath.Ext(f.file))
	if !command.Flag("format").Changed && (extension == ".yaml" || extension == ".yml") {
		return datawriter.YAML, nil
	}
	return datawriter.ParseFormat(f.format)
}

// write reports a failed write as a failure, to distinguish it from an invalid command.
func (f *dataOutputFlags) write(produce func(io.Writer) error) error {
	var err error
	if f.file == "" || f.file == "-" || isStandardOutput(f.file) {
		err = produce(stdout)
	} else {
		err = outputfile.Write(f.file, produce)
	}
	if err != nil && (stdout.err != nil || errors.As(err, new(*outputfile.Error))) {
		return failure{err}
	}
	return err
}

// isStandardOutput recognizes /dev/stdout, which cannot be opened again if it is a socket.
func isStandardOutput(name string) bool {
	named, err := os.Stat(name)
	if err != nil {
		return false
	}
	standard, err := os.Stdout.Stat() //nolint:forbidigo // nothing is written
	return err == nil && os.SameFile(named, standard)
}
