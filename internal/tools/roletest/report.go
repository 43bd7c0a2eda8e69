package roletest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/tools/reportformat"
)

// Passed reports whether every expectation holds.
func (r Report) Passed() bool {
	_, failures := r.counts()
	return failures == 0
}

// HasUnknownCaller reports whether a rule failed because a caller has a role with no file.
func (r Report) HasUnknownCaller() bool {
	return slices.ContainsFunc(r.Results, func(result Result) bool { return result.hasUnknownCaller })
}

func (r Report) counts() (expectations, failures int) {
	for _, result := range r.Results {
		expectations += result.Expectations
		failures += len(result.Failures)
	}
	return expectations, failures
}

func (r Report) countLine() string {
	expectations, failures := r.counts()
	return fmt.Sprintf("tests: %d, expectations: %d, failures: %d\n", len(r.Results), expectations, failures)
}

// warningMessages returns each warning after the file and line of its test.
func (r Report) warningMessages() []string {
	var messages []string
	for _, result := range r.Results {
		for _, warning := range result.Warnings {
			messages = append(messages, result.Place.Errorf("%s", warning).Error())
		}
	}
	return messages
}

// Text returns the failures, the warnings, the unused entries and the counts.
func (r Report) Text() string {
	var out strings.Builder
	for _, result := range r.Results {
		for _, failure := range result.Failures {
			fmt.Fprintf(&out, "FAIL %s\n  %s\n\n", safetext.Plain(result.Name), failure)
		}
	}
	for _, message := range r.warningMessages() {
		fmt.Fprintln(&out, "warning:", message)
	}
	for _, result := range r.Results {
		for _, notice := range result.Notices {
			fmt.Fprintln(&out, "notice:", notice)
		}
	}
	if len(r.Unused) > 0 {
		out.WriteString("No allow case uses these entries:\n")
	}
	for _, entry := range r.Unused {
		fmt.Fprintf(&out, "  %s: %s %v\n", safetext.Plain(entry.Place()), safetext.Plain(entry.Endpoint), entry.Methods)
	}
	return out.String() + r.countLine()
}

// GitHub returns an error annotation for each failure, the warnings, a notice for each unused entry of the user's files,
// and the counts.
func (r Report) GitHub() string {
	var out strings.Builder
	for _, result := range r.Results {
		for _, failure := range result.Failures {
			message := failure.Message + failure.indentedExplanation()
			annotation := reportformat.Annotation{
				Level: "error", File: failure.Place.File, Line: failure.Place.Line, Title: result.Name, Message: message,
			}
			out.WriteString(annotation.String())
		}
		for _, warning := range result.Warnings {
			annotation := reportformat.Annotation{Level: "warning", File: result.Place.File, Line: result.Place.Line, Message: warning}
			out.WriteString(annotation.String())
		}
		for _, notice := range result.Notices {
			annotation := reportformat.Annotation{Level: "notice", File: notice.Place.File, Line: notice.Place.Line, Message: notice.Message}
			out.WriteString(annotation.String())
		}
	}
	for _, entry := range r.Unused {
		if entry.BuiltIn {
			continue
		}
		message := fmt.Sprintf("no allow case in the role tests uses %s %v", safetext.Quote(entry.Endpoint), entry.Methods)
		out.WriteString(reportformat.Annotation{Level: "notice", File: r.pathOf(entry), Line: entry.Line, Message: message}.String())
	}
	return out.String() + r.countLine()
}

// pathOf returns an entry's file with its folder. A built-in role has no folder.
func (r Report) pathOf(entry *role.Entry) string {
	for _, folder := range slices.Backward(r.folders) {
		path := filepath.Join(folder, entry.File)
		if _, err := os.Stat(path); err == nil && !entry.BuiltIn {
			return path
		}
	}
	return entry.File
}

// JUnit returns a suite for each file, and a case for each test.
func (r Report) JUnit() string {
	var tests []reportformat.TestCase
	for _, result := range r.Results {
		file := filepath.ToSlash(result.Place.File)
		test := reportformat.TestCase{Name: result.Name, Suite: file, File: file, Line: result.Place.Line, Duration: result.Duration}
		var details []string
		for _, failure := range result.Failures {
			details = append(details, failure.String())
		}
		if len(details) > 0 { // many readers show only the first failure element of a case
			test.Failure = &reportformat.Outcome{Message: result.Failures[0].Message, Details: strings.Join(details, "\n\n")}
		}
		for _, warning := range result.Warnings {
			test.Output += "warning: " + warning + "\n"
		}
		for _, notice := range result.Notices {
			test.Output += "notice: " + notice.String() + "\n"
		}
		if result.isRule && len(details) > 0 { // what must change is the line that grants the access
			test.Failure.Message = details[0]
		}
		tests = append(tests, test)
	}
	return reportformat.JUnit(tests)
}
