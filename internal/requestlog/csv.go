package requestlog

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// header is the first row of a CSV export.
type header struct {
	separator rune
	names     []string
	// columns has the position of each key that the export has.
	columns map[string]int
}

// findHeader returns nil unless the line names the columns that a call needs.
func findHeader(line string) *header {
	if strings.Contains(line, "/") && (strings.Contains(line, "=") || strings.Contains(line, `":`)) {
		return nil // a text or JSON line, which is by far the most common
	}
	if !strings.Contains(strings.ToLower(line), "method") {
		return nil
	}
	for _, separator := range ",;\t|" {
		if names, err := newCSVReader(strings.NewReader(line), separator).Read(); err == nil {
			if found := newHeader(names, separator); found != nil {
				return found
			}
		}
	}
	return nil
}

func newCSVReader(text io.Reader, separator rune) *csv.Reader {
	rows := csv.NewReader(text)
	rows.Comma = separator
	rows.FieldsPerRecord = -1
	rows.TrimLeadingSpace = separator != '\t'
	rows.ReuseRecord = true
	return rows
}

func newHeader(names []string, separator rune) *header {
	client := slices.IndexFunc(names, func(name string) bool {
		_, key := splitColumnName(name)
		return key == "clientId"
	})
	if client < 0 {
		return nil
	}
	// If there are columns such as Status and @status, use the column that has the same prefix as the clientId column.
	clientPrefix, _ := splitColumnName(names[client])
	h := &header{separator: separator, names: slices.Clone(names), columns: map[string]int{}}
	prefixes := map[string]string{}
	for i, name := range names {
		prefix, key := splitColumnName(name)
		chosen, isTaken := prefixes[key]
		isBetter := prefix == clientPrefix && (chosen != clientPrefix || name == prefix+key)
		if key != "" && (!isTaken || isBetter) {
			h.columns[key] = i
			prefixes[key] = prefix
		}
	}
	if !h.has("method") || !h.has("path") && !h.has("pathTemplate") {
		return nil
	}
	return h
}

func (h *header) has(key string) bool {
	_, found := h.columns[key]
	return found
}

var wordSeparators = strings.NewReplacer(" ", "", "_", "", "-", "", "\u00a0", "")

// splitColumnName turns contextMap.clientId into "contextMap." and "clientId". The key is empty for an unused column.
func splitColumnName(name string) (prefix, key string) {
	name = trimLine(name)
	start := strings.LastIndexAny(name, ".@") + 1
	word := wordSeparators.Replace(name[start:])
	for _, key := range keys {
		if strings.EqualFold(word, key) {
			return name[:start], key
		}
	}
	return name[:start], ""
}

// readCSV reads the rows after the header. A broken row is an error, because it may hide the rows that follow it.
func (r *reader) readCSV(h *header, headerLine int) error {
	rows := newCSVReader(r.text, h.separator)
	for {
		row, err := rows.Read()
		var broken *csv.ParseError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.As(err, &broken):
			return fmt.Errorf("line %d: %w; export the file again", headerLine+broken.StartLine, broken.Err)
		case err != nil:
			return err
		case isBlank(row):
			r.source.bytesInRecord = 0
			continue
		}
		if next := h.repeatedIn(row); next != nil {
			h = next
			continue
		}
		if len(row) > len(h.names) && !isBlank(row[len(h.names):]) {
			line, _ := rows.FieldPos(0)
			return fmt.Errorf("line %d has more values than the header has columns; put quotes around a value that has %q in it",
				headerLine+line, h.separator)
		}
		if err := r.emit(h.callOf(row)); err != nil {
			return err
		}
	}
}

// repeatedIn returns the header of a second export that was appended to the first, or nil.
func (h *header) repeatedIn(row []string) *header {
	if !slices.Contains(row, h.names[h.columns["method"]]) && !slices.Contains(row, h.names[h.columns["clientId"]]) {
		return nil
	}
	return newHeader(row, h.separator)
}

func (h *header) callOf(row []string) Call {
	var call Call
	for _, key := range keys {
		column, found := h.columns[key]
		if !found || column >= len(row) {
			continue
		}
		if value := clean(row[column]); value != "" && !strings.EqualFold(value, "null") {
			*call.field(key) = value
		}
	}
	return call
}

func isBlank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return strings.TrimSpace(cell) != "" })
}
