package rolereview

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/tools/reportformat"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// page writes a report for people.
type page struct {
	*Report
	reportformat.Style
}

// Markdown returns the report for an auditor.
func (r *Report) Markdown() string {
	p := page{r, reportformat.MarkdownDocument()}
	sections := []reportformat.Section{
		p.inputs(),
		p.limits(),
		p.summary(),
		p.roleLines("Wildcard grants", "These lines also grant whatever is added to the API later.", r.Wildcards),
		p.roleLines("Access without credentials",
			"Anybody has the role `Unauthenticated`. Whoever opens an account with it gets the role `anonymous`.", r.WithoutCredentials),
		p.unrestricted(),
		{Heading: "Roles that no configured caller has", Items: itemsOf(cmp.Or(p.quoteAll(r.UnusedRoles), none))},
		p.watchedFields(),
		p.protectedFields(),
	}
	return "# Access review\n\n" + p.Write(sections)
}

const none = "None."

func (p page) quoteAll(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = p.Quote(text)
	}
	return strings.Join(quoted, ", ")
}

func (p page) inputs() reportformat.Section {
	section := reportformat.Section{Heading: "What was read"}
	section.Items = itemsOf("APIs loaded from definitions: " + cmp.Or(p.quoteAll(p.APIs), "none") + ". " +
		"Any other known API is this server's built-in version, which has fewer paths and fields than a tenant's.")
	section.Table.Columns = []string{"File", "SHA-256"}
	for _, read := range p.Files {
		section.Table.Add(p.Quote(read.Path), p.Quote(read.SHA256))
	}
	return section
}

func (p page) limits() reportformat.Section {
	texts := slices.Clone(p.Notes)
	if len(p.APIsNotLoaded) > 0 {
		texts = append(texts, "The roles name paths that no definition has, and those are not counted as operations: "+
			p.quoteAll(p.APIsNotLoaded)+".")
	}
	for _, warning := range p.Warnings {
		texts = append(texts, "Warning: "+p.Quote(warning))
	}
	if !p.IsComplete() {
		texts = append(texts, "**This review is incomplete.** The callers below, and every holder of a role below, "+
			"may have more access than it shows.")
	}
	return reportformat.Section{Heading: "What was not judged", Items: itemsOf(texts...), Table: notJudgedTable(p.NotJudged, p.Style)}
}

func (p page) summary() reportformat.Section {
	section := reportformat.Section{Heading: "Summary"}
	reads, writes := p.review.CountOperations(&tenant.Subject{Held: tenant.Held{Party: auth.Party{Unrestricted: true}}})
	section.Items = itemsOf(
		fmt.Sprintf("An operation is one method on one known path. There are %d that read or search, and %d that write.", reads, writes),
		"A role reaches the records of whoever holds it.")
	section.Table.Columns = []string{
		"Kind", "Name", "Roles", "Records (strategy)", "Session user", "Read operations", "Write operations", "Special permissions",
	}
	for i, row := range p.Callers {
		subject := p.review.Subjects[i]
		kind := row.Kind
		switch {
		case subject.IsExternal:
			kind = "external user"
		case subject.AllowUserContext:
			kind += ", may act for a user"
		}
		roles := p.quoteAll(row.Roles)
		switch {
		case row.Kind == tenant.RoleKind:
			roles = ""
		case subject.Unknown != "":
			roles += " **not judged**"
		case subject.Unrestricted:
			roles += " **unrestricted**"
		}
		sessionUser := "-"
		if row.SessionUser != "" {
			sessionUser = p.Quote(row.SessionUser)
		}
		section.Table.Add(kind, p.Quote(row.Name), cmp.Or(strings.TrimSpace(roles), "-"), recordsOf(subject, p.Style), sessionUser,
			strconv.Itoa(row.Reads), strconv.Itoa(row.Writes), cmp.Or(p.quoteAll(row.Permissions), "-"))
	}
	return section
}

