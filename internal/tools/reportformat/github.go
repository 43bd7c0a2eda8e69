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
		path := filepath.ToSlash(filepath.Clean(a.File))
		properties = append(properties, "file="+propertyEscaper.Replace(path))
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
	line := "::" + command + "::" + messageEscaper.Replace(a.Message)
	return strings.Map(replaceControl, line) + "\n"
}

// replaceControl replaces the control characters for which GitHub has no escape.
func replaceControl(r rune) rune {
	if unicode.IsControl(r) {
		return unicode.ReplacementChar
	}
	return r
}
