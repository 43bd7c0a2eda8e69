package rolecheck

import (
	"fmt"
	"strings"

	"github.com/cloudapi/cloudapi/internal/tools/reportformat"
)

// CountLine returns the number of files, and of problems at each level.
func (r Report) CountLine() string {
	line := fmt.Sprintf("role files: %d, errors: %d, warnings: %d", r.Files, r.count(errorLevel), r.count(warningLevel))
	if notices := r.count(noticeLevel); notices > 0 {
		line += fmt.Sprintf(", notices: %d", notices)
	}
	return line
}

// Text returns each problem as file:line: message.
func (r Report) Text() string {
	var out strings.Builder
	for _, problem := range r.Problems {
		if level := levelOf(problem); level != errorLevel {
			problem.Message = level + ": " + problem.Message
		}
		fmt.Fprintln(&out, problem)
	}
	return out.String()
}

// GitHub returns each problem as a workflow annotation.
func (r Report) GitHub() string {
	var out strings.Builder
	for _, problem := range r.Problems {
		annotation := reportformat.Annotation{Level: levelOf(problem), File: problem.File, Line: problem.Line, Message: problem.Message}
		out.WriteString(annotation.String())
	}
	return out.String()
}

type jsonReport struct {
	Passed          bool          `json:"passed"`
	Files           int           `json:"files"`
	Errors          int           `json:"errors"`
	Warnings        int           `json:"warnings"`
	Notices         int           `json:"notices"`
	Entries         int           `json:"entries"`
	MatchingEntries int           `json:"matchingEntries"`
	Problems        []jsonProblem `json:"problems"`
}

type jsonProblem struct {
	Severity   string `json:"severity"`
	File       string `json:"file"`
	Line       int    `json:"line,omitzero"`
	Message    string `json:"message"`
	Suggestion string `json:"suggestion,omitempty"`
}

// JSON returns the whole report. strict has the same meaning as in Passed.
func (r Report) JSON(strict bool) string {
	report := jsonReport{
		Passed:          r.Passed(strict),
		Files:           r.Files,
		Errors:          r.count(errorLevel),
		Warnings:        r.count(warningLevel),
		Notices:         r.count(noticeLevel),
		Entries:         r.entries,
		MatchingEntries: r.matchingEntries(),
	}
	for _, problem := range r.Problems {
		report.Problems = append(report.Problems, jsonProblem{
			Severity: levelOf(problem), File: problem.File, Line: problem.Line, Message: problem.Message, Suggestion: problem.Suggestion,
		})
	}
	return reportformat.JSON(report)
}
