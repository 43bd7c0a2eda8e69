package reportformat

import (
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// JSON returns a report as an indented document. The report must consist of text, numbers and booleans. A nil list is written as [].
func JSON[Report any](report Report) string {
	document, err := json.Marshal(report, jsontext.WithIndent("  "), jsontext.AllowInvalidUTF8(true))
	if err != nil {
		panic(err) // happens only for a type that JSON cannot represent
	}
	return string(document) + "\n"
}
