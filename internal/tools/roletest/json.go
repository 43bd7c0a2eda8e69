package roletest

import "github.com/cloudapi/cloudapi/internal/tools/reportformat"

type jsonReport struct {
	Passed       bool         `json:"passed"`
	Tests        int          `json:"tests"`
	Expectations int          `json:"expectations"`
	Failures     int          `json:"failures"`
	Results      []jsonResult `json:"results"`
	Unused       []jsonEntry  `json:"unused"`
	Warnings     []string     `json:"warnings,omitempty"`
}

type jsonResult struct {
	Name         string        `json:"name"`
	File         string        `json:"file"`
	Line         int           `json:"line"`
	Expectations int           `json:"expectations"`
	Failures     []jsonFailure `json:"failures"`
	Notices      []jsonFailure `json:"notices,omitempty"`
}

type jsonFailure struct {
	File        string `json:"file"`
	Line        int    `json:"line"`
	Message     string `json:"message"`
	Explanation string `json:"explanation,omitempty"`
}

type jsonEntry struct {
	File     string   `json:"file"`
	Line     int      `json:"line"`
	Endpoint string   `json:"endpoint"`
	Methods  []string `json:"methods"`
	BuiltIn  bool     `json:"builtIn,omitzero"`
}

// JSON returns the whole report. An empty list is [], and never null.
func (r Report) JSON() string {
	report := jsonReport{Passed: r.Passed(), Tests: len(r.Results), Warnings: r.warningMessages()}
	report.Expectations, report.Failures = r.counts()
	for _, result := range r.Results {
		var failures []jsonFailure
		for _, failure := range result.Failures {
			failures = append(failures, jsonFailure{
				File: failure.Place.File, Line: failure.Place.Line, Message: failure.Message, Explanation: failure.explanation(),
			})
		}
		var notices []jsonFailure
		for _, notice := range result.Notices {
			notices = append(notices, jsonFailure{File: notice.Place.File, Line: notice.Place.Line, Message: notice.Message})
		}
		report.Results = append(report.Results, jsonResult{
			Name: result.Name, File: result.Place.File, Line: result.Place.Line, Expectations: result.Expectations,
			Failures: failures, Notices: notices,
		})
	}
	for _, entry := range r.Unused {
		report.Unused = append(report.Unused, jsonEntry{
			File: r.pathOf(entry), Line: entry.Line, Endpoint: entry.Endpoint, Methods: entry.Methods, BuiltIn: entry.BuiltIn,
		})
	}
	return reportformat.JSON(report)
}
