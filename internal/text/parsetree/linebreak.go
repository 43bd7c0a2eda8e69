package parsetree

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// oddBreaks end a line for YAML, and not for an editor or a diff.
const oddBreaks = "\u0085\u2028\u2029"

// maxSuspectsTried bounds the search for the one line at fault, since each try parses the whole text.
const maxSuspectsTried = 5

// hiddenLineBreak finds an odd break that ends a comment, so that what looks like more comment counts.
// The same character within a value is harmless. So the test is whether the text reads differently
// with a space in its place. root is how it reads now, and nil if it does not.
func hiddenLineBreak(text []byte, root *Node, limit Limit) (Error, bool) {
	suspects := oddBreaksAfterHash(text)
	if len(suspects) == 0 || readsTheSame(text, suspects, root, limit) {
		return Error{}, false
	}
	guilty := suspects[0]
	for _, suspect := range suspects[:min(len(suspects), maxSuspectsTried)] {
		if !readsTheSame(text, []int{suspect}, root, limit) {
			guilty = suspect
			break
		}
	}
	character, _ := utf8.DecodeRune(text[guilty:])
	return Error{
		Line:    bytes.Count(text[:guilty], []byte("\n")) + 1,
		Message: fmt.Sprintf("the invisible character %U ends this comment for YAML, so what follows it would count; retype the line", character),
	}, true
}

// oddBreaksAfterHash returns the offset of each odd break that has a # before it on its line.
func oddBreaksAfterHash(text []byte) []int {
	if !slices.ContainsFunc([]rune(oddBreaks), func(r rune) bool { return bytes.ContainsRune(text, r) }) {
		return nil
	}
	var offsets []int
	afterHash := false
	for offset, character := range string(text) {
		switch {
		case character == '#':
			afterHash = true
		case character == '\n':
			afterHash = false
		case afterHash && strings.ContainsRune(oddBreaks, character):
			offsets = append(offsets, offset)
		}
	}
	return offsets
}

func readsTheSame(text []byte, breaks []int, root *Node, limit Limit) bool {
	spaced := bytes.Clone(text)
	for _, offset := range breaks {
		_, size := utf8.DecodeRune(text[offset:])
		copy(spaced[offset:offset+size], "   ")
	}
	other, _ := parseYAML(spaced, limit)
	if root == nil || other == nil {
		return root == other
	}
	return sameButForSpaces(root, other)
}

func sameButForSpaces(a, b *Node) bool {
	sameWords := slices.Equal(strings.Fields(a.Text), strings.Fields(b.Text))
	return a.Kind == b.Kind && a.Key == b.Key && sameWords && slices.EqualFunc(a.Items, b.Items, sameButForSpaces)
}
