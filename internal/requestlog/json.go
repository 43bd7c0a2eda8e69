package requestlog

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

var (
	jsonObject = regexp.MustCompile(`\{\s*"`)
	jsonStart  = regexp.MustCompile(`^\s*\{\s*"`)
	// jsonDocument matches the start of an array of objects or lines, or of an object that is spread over several lines.
	jsonDocument = regexp.MustCompile(`^\s*(\[\s*(\{\s*"|\]\s*$)|\[[ \t]*\n\s*"|\{[ \t]*\n)`)
)

var errBrokenList = errors.New("a list of calls is cut off or is not valid JSON; copy or export the file again")

var tolerant = json.JoinOptions(jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))

// jsonLine is reused for every line.
type jsonLine struct {
	input   bytes.Buffer
	decoder jsontext.Decoder
}

// isJSONDocument reports whether a log that starts like this must be read as a whole, rather than line by line.
func isJSONDocument(start []byte) bool {
	if jsonDocument.Match(start) {
		return true
	}
	line, _, isWhole := bytes.Cut(bytes.TrimSpace(start), []byte("\n"))
	beforeList := listStart.FindSubmatch(line)
	if !isWhole || beforeList == nil || !isListKey(beforeList[1]) || mayHaveCall(string(beforeList[0])) {
		return false
	}
	err := jsontext.NewDecoder(bytes.NewReader(line), tolerant).SkipValue()
	return errors.Is(err, io.ErrUnexpectedEOF) // the list continues on the next line
}

// readJSONLine reads each object of a line. A line has two objects if files were concatenated without a newline between them.
func (r *reader) readJSONLine(line string) error {
	reused := &r.json[r.depth]
	for {
		reused.input.Reset()
		reused.input.WriteString(line)
		reused.decoder.Reset(&reused.input, tolerant)
		if isWhole, err := r.readObjectOfLine(&reused.decoder); !isWhole || err != nil {
			return err
		}
		line = line[reused.decoder.InputOffset():]
		next := strings.IndexByte(line, '{')
		if next < 0 {
			return nil
		}
		line = line[next:]
	}
}

// readLongJSONLine is like readJSONLine, for a line of which only the start has been read. One line may hold a whole export.
func (r *reader) readLongJSONLine(start string) error {
	rest := &restOfLine{text: r.text}
	line := bufio.NewReader(io.MultiReader(strings.NewReader(start), rest))
	decoder := jsontext.NewDecoder(line, tolerant)
	for {
		isWhole, err := r.readObjectOfLine(decoder)
		if err != nil {
			return cmp.Or(rest.err, err)
		}
		if !isWhole || decoder.PeekKind() != '{' {
			break
		}
	}
	unread, err := io.ReadAll(io.MultiReader(bytes.NewReader(decoder.UnreadBuffer()), line))
	if err != nil {
		return err
	}
	if next := jsonObject.FindIndex(unread); next != nil && decoder.StackDepth() == 0 {
		return r.readJSONLine(string(unread[next[0]:]))
	}
	return nil
}

// restOfLine ends after the next line break.
type restOfLine struct {
	text     *bufio.Reader
	hasEnded bool
	err      error
}

func (l *restOfLine) Read(buffer []byte) (int, error) {
	if l.hasEnded {
		return 0, io.EOF
	}
	if _, err := l.text.Peek(1); err != nil {
		if !errors.Is(err, io.EOF) {
			l.err = err
		}
		return 0, err
	}
	available, _ := l.text.Peek(min(len(buffer), l.text.Buffered())) // cannot fail for buffered bytes
	if end := bytes.IndexByte(available, '\n'); end >= 0 {
		available = available[:end+1]
		l.hasEnded = true
	}
	return l.text.Read(buffer[:len(available)])
}

// readObjectOfLine accepts an object that is not whole, because a collector may truncate a long line after the keys that matter.
// A truncated list of calls is an error, because it has lost calls.
func (r *reader) readObjectOfLine(decoder *jsontext.Decoder) (isWhole bool, err error) {
	completeBefore := r.complete
	found := record{reader: r, decoder: decoder}
	call, syntaxErr := found.readValue()
	switch {
	case found.err != nil:
		return false, found.err
	case syntaxErr != nil && (r.complete > completeBefore || found.hasBrokenCall):
		return false, errBrokenList
	}
	return syntaxErr == nil, found.emit(call)
}

// readJSONDocument reads arrays of objects, and objects that follow each other.
func (r *reader) readJSONDocument() error {
	decoder := jsontext.NewDecoder(r.text, tolerant)
	for number := 1; ; {
		var call Call
		var err error
		found := record{reader: r, decoder: decoder}
		kind := decoder.PeekKind()
		isBracket := kind == '[' || kind == ']'
		if isBracket {
			_, err = decoder.ReadToken()
		} else {
			call, err = found.readValue()
		}
		switch {
		case found.err != nil:
			return found.err
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("item %d is not valid JSON: %w", number, err)
		case isBracket:
			continue
		}
		if err := found.emit(call); err != nil {
			return err
		}
		number++
	}
}

// readValue finds the keys of a call in an object and its nested objects. On an error, it returns the keys that it read before the error.
func (rec *record) readValue() (Call, error) {
	decoder := rec.decoder
	if kind := decoder.PeekKind(); kind == '"' {
		return Call{}, rec.keepLine()
	} else if kind != '{' {
		return Call{}, decoder.SkipValue()
	}
	if _, err := decoder.ReadToken(); err != nil {
		return Call{}, err
	}
	var own, nested Call
	for decoder.PeekKind() != '}' {
		name, err := decoder.ReadValue()
		if err != nil {
			return merge(own, nested), err
		}
		name = bytes.TrimPrefix(name[1:len(name)-1], []byte("@"))
		field := own.field(string(bytes.TrimPrefix(name, []byte("contextMap."))))
		mayWrap := field == nil && !rec.isCall
		holdsLine := mayWrap && isLineKey(name)
		holdsList := mayWrap && isListKey(name)
		switch kind := decoder.PeekKind(); {
		case kind == '{':
			var inner Call
			inner, err = rec.readValue()
			nested = merge(nested, inner)
		case field != nil && (kind == '"' || kind == '0'):
			*field, err = readText(decoder)
			rec.isCall = rec.isCall || own.IsComplete()
		case holdsLine && kind == '"':
			err = rec.keepLine()
		case holdsList && kind == '[':
			err = rec.readList()
		default:
			err = decoder.SkipValue()
		}
		if err != nil {
			return merge(own, nested), err
		}
	}
	_, err := decoder.ReadToken()
	return merge(own, nested), err
}

func readText(decoder *jsontext.Decoder) (string, error) {
	raw, err := decoder.ReadValue()
	if err != nil || raw.Kind() != '"' {
		return string(raw), err
	}
	return unquote(raw), nil
}

func unquote(raw jsontext.Value) string {
	if bytes.IndexByte(raw, '\\') < 0 {
		return clean(string(raw[1 : len(raw)-1]))
	}
	text, _ := jsontext.AppendUnquote(nil, clean(string(raw))) // invalid characters are replaced
	return clean(string(text))
}
