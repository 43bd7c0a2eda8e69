package main

import (
	"bytes"
	"io"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/userfile/datawriter"
)

// exportTimeout is longer than the server's own timeout for a response.
const exportTimeout = 3 * time.Minute

func newExportCommand() *cobra.Command {
	var server remoteFlags
	var output dataOutputFlags
	command := &cobra.Command{
		Use:   "export",
		Short: "Print a running server's data as a data file, including sensitive values",
		Long: `Print a running server's data as a data file, which a server can load with --data.
The file includes sensitive values.`,
		Example: `  cloudapi data export --output saved.yaml`,
		Args:    cobra.NoArgs,
		RunE:    func(command *cobra.Command, _ []string) error { return runExport(command, &server, &output) },
	}
	output.addTo(command)
	server.addTo(command, defaultURL)
	return command
}

func runExport(command *cobra.Command, server *remoteFlags, output *dataOutputFlags) error {
	format, err := output.chooseFormat(command)
	if err != nil {
		return err
	}
	client, err := server.client(command)
	if err != nil {
		return err
	}
	client.HTTP.Timeout = exportTimeout
	return output.write(func(out io.Writer) error {
		data, err := controlapi.Export(command.Context(), client)
		if err == nil && format == datawriter.YAML {
			data, err = exportAsYAML(data)
		}
		if err != nil {
			return failure{err}
		}
		_, err = out.Write(data)
		return err
	})
}

func exportAsYAML(data []byte) ([]byte, error) {
	var converted bytes.Buffer
	out := datawriter.New(&converted, datawriter.YAML)
	in := jsontext.NewDecoder(bytes.NewBuffer(data))
	if _, err := in.ReadToken(); err != nil {
		return nil, err
	}
	for in.PeekKind() == '"' {
		key, err := in.ReadToken()
		if err != nil {
			return nil, err
		}
		if err := copySection(out, in, key.String()); err != nil {
			return nil, err
		}
	}
	err := out.Close()
	return converted.Bytes(), err
}

func copySection(out *datawriter.Writer, in *jsontext.Decoder, key string) error {
	if in.PeekKind() != '[' {
		value, err := in.ReadValue()
		if err != nil {
			return err
		}
		return out.Value(key, value)
	}
	if _, err := in.ReadToken(); err != nil {
		return err
	}
	for in.PeekKind() != ']' {
		item, err := in.ReadValue()
		if err != nil {
			return err
		}
		if err := out.Item(key, item); err != nil {
			return err
		}
	}
	_, err := in.ReadToken()
	return err
}
