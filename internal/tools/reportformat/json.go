package reportformat

import "encoding/json"

// JSON returns a report as an indented document. The report must consist of text, numbers and booleans.
func JSON[Report any](report Report) string {
	document, err := json.MarshalIndent(report, "", "  ")
	if err != nil {
		panic(err) // happens only for a type that JSON cannot represent
	}
	return string(document) + "\n"
}
