// Package suggest finds the name that a user probably meant, for "did you mean" messages.
package suggest

import (
	"iter"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// maxCompared limits how much of a name is compared, because the cost is quadratic.
const maxCompared = 120

// NoLevels says why a security level grants nothing on a type, and gives both fixes.
const NoLevels = "its OpenAPI 3 file does not say which security level a field has; " +
	"use the tenant's swagger.json, which has the levels, or pass --assume-public"

// maxTypoDistance is the largest edit distance that is treated as a typo.
const maxTypoDistance = 3

// Nearest returns the candidate most like word, and whether the two are close enough to be a typo.
func Nearest(word string, candidates iter.Seq[string]) (nearest string, isTypo bool) {
	word = strings.ToLower(safetext.Clip(word, maxCompared))
	least := -1
	for candidate := range candidates {
		gap := utf8.RuneCountInString(safetext.Clip(candidate, maxCompared)) - utf8.RuneCountInString(word)
		if least >= 0 && max(gap, -gap) > least { // the difference in length alone rules this candidate out
			continue
		}
		distance := levenshtein.ComputeDistance(word, strings.ToLower(safetext.Clip(candidate, maxCompared)))
		if least < 0 || distance < least || distance == least && candidate < nearest {
			nearest, least = candidate, distance
		}
	}
	return nearest, least >= 0 && least <= min(maxTypoDistance, max(1, len(word)/2))
}

// DidYouMean returns `; did you mean "x"?` if word looks like a typo of a candidate, and otherwise "".
func DidYouMean(word string, candidates iter.Seq[string]) string {
	if meant, isTypo := Typo(word, candidates); isTypo {
		return "; did you mean " + safetext.Quote(meant) + "?"
	}
	return ""
}

// Typo returns the candidate that word is a typo of, if there is one.
func Typo(word string, candidates iter.Seq[string]) (meant string, isTypo bool) {
	// Only candidates of a similar length can be close. Skipping the others matters because a tenant has thousands of names.
	ofSimilarLength := func(yield func(string) bool) {
		length := utf8.RuneCountInString(word)
		for candidate := range candidates {
			gap := utf8.RuneCountInString(candidate) - length
			if max(gap, -gap) <= maxTypoDistance && !yield(candidate) {
				return
			}
		}
	}
	return Nearest(word, ofSimilarLength)
}

// Unknown returns a message such as `there is no role "x"`. It also names the nearest candidate, even if that is not close.
func Unknown(kind, name string, candidates iter.Seq[string]) string {
	message := "there is no " + kind + " " + safetext.Quote(name)
	switch nearest, isTypo := Nearest(name, candidates); {
	case isTypo:
		return message + "; did you mean " + safetext.Quote(nearest) + "?"
	case nearest != "":
		return message + "; the nearest is " + safetext.Quote(nearest)
	}
	return message
}
