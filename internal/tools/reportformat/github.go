// Package reportformat writes the tools' reports for people and for CI systems, and escapes users' text for each format.
package reportformat

import (
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
)

// Annotation is one GitHub Actions workflow command. File, Line and Title are optional.
type Annotation struct {
	Level   string // error, warning or notice
	File    string
	Line    int
	Title   string
	Message string
}

var (
	messageEscaper  = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	propertyEscaper = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// String returns the command as one line, with a trailing newline.
func (a Annotation) String() string {
	var properties []string
	if a.File != "" {
		properties = append(properties, "file="+propertyEscaper.Replace(a.path()))
		if a.Line > 0 {
			properties = append(properties, "line="+strconv.Itoa(a.Line))
		}
	}
	if a.Title != "" {
		properties = append(properties, "title="+propertyEscaper.Replace(a.Title))
	}
	command := a.Level
	if len(properties) > 0 {
		command += " " + strings.Join(properties, ",")
	}
	line := "::" + command + "::" + messageEscaper.Replace(a.locatedMessage())
	return strings.Map(replaceControl, line) + "\n"
}

func (a Annotation) path() string { return filepath.ToSlash(filepath.Clean(a.File)) }

// locatedMessage starts with the file and line, because GitHub shows only ten annotations of a step, and its log has only the messages.
func (a Annotation) locatedMessage() string {
	if a.File == "" {
		return a.Message
	}
	afterFile := ": "
	if a.Line > 0 {
		afterFile = ":" + strconv.Itoa(a.Line) + ": "
	}
	return a.path() + afterFile + strings.TrimPrefix(a.Message, a.File+afterFile)
}

// replaceControl replaces the control characters for which GitHub has no escape.
func replaceControl(r rune) rune {
	if unicode.IsControl(r) {
		return unicode.ReplacementChar
	}
	return r
}
