package requestlog

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

var jsonObject = regexp.MustCompile(`\{\s*"`)

var tolerant = json.JoinOptions(jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))

// jsonLine is reused for every line.
type jsonLine struct {
	input   bytes.Buffer
	decoder jsontext.Decoder
}

// readJSONLine reads each object of a line. A line has two objects if files were concatenated without a newline between them.
func (r *reader) readJSONLine(line string) error {
	for {
		r.json.input.Reset()
		r.json.input.WriteString(line)
		r.json.decoder.Reset(&r.json.input, tolerant)
		call, err := readValue(&r.json.decoder)
		if err != nil { // a collector may truncate a long line after the keys that matter
			return r.emit(call)
		}
		if err := r.emit(call); err != nil {
			return err
		}
		line = line[r.json.decoder.InputOffset():]
		next := strings.IndexByte(line, '{')
		if next < 0 {
			return nil
		}
		line = line[next:]
	}
}

// readJSONDocument reads arrays of objects, and objects that follow each other.
func (r *reader) readJSONDocument() error {
	decoder := jsontext.NewDecoder(r.text, tolerant)
	for number := 1; ; {
		var call Call
		var err error
		kind := decoder.PeekKind()
		isBracket := kind == '[' || kind == ']'
		if isBracket {
			_, err = decoder.ReadToken()
		} else {
			call, err = readValue(decoder)
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("item %d is not valid JSON: %w", number, err)
		case isBracket:
			continue
		}
		if err := r.emit(call); err != nil {
			return err
		}
		number++
	}
}

// readValue finds the keys of a call in an object and its nested objects. It skips any other kind of value. On an error, it returns
// the keys that it read before the error.
func readValue(decoder *jsontext.Decoder) (Call, error) {
	if decoder.PeekKind() != '{' {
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
		switch kind := decoder.PeekKind(); {
		case kind == '{':
			var inner Call
			inner, err = readValue(decoder)
			nested = merge(nested, inner)
		case field != nil && (kind == '"' || kind == '0'):
			*field, err = readText(decoder)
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
	if bytes.IndexByte(raw, '\\') < 0 {
		return clean(string(raw[1 : len(raw)-1])), nil
	}
	text, _ := jsontext.AppendUnquote(nil, clean(string(raw))) // invalid characters are replaced
	return clean(string(text)), nil
}
