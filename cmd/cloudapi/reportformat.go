package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cloudapi/cloudapi/internal/tools/reportformat"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

func checkReportFormat(format string, known ...string) error {
	if slices.Contains(known, format) {
		return nil
	}
	last := len(known) - 1
	return fmt.Errorf("--format must be %s or %s, not %q", strings.Join(known[:last], ", "), known[last], format)
}

// notRunReport has no counts and no lists, so that a script cannot read it as zero problems.
type notRunReport struct {
	Passed bool   `json:"passed"`
	Error  string `json:"error"`
}

// reportIfNotRun puts an error into the report too, because a CI system shows an empty report as a clean one. It returns err.
func reportIfNotRun(command *cobra.Command, format string, err error) error {
	if err == nil || errors.Is(err, errAnsweredNo) || errors.Is(err, errNotJudged) {
		return err
	}
	var place userfile.Place
	if inFile, ok := errors.AsType[*userfile.Error](err); ok {
		place = inFile.Place
	}
	name := command.CommandPath()
	switch format {
	case "github":
		title := name + " did not run"
		fmt.Fprint(stdout, reportformat.Annotation{Level: "error", File: place.File, Line: place.Line, Title: title, Message: err.Error()})
	case "json":
		fmt.Fprint(stdout, reportformat.JSON(notRunReport{Error: err.Error()}))
	case "junit":
		outcome := &reportformat.Outcome{Message: err.Error(), Details: err.Error()}
		test := reportformat.TestCase{Name: "load the files", Suite: name, File: place.File, Line: place.Line, Error: outcome}
		fmt.Fprint(stdout, reportformat.JUnit([]reportformat.TestCase{test}))
	}
	return err
}
