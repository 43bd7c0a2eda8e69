package reportformat

import (
	"encoding/csv"
	"regexp"
	"strings"
	"text/tabwriter"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// Table has rows that are as long as its Columns. A table with no rows is left out.
type Table struct {
	Columns []string
	Rows    [][]string
}

// Add adds a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

func alignedTable(table Table) string {
	var text strings.Builder
	aligned := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{table.Columns}, table.Rows...) {
		_, _ = aligned.Write([]byte("  " + strings.Join(row, "\t") + "\n")) // a strings.Builder cannot fail
	}
	_ = aligned.Flush()
	var trimmed strings.Builder
	for line := range strings.Lines(text.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return trimmed.String()
}

// pipe ends a cell even inside a code span. A backslash before it would undo its escape.
var pipe = regexp.MustCompile(`(\\*)\|`)

func markdownTable(table Table) string {
	var text strings.Builder
	text.WriteString("| " + strings.Join(table.Columns, " | ") + " |\n")
	text.WriteString("|" + strings.Repeat("---|", len(table.Columns)) + "\n")
	for _, row := range table.Rows {
		for _, cell := range row {
			if strings.Contains(cell, "|") {
				cell = pipe.ReplaceAllString(cell, `$1$1\|`)
			}
			text.WriteString("| " + cell + " ")
		}
		text.WriteString("|\n")
	}
	return text.String()
}

// CSV collects rows. It takes users' text as it is.
type CSV struct {
	text   strings.Builder
	writer *csv.Writer
}

// formula also finds one after a semicolon, where a spreadsheet that separates cells with semicolons would start a cell.
var formula = regexp.MustCompile(`(^|;)([ "]*[=+\-@])`)

// Add adds a row. A cell that a spreadsheet would run as a formula gets an apostrophe, and one with a control character is quoted.
func (c *CSV) Add(cells ...string) {
	if c.writer == nil {
		c.writer = csv.NewWriter(&c.text)
	}
	safe := make([]string, len(cells))
	for i, cell := range cells {
		safe[i] = safetext.Plain(cell)
		if strings.ContainsAny(safe[i], "=+-@") {
			safe[i] = formula.ReplaceAllString(safe[i], "$1'$2")
		}
	}
	_ = c.writer.Write(safe) // a strings.Builder cannot fail
}

// String returns the rows. There must be at least one.
func (c *CSV) String() string {
	c.writer.Flush()
	return c.text.String()
}
