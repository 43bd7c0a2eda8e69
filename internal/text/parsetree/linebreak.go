package parsetree

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// unicodeBreaks are characters that YAML treats as line breaks, but that editors and diffs do not.
const unicodeBreaks = "\u0085\u2028\u2029"

// maxSuspectsTried limits the search for the line that has the error, because each attempt parses the whole text.
const maxSuspectsTried = 5

// hiddenLineBreak finds a Unicode line break that ends a comment, which would make YAML read text that looks like part of the
// comment. The same character is harmless inside a value, so the check is whether the text parses differently when the
// character is replaced with a space. root is the tree of the unchanged text, or nil if that text is invalid.
func hiddenLineBreak(text []byte, root *Node, limit Limit) (Error, bool) {
	suspects := unicodeBreaksAfterHash(text)
	if len(suspects) == 0 || readsTheSame(text, suspects, root, limit) {
		return Error{}, false
	}
	cause := suspects[0]
	for _, suspect := range suspects[:min(len(suspects), maxSuspectsTried)] {
		if !readsTheSame(text, []int{suspect}, root, limit) {
			cause = suspect
			break
		}
	}
	character, _ := utf8.DecodeRune(text[cause:])
	return Error{
		Line: bytes.Count(text[:cause], []byte("\n")) + 1,
		Message: fmt.Sprintf("the invisible character %U ends this comment, so YAML would read the rest as data; retype the line",
			character),
	}, true
}

// unicodeBreaksAfterHash returns the offset of each Unicode line break that has a # before it on its line.
func unicodeBreaksAfterHash(text []byte) []int {
	if !slices.ContainsFunc([]rune(unicodeBreaks), func(r rune) bool { return bytes.ContainsRune(text, r) }) {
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
		case afterHash && strings.ContainsRune(unicodeBreaks, character):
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
	return equalIgnoringSpaces(root, other)
}

func equalIgnoringSpaces(a, b *Node) bool {
	sameWords := slices.Equal(strings.Fields(a.Text), strings.Fields(b.Text))
	return a.Kind == b.Kind && a.Key == b.Key && sameWords && slices.EqualFunc(a.Items, b.Items, equalIgnoringSpaces)
}
