package rolediff

import (
	"fmt"

	"github.com/cloudapi/cloudapi/internal/tools/reportformat"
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
	style := reportformat.Text()
	return style.Write(r.describe(style, map[string]string{gained: "+ ", lost: "- "}))
}

// Markdown returns the report for a comment on a pull request.
func (r Report) Markdown() string {
	if len(r.Changes) == 0 {
		return noChange
	}
	style := reportformat.Markdown()
	text, leftOut := style.WriteAtMost(r.describe(style, nil), maxComment)
	if leftOut > 0 {
		text += fmt.Sprintf("\n**%d more changes do not fit here.** The other formats have them all.\n", leftOut)
	}
	return text
}

// JSON returns the report for a program.
func (r Report) JSON() string { return reportformat.JSON(r) }

// describe starts each item with the sign of its direction.
func (r Report) describe(style reportformat.Style, signs map[string]string) []reportformat.Section {
	var sections []reportformat.Section
	for _, s := range r.sections() {
		described := reportformat.Section{Heading: s.heading(style.Quote)}
		for _, i := range s.items {
			title := signs[s.direction] + i.title(style.Quote)
			described.Items = append(described.Items, reportformat.Item{Text: title, Details: i.details(s.direction, style.Quote)})
		}
		sections = append(sections, described)
	}
	return sections
}
