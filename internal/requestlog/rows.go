package requestlog

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
)

var (
	errUnclosedQuote  = errors.New("a quoted value has no closing quote")
	errTextAfterQuote = errors.New("a quoted value has text after its closing quote")
)

// rowReader splits CSV into rows. encoding/csv does not fit: it either refuses a bare quote, or lets one hide the rows after it.
type rowReader struct {
	text      *bufio.Reader
	separator byte
	columns   int
	// line is the number of the last line that was taken. unread has the lines that were put back.
	line   int
	unread []string
	cells  []string
}

// next returns a row and the number of its first line. The row is valid until the next call.
func (r *rowReader) next() (row []string, number int, err error) {
	line, err := r.takeLine()
	if err != nil {
		return nil, 0, err
	}
	number = r.line
	r.cells, err = splitRow(r.cells[:0], line, r.separator)
	var following []string
	if errors.Is(err, errUnclosedQuote) {
		following, err = r.continueRow(line)
	}
	isBroken := errors.Is(err, errUnclosedQuote) || errors.Is(err, errTextAfterQuote)
	if err != nil && !isBroken {
		return nil, 0, err
	}
	// Many programs write tab-separated values without quoting them, so a value may simply start with a quote.
	if (isBroken || len(r.cells) < r.columns) && r.hasEveryTab(line) {
		r.putBack(following...)
		return splitAtEveryTab(line), number, nil
	}
	if isBroken {
		return nil, 0, fmt.Errorf("line %d: %w; export the file again", number, err)
	}
	return r.cells, number, nil
}

// continueRow takes lines until the quote that first opened is closed, and returns them. It leaves the row in r.cells.
func (r *rowReader) continueRow(first string) (following []string, err error) {
	for {
		line, err := r.takeLine()
		if errors.Is(err, io.EOF) {
			return following, errUnclosedQuote
		} else if err != nil {
			return nil, err
		}
		following = append(following, line)
		if r.hasEveryTab(first) && r.hasEveryTab(line) { // these are two rows
			return following, errUnclosedQuote
		}
		if _, _, isClosed := cutQuotedCell(line); !isClosed {
			continue
		}
		r.cells, err = splitRow(r.cells[:0], first+"\n"+strings.Join(following, "\n"), r.separator)
		if !errors.Is(err, errUnclosedQuote) || len(r.cells) >= r.columns {
			return following, err
		}
	}
}

// hasEveryTab reports whether a line is a whole tab-separated row. One tab proves nothing, because each line of a stack trace has one.
func (r *rowReader) hasEveryTab(line string) bool {
	return r.separator == '\t' && strings.Count(line, "\t") >= max(r.columns-1, 2)
}

func (r *rowReader) takeLine() (string, error) {
	if len(r.unread) > 0 {
		line := r.unread[0]
		r.unread = r.unread[1:]
		r.line++
		return line, nil
	}
	line, err := r.text.ReadString('\n')
	if err != nil && (line == "" || !errors.Is(err, io.EOF)) {
		return "", err
	}
	r.line++
	return strings.TrimSuffix(line, "\n"), nil
}

func (r *rowReader) putBack(lines ...string) {
	r.unread = append(lines, r.unread...)
	r.line -= len(lines)
}

// splitRow appends the values of a row to cells. A quote is special only at the start of a value.
func splitRow(cells []string, row string, separator byte) ([]string, error) {
	for {
		for separator != '\t' && row != "" && (row[0] == ' ' || row[0] == '\t') {
			row = row[1:]
		}
		if row == "" || row[0] != '"' {
			end := strings.IndexByte(row, separator)
			if end < 0 {
				return append(cells, row), nil
			}
			cells = append(cells, row[:end])
			row = row[end+1:]
			continue
		}
		value, rest, isClosed := cutQuotedCell(row[1:])
		switch {
		case !isClosed:
			return cells, errUnclosedQuote
		case rest == "":
			return append(cells, value), nil
		case rest[0] != separator:
			return cells, errTextAfterQuote
		}
		cells = append(cells, value)
		row = rest[1:]
	}
}

// cutQuotedCell splits the text after an opening quote at the closing quote.
func cutQuotedCell(text string) (value, rest string, isClosed bool) {
	for end := 0; ; end += len(`""`) {
		quote := strings.IndexByte(text[end:], '"')
		if quote < 0 {
			return "", "", false
		}
		hasDoubledQuote := end > 0
		end += quote
		if strings.HasPrefix(text[end:], `""`) {
			continue
		}
		if hasDoubledQuote {
			return strings.ReplaceAll(text[:end], `""`, `"`), text[end+1:], true
		}
		return text[:end], text[end+1:], true
	}
}

// splitAtEveryTab removes only the quotes that enclose a whole value.
func splitAtEveryTab(line string) []string {
	cells := strings.Split(line, "\t")
	for i, cell := range cells {
		if unquoted, err := splitRow(nil, cell, '\t'); err == nil {
			cells[i] = unquoted[0]
		}
	}
	return cells
}
