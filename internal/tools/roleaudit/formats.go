package roleaudit

import (
	"fmt"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// style defines how an output format writes a heading, an item, an item's detail, and text from a log or a role file.
type style struct {
	heading string
	item    string
	detail  string
	quote   func(string) string
}

// Text returns the report for a terminal.
func (r Report) Text() string {
	return r.write(style{heading: "%s:\n", item: "  %s\n", detail: "      %s\n", quote: safetext.Plain})
}

// Markdown returns the report for a pull request.
func (r Report) Markdown() string {
	return r.write(style{heading: "**%s**\n\n", item: "- %s\n", detail: "  - %s\n", quote: safetext.CodeSpan})
}

// JSON returns the report for a program.
func (r Report) JSON() string {
	text, _ := json.Marshal(r, jsontext.WithIndent("  "), jsontext.AllowInvalidUTF8(true)) // strings and numbers always encode
	return string(text) + "\n"
}

func (r Report) write(s style) string {
	var sections []string
	add := func(heading, items string) {
		if items != "" {
			sections = append(sections, fmt.Sprintf(s.heading, heading)+items)
		}
	}
	for _, c := range r.Clients {
		add(s.clientHeading(c), s.clientItems(c))
	}
	add("Unused", s.unusedItems(r.Unused, false))
	add("Uncertain (no logged call needed these, but a log does not show included resources or composite parts)",
		s.unusedItems(r.Unused, true))
	var notChecked strings.Builder
	for _, reason := range r.notChecked() {
		fmt.Fprintf(&notChecked, s.item, reason)
	}
	add("Not checked", notChecked.String())
	sections = append(sections, r.Note+"\n", fmt.Sprintf("calls: %d, clients: %d, skipped: %d\n", r.Calls, len(r.Clients), r.Skipped))
	return strings.Join(sections, "\n")
}

func (s style) clientHeading(c Client) string {
	var roles []string
	for _, name := range c.Roles {
		roles = append(roles, s.quote(name))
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
	return fmt.Sprintf("Client %s (%s; %s)", s.quote(c.ClientID), counted(c.Calls, "call"), holds)
}

func (s style) clientItems(c Client) string {
	if c.NotChecked != "" {
		return fmt.Sprintf(s.item, "not checked: "+s.quote(c.NotChecked))
	}
	if len(c.Refused) == 0 {
		return fmt.Sprintf(s.item, "no call would be refused")
	}
	var text strings.Builder
	for _, refusal := range c.Refused {
		fmt.Fprintf(&text, s.item,
			fmt.Sprintf("refused: %s (%s)", s.quote(refusal.Method+" "+refusal.Endpoint), counted(refusal.Count, "call")))
		fmt.Fprintf(&text, s.detail, "to grant it, add: "+s.quote(refusal.Grant))
	}
	return text.String()
}

func (s style) unusedItems(unused []Unused, uncertain bool) string {
	var text strings.Builder
	for _, u := range unused {
		if u.Uncertain != uncertain {
			continue
		}
		fmt.Fprintf(&text, s.item, s.quote(u.Source)+": "+s.quote(strings.Join(u.Methods, ", ")+" "+u.Endpoint))
		if u.GrantsNothing {
			fmt.Fprintf(&text, s.detail, "this pattern grants nothing on a tenant; start it with the API's name, as in /claim/v1/claims")
		}
	}
	return text.String()
}
