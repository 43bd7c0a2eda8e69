package tenantpull

import (
	"errors"
	"fmt"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

func indented(text []byte) ([]byte, error) {
	const maxGrowth = 20 // the indentation of deeply nested values could otherwise use any amount of memory
	if indentationOf(text) > maxGrowth*len(text) {
		return nil, errors.New("the response is nested too deeply to be an API definition")
	}
	formatted, err := jsontext.AppendFormat(nil, text, jsontext.WithIndent("  "), jsontext.ReorderRawObjects(true))
	if err != nil {
		return nil, fmt.Errorf("the response is not valid JSON: %s", safetext.Quote(err.Error()))
	}
	return append(formatted, '\n'), nil
}

// indentationOf returns about how many spaces indenting adds to a JSON text.
func indentationOf(text []byte) (spaces int) {
	depth := 0
	inString := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++ // the next character is escaped
		case c == '"':
			inString = !inString
		case inString:
		case c == '{' || c == '[':
			depth++
			spaces += 2 * depth
		case c == '}' || c == ']':
			depth--
		case c == ',':
			spaces += 2 * depth
		}
	}
	return spaces
}
