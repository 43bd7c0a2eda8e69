// Package safetext makes a user's text safe to repeat in a message or a log line.
package safetext

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// maxQuoted limits how much of a user's text a message repeats.
const maxQuoted = 120

// Quote makes a user's text safe to show: short, quoted, and on one line.
func Quote(text string) string { return strconv.Quote(Clip(text, maxQuoted)) }

// Clip truncates text to at most limit bytes, and adds "..." if it removed anything.
func Clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	for limit > 0 && !utf8.RuneStart(text[limit]) {
		limit--
	}
	return text[:limit] + "..."
}

// Plain returns text unchanged if a terminal would show it as it is, and quoted otherwise.
func Plain(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return text
	}
	return strconv.Quote(text)
}
