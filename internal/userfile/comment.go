package userfile

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// commentOrOther has a comment in its one group. The others are what may hold slashes and be none.
var commentOrOther = regexp.MustCompile(strings.Join([]string{
	`"(?:[^"\\]|\\.)*"`,
	`'[^'\n]*'`,
	`#.*`,
	`[\w*]:?/[^\s,\]}]*`,       // an unquoted URL or path
	`(//|/\*+\s*[^\s*/,\]}#])`, // a bare /* or /** is an endpoint
}, "|"))

// javaComment returns a fault for the first // or /* */ comment in JSON, which YAML would take for data.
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
			return []parsetree.Error{{Line: line, Message: "// and /* */ are no comments to JSON or YAML; remove the comment"}}
		}
		offset += match[1]
	}
}
