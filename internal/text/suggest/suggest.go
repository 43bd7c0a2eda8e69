// Package suggest words the helpful parts of error messages.
package suggest

import (
	"iter"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// longestQuoted bounds how much of a user's text a message repeats.
const longestQuoted = 120

// NoLevels says why a security level grants nothing on a type, and gives both mends.
const NoLevels = "its OpenAPI 3 file does not say which security level a field has; " +
	"save the tenant's swagger.json, which does, or pass --assume-public"

// maxSlip is the most letters by which a slip differs from what was meant.
const maxSlip = 3

// Nearest returns the candidate most like word, and whether the two are close enough to be a slip.
func Nearest(word string, candidates iter.Seq[string]) (nearest string, isSlip bool) {
	word = strings.ToLower(Clip(word, longestQuoted))
	least := -1
	for candidate := range candidates {
		gap := utf8.RuneCountInString(Clip(candidate, longestQuoted)) - utf8.RuneCountInString(word)
		if least >= 0 && max(gap, -gap) > least { // it cannot be nearer
			continue
		}
		distance := levenshtein.ComputeDistance(word, strings.ToLower(Clip(candidate, longestQuoted)))
		if least < 0 || distance < least || distance == least && candidate < nearest {
			nearest, least = candidate, distance
		}
	}
	return nearest, least >= 0 && least <= min(maxSlip, max(1, len(word)/2))
}

// DidYouMean returns a clause that offers the candidate which word is a slip for, or "".
func DidYouMean(word string, candidates iter.Seq[string]) string {
	ofLikeLength := func(yield func(string) bool) { // no other can be close, and a tenant has thousands
		length := utf8.RuneCountInString(word)
		for candidate := range candidates {
			gap := utf8.RuneCountInString(candidate) - length
			if max(gap, -gap) <= maxSlip && !yield(candidate) {
				return
			}
		}
	}
	if nearest, isSlip := Nearest(word, ofLikeLength); isSlip {
		return "; did you mean " + Quote(nearest) + "?"
	}
	return ""
}

// Unknown says that no kind of thing has this name, and names the nearest one however far it is.
func Unknown(kind, name string, candidates iter.Seq[string]) string {
	message := "there is no " + kind + " " + Quote(name)
	switch nearest, isSlip := Nearest(name, candidates); {
	case isSlip:
		return message + "; did you mean " + Quote(nearest) + "?"
	case nearest != "":
		return message + "; the nearest is " + Quote(nearest)
	}
	return message
}

// Quote makes a user's text safe to show: short, quoted, and on one line.
func Quote(text string) string { return strconv.Quote(Clip(text, longestQuoted)) }

// Clip cuts text to at most limit bytes and an ellipsis.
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
