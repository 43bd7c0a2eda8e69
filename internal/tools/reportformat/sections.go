package reportformat

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// Section is a heading with a list, and then a table. A section with neither is left out.
type Section struct {
	Heading string
	Items   []Item
	Table   Table
}

// Item is one line of a list, with the lines below it.
type Item struct {
	Text    string
	Details []string
}

// Style is a format for people. Pass all of a user's text through Quote before it goes into a Section.
type Style struct {
	Quote func(string) string

	heading string
	item    string
	detail  string
	table   func(Table) string
}

// Text returns the style for a terminal.
func Text() Style {
	return Style{Quote: safetext.Plain, heading: "%s:\n", item: "  %s\n", detail: "      %s\n", table: alignedTable}
}

// Markdown returns the style for a pull request.
func Markdown() Style {
	return Style{Quote: safetext.CodeSpan, heading: "**%s**\n\n", item: "- %s\n", detail: "  - %s\n", table: markdownTable}
}

// MarkdownDocument returns the style for a file of its own.
func MarkdownDocument() Style {
	style := Markdown()
	style.heading = "## %s\n\n"
	return style
}

// Write returns the sections, with an empty line between two sections.
func (s Style) Write(sections []Section) string {
	text, _ := s.WriteAtMost(sections, math.MaxInt)
	return text
}

// WriteAtMost is like Write, but stops before the first item that would make the text too long. It also counts the items left out.
func (s Style) WriteAtMost(sections []Section, maxBytes int) (written string, leftOut int) {
	var text strings.Builder
	for _, section := range sections {
		heading := fmt.Sprintf(s.heading, section.Heading)
		if text.Len() > 0 {
			heading = "\n" + heading
		}
		for _, item := range section.Items {
			lines := heading + s.linesOf(item)
			if leftOut > 0 || text.Len()+len(lines) > maxBytes {
				leftOut++
				continue
			}
			text.WriteString(lines)
			heading = ""
		}
		if len(section.Table.Rows) == 0 {
			continue
		}
		lines := cmp.Or(heading, "\n") + s.table(section.Table)
		if leftOut > 0 || text.Len()+len(lines) > maxBytes {
			leftOut += len(section.Table.Rows)
		} else {
			text.WriteString(lines)
		}
	}
	return text.String(), leftOut
}

func (s Style) linesOf(item Item) string {
	lines := fmt.Sprintf(s.item, item.Text)
	for _, detail := range item.Details {
		lines += fmt.Sprintf(s.detail, detail)
	}
	return lines
}
