package tree

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
)

var unquotedStar = regexp.MustCompile(`(?:^|[\s\[{,])(\*[\w*/]*)`)

// yamlSyntaxFault words a parser error, naming the cause and the mend for the slips that people make most.
func yamlSyntaxFault(text []byte, err error) Fault {
	var cause *yaml.LoadError
	if !errors.As(err, &cause) {
		return Fault{Line: 1, Message: "broken YAML: " + err.Error()}
	}
	lines := strings.Split(strings.TrimSuffix(string(text), "\n"), "\n")
	number := cause.Mark.Line
	switch {
	case number == 0: // an unreadable character has an offset only
		number = bytes.Count(text[:min(cause.Mark.Index, len(text))], []byte("\n")) + 1
	case strings.Contains(cause.ContextMsg, "quoted scalar"), strings.Contains(cause.ContextMsg, "simple key"):
		number = cause.ContextMark.Line // where the open quote or the key stands
	}
	number = max(1, min(number, len(lines)))
	line := lines[number-1]
	indentation := line[:len(line)-len(strings.TrimLeft(line, " \t-"))]

	message := "broken YAML: " + strings.TrimSpace(cause.Message+" "+cause.ContextMsg)
	switch star := unquotedStar.FindStringSubmatch(line); {
	case strings.Contains(indentation, "\t"):
		message = "a tab is used for indentation; YAML allows only spaces"
	case star != nil && (strings.Contains(cause.ContextMsg, "alias") || strings.Contains(cause.Message, "anchor")):
		message = fmt.Sprintf(`YAML reads an unquoted %s as an alias; put it in quotes: %q`, star[1], star[1])
	case strings.ContainsAny(line, curlyQuotes):
		message += "; " + curlyQuotesMessage
	case strings.ContainsRune(line, '\u00a0'):
		message += "; the line holds a no-break space (U+00A0) where a plain one belongs"
	case cause.ContextMark.Line > 0 && cause.ContextMark.Line != number:
		message += fmt.Sprintf(" that starts on line %d", cause.ContextMark.Line)
	}
	return Fault{Line: number, Message: message}
}
