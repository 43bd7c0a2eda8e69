package roleaudit

import (
	"fmt"
	"strings"

	"github.com/cloudapi/cloudapi/internal/tools/reportformat"
)

// Text returns the report for a terminal.
func (r Report) Text() string { return r.write(reportformat.Text()) }

// Markdown returns the report for a pull request.
func (r Report) Markdown() string { return r.write(reportformat.Markdown()) }

// JSON returns the report for a program.
func (r Report) JSON() string { return reportformat.JSON(r) }

func (r Report) write(style reportformat.Style) string {
	var sections []reportformat.Section
	for _, c := range r.Clients {
		sections = append(sections, reportformat.Section{Heading: c.heading(style), Items: c.items(style)})
	}
	const uncertain = "Uncertain (no logged call needed these, but a log does not show included resources or composite parts)"
	sections = append(sections, reportformat.Section{Heading: "Unused", Items: r.unusedItems(style, false)})
	sections = append(sections, reportformat.Section{Heading: uncertain, Items: r.unusedItems(style, true)})
	notChecked := reportformat.Section{Heading: "Not checked"}
	for _, reason := range r.notChecked() {
		notChecked.Items = append(notChecked.Items, reportformat.Item{Text: reason})
	}
	sections = append(sections, notChecked)

	text := style.Write(sections)
	if text != "" {
		text += "\n"
	}
	return text + fmt.Sprintf("%s\n\ncalls: %d, clients: %d, skipped: %d\n", r.Note, r.Calls, len(r.Clients), r.Skipped)
}

func (c Client) heading(style reportformat.Style) string {
	var roles []string
	for _, name := range c.Roles {
		roles = append(roles, style.Quote(name))
	}
	holds := "roles: " + strings.Join(roles, ", ")
	switch {
	case c.NotChecked != "":
		holds = "roles unknown"
	case c.Unrestricted:
		holds = "unrestricted"
	case len(roles) == 0:
		holds = "no roles"
	}
	return fmt.Sprintf("Client %s (%s; %s)", style.Quote(c.ClientID), counted(c.Calls, "call"), holds)
}

func (c Client) items(style reportformat.Style) []reportformat.Item {
	if c.NotChecked != "" {
		return []reportformat.Item{{Text: "not checked: " + style.Quote(c.NotChecked)}}
	}
	var items []reportformat.Item
	for _, refusal := range c.Refused {
		text := fmt.Sprintf("refused: %s (%s)", style.Quote(refusal.Method+" "+refusal.Endpoint), counted(refusal.Count, "call"))
		detail := "to grant it, add: " + style.Quote(refusal.Grant)
		if refusal.Cause != "" {
			detail = style.Quote(refusal.Cause)
		}
		items = append(items, reportformat.Item{Text: text, Details: []string{detail}})
	}
	for _, uncertain := range c.Uncertain {
		call := uncertain.Method + " " + uncertain.Endpoint
		if uncertain.Include != "" {
			call += "?include=" + uncertain.Include
		}
		text := fmt.Sprintf("uncertain: %s (%s)", style.Quote(call), counted(uncertain.Count, "call"))
		items = append(items, reportformat.Item{Text: text, Details: []string{style.Quote(uncertain.Cause)}})
	}
	if len(items) == 0 {
		return []reportformat.Item{{Text: "no call would be refused"}}
	}
	return items
}

func (r Report) unusedItems(style reportformat.Style, uncertain bool) []reportformat.Item {
	var items []reportformat.Item
	for _, u := range r.Unused {
		if u.Uncertain != uncertain {
			continue
		}
		item := reportformat.Item{Text: style.Quote(u.Source) + ": " + style.Quote(strings.Join(u.Methods, ", ")+" "+u.Endpoint)}
		if u.GrantsNothing {
			item.Details = []string{"this pattern grants nothing on a tenant; start it with the API's name, as in /claim/v1/claims"}
		}
		items = append(items, item)
	}
	return items
}
