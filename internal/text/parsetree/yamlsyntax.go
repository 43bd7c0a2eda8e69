package parsetree

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

var (
	unquotedStar = regexp.MustCompile(`(?:^|[\s\[{,])(\*[\w*/]*)`)
	slashComment = regexp.MustCompile(`^\s*/(/|\*\s|\*\*\s+\S)`)
	noBreakSpace = regexp.MustCompile(`(^[ -]*|:)\x{a0}`)
)

// yamlSyntaxError turns a parser error into a message. For the most common mistakes, the message gives the cause and the fix.
func yamlSyntaxError(text []byte, err error) Error {
	var cause *yaml.LoadError
	if !errors.As(err, &cause) {
		return Error{Line: 1, Message: "broken YAML: " + err.Error()}
	}
	lines := strings.Split(strings.TrimSuffix(string(text), "\n"), "\n")
	number := cause.Mark.Line
	switch {
	case number == 0: // an unreadable character has an offset only
		number = bytes.Count(text[:min(cause.Mark.Index, len(text))], []byte("\n")) + 1
	case strings.Contains(cause.ContextMsg, "quoted scalar"), strings.Contains(cause.ContextMsg, "simple key"):
		number = cause.ContextMark.Line // the line of the opening quote or the key
	}
	number = max(1, min(number, len(lines)))
	line := lines[number-1]
	indentation := line[:len(line)-len(strings.TrimLeft(line, " \t-"))]
	noBreakLine := slices.IndexFunc(lines[:number], noBreakSpace.MatchString) + 1
	commentLine := slices.IndexFunc(lines[:number], slashComment.MatchString) + 1

	message := "broken YAML: " + strings.TrimSpace(cause.Message+" "+cause.ContextMsg)
	switch star := unquotedStar.FindStringSubmatch(line); {
	case strings.Contains(indentation, "\t"):
		message = "a tab is used for indentation; YAML allows only spaces"
	case star != nil && (strings.Contains(cause.ContextMsg, "alias") || strings.Contains(cause.Message, "anchor")):
		message = fmt.Sprintf(`YAML reads an unquoted %s as an alias; put it in quotes: %q`, star[1], star[1])
	case strings.HasPrefix(strings.TrimSpace(line), "```"):
		message = "``` is Markdown, not YAML; remove the lines that contain it"
	case commentLine > 0:
		message += fmt.Sprintf("; line %d is not a valid comment in JSON or YAML: remove it, or start it with #", commentLine)
	case strings.ContainsAny(line, curlyQuotes):
		message += "; " + curlyQuotesMessage
	case noBreakLine > 0: // the parser may not fail until a later line
		message += fmt.Sprintf("; line %d contains a no-break space (U+00A0) instead of a plain space", noBreakLine)
	case strings.HasPrefix(cause.Message, "mapping values are not allowed"):
		message += `; put a value that contains ": " in quotes, and check the indentation`
	case cause.ContextMark.Line > 0 && cause.ContextMark.Line != number:
		message += fmt.Sprintf(" that starts on line %d", cause.ContextMark.Line)
	}
	return Error{Line: number, Message: message}
}
