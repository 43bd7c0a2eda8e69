package rolediff

import (
	"cmp"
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
	style := reportformat.Text()
	return r.withLimits(style.Write(r.describe(style, map[string]string{gained: "+ ", lost: "- "})), style)
}

// Markdown returns the report for a comment on a pull request.
func (r Report) Markdown() string {
	style := reportformat.Markdown()
	text, leftOut := style.WriteAtMost(r.describe(style, nil), maxComment)
	if leftOut > 0 {
		text += fmt.Sprintf("\n**%d more changes do not fit here.** The other formats have them all.\n", leftOut)
	}
	return r.withLimits(text, style)
}

// withLimits adds what was not compared.
func (r Report) withLimits(changes string, style reportformat.Style) string {
	text := cmp.Or(changes, noChange)
	notJudged := reportformat.Section{Heading: "Not judged"}
	for _, caller := range r.NotJudged {
		item := caller.named(style.Quote) + ": " + style.Quote(caller.Cause) + "  (" + style.Quote(caller.Source) + ")"
		notJudged.Items = append(notJudged.Items, reportformat.Item{Text: item})
	}
	if len(r.NotJudged) > 0 {
		text += "\n" + style.Write([]reportformat.Section{notJudged})
	}
	for _, note := range r.Notes {
		text += "\n" + note + "\n"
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
			details := i.details(s.direction, r.concerns, style.Quote)
			described.Items = append(described.Items, reportformat.Item{Text: title, Details: details})
		}
		sections = append(sections, described)
	}
	return sections
}
