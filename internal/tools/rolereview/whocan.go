// Package rolereview writes the output of "roles who-can" and "roles report". Package tenant decides who can do what.
package rolereview

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/tools/reportformat"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// Answer lists who has some access.
type Answer struct {
	question tenant.Question
	notes    []string
	findings []tenant.Finding
}

// WhoCan answers a question such as "view taxId".
func WhoCan(review *tenant.Review, text string) (Answer, error) {
	question, err := review.Ask(text)
	if err != nil {
		return Answer{}, err
	}
	notes := append(notesOn(review), question.Notes...)
	if !review.UsesSamples && slices.ContainsFunc(question.Fields, func(field *tenant.Field) bool { return field.IsBuiltIn }) {
		notes = append(notes, builtInNote)
	}
	return Answer{question, notes, review.WhoCan(question)}, nil
}

const builtInNote = "Some of these types are built into this server. A tenant's versions have more fields and other security levels, " +
	"so pass its APIs with --definitions."

func notesOn(review *tenant.Review) []string {
	switch {
	case review.UsesSamples:
		return []string{tenant.SamplesNote}
	case review.ConfigFile == "":
		return []string{"No config was given, so only roles were judged. To add your clients and users, pass --config FILE."}
	}
	return nil
}

// IsComplete reports whether every caller was judged.
func (a Answer) IsComplete() bool { return len(a.notJudged()) == 0 }

// notJudged is a caller that may have more access than the output shows.
type notJudged struct {
	Kind   string `json:"kind"`
	Name   string `json:"name"`
	Source string `json:"source"`
	Cause  string `json:"cause"`
}

func notJudgedOf(subject *tenant.Subject, doubt tenant.Doubt) notJudged {
	return notJudged{subject.Kind, subject.Name, doubt.Source.String(), doubt.Cause}
}

func (a Answer) notJudged() []notJudged {
	var all []notJudged
	for _, finding := range a.findings {
		for _, doubt := range finding.Doubts {
			all = append(all, notJudgedOf(finding.Subject, doubt))
		}
	}
	return all
}

func notJudgedTable(all []notJudged, style reportformat.Style) reportformat.Table {
	table := reportformat.Table{Columns: []string{"Caller", "Line", "Cause"}}
	for _, next := range all {
		table.Add(next.Kind+" "+style.Quote(next.Name), style.Quote(next.Source), style.Quote(next.Cause))
	}
	return table
}

// Write returns the answer for people.
func (a Answer) Write(style reportformat.Style) string {
	table := reportformat.Table{Columns: []string{"Caller", "Can", "Granted at", "Records", "Notes"}}
	for _, finding := range a.findings {
		caller := finding.Kind + " " + style.Quote(finding.Name)
		records := recordsOf(finding.Subject, style)
		for _, grant := range finding.Grants {
			table.Add(caller, style.Quote(grant.What), style.Quote(grant.Source.String()), records, remarksOn(finding.Subject, grant, style))
		}
	}
	listed := reportformat.Section{Heading: "Who can " + style.Quote(a.question.Text), Table: table}
	if strings.HasPrefix(a.question.Text, string(role.Permission)) {
		listed.Heading = "Who has the " + style.Quote(a.question.Text)
	}
	switch {
	case len(table.Rows) > 0:
	case a.IsComplete():
		listed.Items = itemsOf("Nobody.")
	default:
		listed.Items = itemsOf("Cannot tell. No grant is certain, but the callers below may have one.")
	}
	return style.Write([]reportformat.Section{
		listed,
		{Heading: "Not judged", Table: notJudgedTable(a.notJudged(), style)},
		{Heading: "Notes", Items: itemsOf(a.notes...)},
	})
}

func itemsOf(texts ...string) []reportformat.Item {
	var items []reportformat.Item
	for _, text := range texts {
		items = append(items, reportformat.Item{Text: text})
	}
	return items
}

func recordsOf(subject *tenant.Subject, style reportformat.Style) string {
	if subject.Strategy == "" {
		return "-"
	}
	return fmt.Sprintf("%s (%s)", subject.Records, style.Quote(subject.Strategy))
}

func remarksOn(subject *tenant.Subject, grant tenant.Grant, style reportformat.Style) string {
	var remarks []string
	switch {
	case grant.Masked:
		remarks = append(remarks, "masked")
	case grant.Field != nil && grant.Field.CanBeMasked:
		remarks = append(remarks, "not masked")
	}
	switch {
	case grant.Through != "":
		remarks = append(remarks, "through "+style.Quote(grant.Through))
	case grant.Field != nil && !grant.Field.IsUnknown:
		remarks = append(remarks, "has no operation for it today")
	case grant.Example != "" && grant.Example != grant.What:
		remarks = append(remarks, "such as "+style.Quote(grant.Example))
	}
	remarks = append(remarks, grant.Note)
	if subject.AllowUserContext {
		remarks = append(remarks, "a user context may allow less")
	}
	return strings.Join(slices.DeleteFunc(remarks, func(remark string) bool { return remark == "" }), "; ")
}

type jsonAnswer struct {
	Question  string      `json:"question"`
	Grants    []jsonGrant `json:"grants"`
	NotJudged []notJudged `json:"notJudged"`
	Notes     []string    `json:"notes"`
}

type jsonGrant struct {
	Kind     string `json:"kind"`
	Name     string `json:"name"`
	What     string `json:"what"`
	Source   string `json:"source"`
	Strategy string `json:"strategy,omitzero"`
	Example  string `json:"example,omitzero"`
	Note     string `json:"note,omitzero"`
	*JSONFieldGrant
}

// JSONFieldGrant has the keys that only a field has. It is exported so that it can be encoded.
type JSONFieldGrant struct {
	Through *string `json:"through"`
	Masked  bool    `json:"masked"`
}

// JSON returns the answer for a program.
func (a Answer) JSON() string {
	answer := jsonAnswer{Question: a.question.Text, NotJudged: a.notJudged(), Notes: a.notes}
	for _, finding := range a.findings {
		for _, grant := range finding.Grants {
			row := jsonGrant{
				Kind: finding.Kind, Name: finding.Name, What: grant.What, Source: grant.Source.String(),
				Strategy: finding.Strategy, Example: grant.Example, Note: grant.Note,
			}
			if grant.Field != nil {
				row.JSONFieldGrant = &JSONFieldGrant{Masked: grant.Masked}
			}
			if grant.Through != "" {
				row.Through = new(grant.Through)
			}
			answer.Grants = append(answer.Grants, row)
		}
	}
	return reportformat.JSON(answer)
}
