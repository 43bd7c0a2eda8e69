package rolediff

import (
	"fmt"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

const (
	noChange = "No change in what any role allows.\n"
	// maxComment keeps Markdown within the size limit of a pull request comment.
	maxComment = 60_000
)

// Text returns the report for a terminal.
func (r Report) Text() string {
	if len(r.Changes) == 0 {
		return noChange
	}
	var paragraphs []string
	for _, s := range r.sections() {
		var text strings.Builder
		fmt.Fprintf(&text, "%s:\n", s.heading(safetext.Plain))
		sign := map[string]string{gained: "+", lost: "-"}[s.direction]
		for _, i := range s.items {
			fmt.Fprintf(&text, "  %s %s\n", sign, i.title(safetext.Plain))
			for _, line := range i.details(s.direction, safetext.Plain) {
				fmt.Fprintf(&text, "      %s\n", line)
			}
		}
		paragraphs = append(paragraphs, text.String())
	}
	return strings.Join(paragraphs, "\n")
}

// Markdown returns the report for a comment on a pull request.
func (r Report) Markdown() string {
	if len(r.Changes) == 0 {
		return noChange
	}
	var text strings.Builder
	left := 0
	for _, s := range r.sections() {
		heading := "**" + s.heading(safetext.CodeSpan) + "**\n\n"
		if text.Len() > 0 {
			heading = "\n" + heading
		}
		for _, i := range s.items {
			lines := append([]string{i.title(safetext.CodeSpan)}, i.details(s.direction, safetext.CodeSpan)...)
			entry := heading + "- " + strings.Join(lines, "\n  - ") + "\n"
			if left > 0 || text.Len()+len(entry) > maxComment {
				left++
				continue
			}
			text.WriteString(entry)
			heading = ""
		}
	}
	if left > 0 {
		fmt.Fprintf(&text, "\n**%d more changes do not fit here.** The other formats have them all.\n", left)
	}
	return text.String()
}

// JSON returns the report for a program.
func (r Report) JSON() string {
	text, _ := json.Marshal(r, jsontext.WithIndent("  "), jsontext.AllowInvalidUTF8(true)) // strings and booleans always encode
	return string(text) + "\n"
}
