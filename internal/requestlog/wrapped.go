package requestlog

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// maxDepth limits the wrappers around one line. Docker's output in CloudWatch has two.
const maxDepth = 4

// isLineKey reports whether log collectors put a logged line under this key.
func isLineKey(name []byte) bool {
	switch string(name) {
	case "log", "message", "MESSAGE", "_raw", "textPayload":
		return true
	}
	return false
}

// isListKey reports whether log collectors put a list of calls or lines under this key.
func isListKey(name []byte) bool {
	switch string(name) {
	case "data", "events", "logEvents", "results", "hits", "entries", "records", "items", "logs", "calls":
		return true
	}
	return false
}

// listStart matches an object up to its first array, and captures the array's key.
var listStart = regexp.MustCompile(`^\{[^\[]*"(\w+)"\s*:\s*\[`)

// clientKey is in every line that has a call, however often the line was escaped.
const clientKey = "clientId"

func mayHaveCall(text string) bool { return strings.Contains(text, clientKey) }

// objectAroundPairs finds a JSON object that has all of a line's key=value pairs inside it, as in app | {"log": "a=b"}.
// The pairs are then escaped, so they cannot be read as text.
func objectAroundPairs(line string) (object string, isFound bool) {
	beforePairs, _, hasPairs := strings.Cut(line, "=")
	start := strings.IndexByte(beforePairs, '{')
	if !hasPairs || start < 0 || !strings.Contains(beforePairs[start:], `"`) {
		return "", false
	}
	return line[start:], jsontext.Value(line[start:]).IsValid(tolerant)
}

// record is one JSON value of a log. It is a call, or wraps a logged line, or has a list of other records.
type record struct {
	reader  *reader
	decoder *jsontext.Decoder
	// isCall is set when a call's own keys have been read. Its message and its lists are then of no interest.
	isCall bool
	line   string
	// otherItems counts the items of its lists that are not about a call. They count as lines only if the record is not a call itself.
	otherItems int
	hasList    bool
	// hasBrokenCall is set if a mistake in the JSON is inside a listed call.
	hasBrokenCall bool
	// err is an error from emitting an item, as opposed to a mistake in the JSON.
	err error
}

func (rec *record) keepLine() error {
	raw, err := rec.decoder.ReadValue()
	if err == nil && rec.line == "" && bytes.Contains(raw, []byte(clientKey)) {
		rec.line = unquote(raw)
	}
	return err
}

// readList emits each item as soon as it is read, so that a list of any length takes little memory.
func (rec *record) readList() error {
	if _, err := rec.decoder.ReadToken(); err != nil {
		return err
	}
	for rec.decoder.PeekKind() != ']' {
		item := record{reader: rec.reader, decoder: rec.decoder}
		call, err := item.readValue()
		if err != nil {
			rec.err = item.err
			rec.hasBrokenCall = call.ClientID != "" || item.line != "" || item.hasBrokenCall
			return err
		}
		if call == (Call{}) && item.line == "" && !item.hasList {
			rec.otherItems++
			rec.reader.source.bytesInRecord = 0
		} else if rec.err = item.emit(call); rec.err != nil {
			return rec.err
		}
	}
	rec.hasList = true
	_, err := rec.decoder.ReadToken()
	return err
}

// emit passes on what the record holds. call has the keys that readValue found.
func (rec *record) emit(call Call) error {
	switch {
	case call.IsComplete():
		return rec.reader.emit(call)
	case rec.line != "":
		return rec.reader.readWrapped(rec.line)
	case !rec.hasList:
		return rec.reader.emit(call)
	}
	for range rec.otherItems {
		if err := rec.reader.emit(Call{}); err != nil {
			return err
		}
	}
	return nil
}

// readWrapped reads the lines that a collector put into a JSON string or a CSV cell.
func (r *reader) readWrapped(text string) error {
	if r.depth == maxDepth {
		return r.emit(Call{})
	}
	r.depth++
	defer func() { r.depth-- }()
	for line := range strings.Lines(text) {
		if err := r.readLine(trimLine(line)); err != nil {
			return err
		}
	}
	return nil
}
