package userfile

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// commentOrOther captures the start of a comment in its only group. Its other alternatives skip text that can contain slashes
// without being a comment.
var commentOrOther = regexp.MustCompile(strings.Join([]string{
	`"(?:[^"\\]|\\.)*"`,
	`'[^'\n]*'`,
	`#.*`,
	`[\w*]:?/[^\s,\]}]*`,       // an unquoted URL or path
	`(//|/\*+\s*[^\s*/,\]}#])`, // a bare /* or /** is an endpoint
}, "|"))

// javaComment returns an error for the first // or /* */ comment in JSON, because the YAML parser would treat the comment as data.
func javaComment(text []byte) []parsetree.Error {
	if !bytes.Contains(text, []byte("//")) && !bytes.Contains(text, []byte("/*")) {
		return nil
	}
	for offset := 0; ; {
		match := commentOrOther.FindSubmatchIndex(text[offset:])
		if match == nil {
			return nil
		}
		if start := match[2]; start >= 0 {
			line := bytes.Count(text[:offset+start], []byte("\n")) + 1
			return []parsetree.Error{{Line: line, Message: "JSON and YAML do not support // or /* */ comments; remove the comment"}}
		}
		offset += match[1]
	}
}
