// Package datawriter writes a data file as JSON or YAML, one record at a time, so that a large one needs little memory.
package datawriter

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// Format is "json" or "yaml".
type Format string

// The formats.
const (
	JSON Format = "json"
	YAML Format = "yaml"
)

// ParseFormat reads the value of --format.
func ParseFormat(name string) (Format, error) {
	if format := Format(name); format == JSON || format == YAML {
		return format, nil
	}
	return "", fmt.Errorf("--format must be json or yaml, and not %s", safetext.Quote(name))
}

// Writer writes one data file. In JSON, each record is on a line of its own, so that two files diff well.
type Writer struct {
	out    *bufio.Writer
	format Format
	// section is the key whose list is open, or "".
	section string
	hasKeys bool
	scratch []byte
}

// New starts a file. Call Close to end it.
func New(out io.Writer, format Format) *Writer {
	return &Writer{out: bufio.NewWriterSize(out, 64<<10), format: format}
}

// Item adds a record, given as JSON on one line, to the list under a top-level key such as "claims".
// All the items of one key must come together.
func (w *Writer) Item(section string, item []byte) error {
	isFirst := section != w.section
	if isFirst {
		w.beginKey(section)
		w.section = section
	}
	if w.format == YAML {
		return w.writeYAML("\n  -", item, 2)
	}
	separator := ",\n    "
	if isFirst {
		separator = " [\n    "
	}
	_, _ = w.out.WriteString(separator) // if this fails, the next write returns the same error
	_, err := w.out.Write(item)
	return err
}

// Value adds a top-level key whose value, given as JSON on one line, is not a list of records.
func (w *Writer) Value(key string, value []byte) error {
	w.beginKey(key)
	if w.format == YAML {
		return w.writeYAML("", value, 1)
	}
	_, err := w.out.WriteString(" " + string(value))
	return err
}

// Close ends the file, and flushes it.
func (w *Writer) Close() error {
	w.endSection()
	switch {
	case !w.hasKeys:
		_, _ = w.out.WriteString("{}")
	case w.format == JSON:
		_, _ = w.out.WriteString("\n}")
	}
	_ = w.out.WriteByte('\n')
	return w.out.Flush()
}

func (w *Writer) beginKey(key string) {
	w.endSection()
	var text string
	switch {
	case w.format == YAML && w.hasKeys:
		text = "\n" + key + ":"
	case w.format == YAML:
		text = key + ":"
	case w.hasKeys:
		text = ",\n  " + strconv.Quote(key) + ":"
	default:
		text = "{\n  " + strconv.Quote(key) + ":"
	}
	_, _ = w.out.WriteString(text)
	w.hasKeys = true
}

func (w *Writer) endSection() {
	if w.section != "" && w.format == JSON {
		_, _ = w.out.WriteString("\n  ]")
	}
	w.section = ""
}

func (w *Writer) writeYAML(prefix string, text []byte, depth int) error {
	const maxDepth = 256
	node, mistakes, _ := parsetree.ParseJSON(text, parsetree.Limit{Bytes: len(text), Depth: maxDepth})
	if node == nil || len(mistakes) > 0 {
		return errors.New("a record is not valid JSON")
	}
	w.scratch = appendYAML(append(w.scratch[:0], prefix...), node, depth, prefix != "")
	_, err := w.out.Write(w.scratch)
	return err
}
