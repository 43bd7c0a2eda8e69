package requestlog

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// header is the first row of a CSV export.
type header struct {
	separator byte
	names     []string
	// columns has the position of each key that the export has. It is empty unless the export has every key that a call needs.
	columns map[string]int
	// lineColumn is the position of the column that has the whole logged line, or -1.
	lineColumn int
}

// findHeader returns nil unless the line names the columns that a call needs, or a column of logged lines.
func findHeader(line string) *header {
	if strings.Contains(line, "/") && (strings.Contains(line, "=") || strings.Contains(line, `":`)) {
		return nil // a text or JSON line, which is by far the most common
	}
	lower := strings.ToLower(line)
	if !strings.Contains(lower, "method") && !strings.Contains(lower, "_raw") && !strings.Contains(lower, "message") {
		return nil
	}
	for _, separator := range []byte("\t,;|") {
		if names, err := splitRow(nil, line, separator); err == nil {
			if found := newHeader(names, separator); found != nil {
				return found
			}
		}
	}
	return nil
}

func newHeader(names []string, separator byte) *header {
	h := &header{separator: separator, names: slices.Clone(names), columns: findColumns(names), lineColumn: findLineColumn(names)}
	if len(h.columns) == 0 && h.lineColumn < 0 {
		return nil
	}
	return h
}

// findLineColumn accepts "message" only beside a time, because a line of other text could have that word between commas.
func findLineColumn(names []string) int {
	indexOf := func(wanted ...string) int {
		return slices.IndexFunc(names, func(name string) bool { return slices.Contains(wanted, strings.ToLower(trimLine(name))) })
	}
	if column := indexOf("_raw", "@message"); column >= 0 {
		return column
	}
	if indexOf("timestamp", "@timestamp", "time", "date") >= 0 {
		return indexOf("message")
	}
	return -1
}

func findColumns(names []string) map[string]int {
	client := slices.IndexFunc(names, func(name string) bool {
		_, key := splitColumnName(name)
		return key == "clientId"
	})
	if client < 0 {
		return nil
	}
	// If there are columns such as Status and @status, use the column that has the same prefix as the clientId column.
	clientPrefix, _ := splitColumnName(names[client])
	columns := map[string]int{}
	prefixes := map[string]string{}
	for i, name := range names {
		prefix, key := splitColumnName(name)
		chosen, isTaken := prefixes[key]
		isBetter := prefix == clientPrefix && (chosen != clientPrefix || name == prefix+key)
		if key != "" && (!isTaken || isBetter) {
			columns[key] = i
			prefixes[key] = prefix
		}
	}
	has := func(key string) bool {
		_, found := columns[key]
		return found
	}
	if !has("method") || !has("path") && !has("pathTemplate") {
		return nil
	}
	return columns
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
	rows := &rowReader{text: r.text, separator: h.separator, line: headerLine}
	for {
		rows.columns = len(h.names)
		row, line, err := rows.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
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
			return fmt.Errorf("line %d has more values than the header has columns; put quotes around a value that has %q in it",
				line, h.separator)
		}
		if err := r.readRow(h, row); err != nil {
			return err
		}
	}
}

func (r *reader) readRow(h *header, row []string) error {
	call := h.callOf(row)
	if !call.IsComplete() && h.lineColumn >= 0 && h.lineColumn < len(row) && mayHaveCall(row[h.lineColumn]) {
		return r.readWrapped(row[h.lineColumn])
	}
	return r.emit(call)
}

// repeatedIn returns the header of a second export that was appended to the first, or nil.
func (h *header) repeatedIn(row []string) *header {
	repeats := func(column int) bool { return slices.Contains(row, h.names[column]) }
	if len(h.columns) == 0 && !repeats(h.lineColumn) {
		return nil
	}
	if len(h.columns) > 0 && !repeats(h.columns["method"]) && !repeats(h.columns["clientId"]) {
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