// roleLines has one row for all the fields that a line of a role file grants on a type.
func (p page) roleLines(heading, explanation string, lines []roleLine) reportformat.Section {
	table := reportformat.Table{Columns: []string{"Role", "Access", "To", "Line"}}
	var previous roleLine
	for _, line := range lines {
		what := p.Quote(line.What)
		isContinued := line.Source == previous.Source && line.Access == previous.Access && line.typeName == previous.typeName
		switch {
		case line.typeName != "" && isContinued:
			table.Rows[len(table.Rows)-1][2] += ", " + p.nameOr(line.item, "every field")
			continue
		case line.typeName != "":
			what = p.nameOr(line.typeName, "every type") + ": " + p.nameOr(line.item, "every field")
		}
		table.Add(p.Quote(line.Role), line.Access, what, p.Quote(line.Source))
		previous = line
	}
	return sectionOf(heading, table, explanation)
}

func (p page) nameOr(name, wildcard string) string {
	if name == "*" {
		return wildcard
	}
	return p.Quote(name)
}

func sectionOf(heading string, table reportformat.Table, explanations ...string) reportformat.Section {
	if len(table.Rows) == 0 {
		explanations = append(explanations, none)
	}
	return reportformat.Section{Heading: heading, Items: itemsOf(explanations...), Table: table}
}

func (p page) unrestricted() reportformat.Section {
	table := reportformat.Table{Columns: []string{"Caller", "Line"}}
	for _, next := range p.Unrestricted {
		table.Add(next.Kind+" "+p.Quote(next.Name), p.Quote(next.Source))
	}
	return sectionOf("Unrestricted users", table, "An unrestricted user, and a client that is mapped to one, has every endpoint and field.")
}

func (p page) watchedFields() reportformat.Section {
	table := reportformat.Table{Columns: []string{"Type", "Fields", "Who can view", "Who can edit"}}
	for _, group := range p.Fields {
		if group.Concern == tenant.Watched {
			table.Add(p.cellsOf(group)...)
		}
	}
	return sectionOf("Watched fields", table,
		"These names are watched, whatever their security level: "+p.quoteAll(p.Watched)+".",
		"A grant counts even if its holder has no operation for the field today.",
		"A masked value shows at most its last four digits.")
}

func (p page) protectedFields() reportformat.Section {
	table := reportformat.Table{Columns: []string{"Level", "Type", "Fields", "Who can view", "Who can edit"}}
	for _, level := range []string{"sensitive", "restricted", "internal"} {
		for _, group := range p.Fields {
			if group.Concern == level {
				table.Add(append([]string{level}, p.cellsOf(group)...)...)
			}
		}
	}
	return sectionOf("Sensitive and internal fields", table,
		"Watched fields are not repeated here. A restricted field has a level that a role cannot name, so only its name or `*` grants it.")
}

func (p page) cellsOf(group fieldGroup) []string {
	typeName := p.nameOr(group.Type, "any type")
	switch {
	case group.NotLoaded:
		typeName += " (not loaded)"
	case group.BuiltIn && len(p.APIs) > 0:
		typeName += " (built-in)"
	}
	editors := "read-only"
	if !group.ReadOnly {
		editors = p.holders(group.Edit)
	}
	return []string{typeName, p.quoteAll(group.Fields), p.holders(group.View), editors}
}

// holders names each kind once.
func (p page) holders(holders []holder) string {
	var text strings.Builder
	for i, next := range holders {
		switch {
		case i == 0:
			text.WriteString(next.Kind + "s: ")
		case holders[i-1].Kind != next.Kind:
			text.WriteString("; " + next.Kind + "s: ")
		default:
			text.WriteString(", ")
		}
		text.WriteString(p.Quote(next.Name))
		if next.Masked {
			text.WriteString(" (masked)")
		}
	}
	if len(holders) == 0 && !p.IsComplete() {
		return "nobody that was judged"
	}
	return cmp.Or(text.String(), "nobody")
}
