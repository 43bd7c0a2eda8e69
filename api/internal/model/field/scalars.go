package field

import (
	"bytes"
	"encoding/base64"
	"errors"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Type defines how a kind of value is read, written and described.
type Type interface {
	// Decode reads a node that is not null, and reports any errors to the decoder.
	Decode(d *Decoder, node *parsetree.Node, path string) Value
	// Append writes a value that is not null as JSON.
	Append(out []byte, value Value) []byte
	Kind() Kind
	Schema() Schema
}

// Comparable is a Type that can be filtered and sorted on.
type Comparable interface {
	// Parse reads the text form of a value. The error message starts with a verb, because it is printed after the value's path.
	Parse(text string) (Value, error)
}

// AppendString writes text as a JSON string.
func AppendString(out []byte, text string) []byte {
	if safetext.IsPlainInJSON(text) {
		out = append(out, '"')
		out = append(out, text...)
		return append(out, '"')
	}
	out, _ = jsontext.AppendQuote(out, text) // invalid UTF-8, its only error, is written as U+FFFD
	return out
}

// String is text. The empty string is null.
type String struct {
	// OneOf, if given, has the only values that may be sent.
	OneOf []string
}

// Decode implements Type.
func (s String) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	text, ok := d.Text(node, path)
	if ok && s.OneOf != nil && !slices.Contains(s.OneOf, text) {
		d.Fail(node, path, "must be one of: %s", strings.Join(s.OneOf, ", "))
	}
	return TextValue(text)
}

// Append implements Type.
func (String) Append(out []byte, value Value) []byte { return AppendString(out, value.Text) }

// Parse implements Comparable.
func (String) Parse(text string) (Value, error) { return Value{Valid: true, Text: text}, nil }

// Kind implements Type.
func (String) Kind() Kind { return TextKind }

// Schema implements Type.
func (s String) Schema() Schema {
	if s.OneOf != nil {
		description := "When you create a record, this must be one of " + strings.Join(s.OneOf, ", ") + "."
		return Schema{Type: "string", Description: description, Example: s.OneOf[0]}
	}
	return Schema{Type: "string"}
}

// Unmasked is a String that refuses masked values. A client that sent a masked value back would overwrite the real value.
type Unmasked struct{ String }

// Decode implements Type.
func (t Unmasked) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	value := t.String.Decode(d, node, path)
	if strings.Contains(value.Text, "*") {
		d.Fail(node, path, "is masked; send the whole value, or leave the attribute out")
	}
	return value
}

// Boolean is true or false.
type Boolean struct{}

// Decode implements Type.
func (Boolean) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	value, ok := userfile.ParseBool(node.Text)
	if !ok || node.Kind != parsetree.Bool && !d.FromFile() {
		d.Fail(node, path, "must be true or false, not %v", node.Kind)
	}
	return BoolValue(value)
}

// Append implements Type.
func (Boolean) Append(out []byte, value Value) []byte { return append(out, value.Text...) }

// Parse implements Comparable.
func (Boolean) Parse(text string) (Value, error) {
	if text != "true" && text != "false" {
		return Value{}, errors.New("must be true or false")
	}
	return TextValue(text), nil
}

// Kind implements Type.
func (Boolean) Kind() Kind { return BooleanKind }

// Schema implements Type.
func (Boolean) Schema() Schema { return Schema{Type: "boolean"} }

// Base64 is a file.
type Base64 struct{}

// Decode implements Type.
func (Base64) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	text, _ := d.Text(node, path)
	encoded := d.File
	if encoded == nil {
		encoded = []byte(text)
	}
	file, err := base64.RawStdEncoding.AppendDecode([]byte{}, bytes.TrimRight(encoded, "=\r\n"))
	if err != nil {
		d.Fail(node, path, "must be base64 in the standard alphabet: %v", err)
	}
	return Value{Valid: true, Bytes: file}
}

// Append implements Type.
func (Base64) Append(out []byte, value Value) []byte {
	return append(base64.StdEncoding.AppendEncode(append(out, '"'), value.Bytes), '"')
}

// Kind implements Type.
func (Base64) Kind() Kind { return BytesKind }

// Schema implements Type. It sets no format, because connectors treat the format "byte" as a download.
func (Base64) Schema() Schema { return Schema{Type: "string", Description: "The file, as base64."} }
