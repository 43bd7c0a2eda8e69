package parsetree

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// errTooLarge is returned when a JSON text exceeds its Limit.
var errTooLarge = errors.New("the text is too large")

var errTooDeep = errors.New("the text is too deep")

// Limit holds the size and depth limits for parsing a text.
type Limit struct {
	Bytes int
	// Depth is how deep lists and objects may nest. It defaults to 32.
	Depth int
	// Except is the path, as a list of keys, of one string that does not count towards Bytes.
	Except []string
	// ExceptedText, if not nil, receives the Except string as a slice of the text, unless the string contains an escape.
	// The string's node is then empty. This avoids two copies of a large file.
	ExceptedText *[]byte
	// Outline leaves the objects in the root's lists as Unparsed nodes, because the tree of a large file uses many times the file's size.
	Outline bool
}

func (l Limit) depth() int { return cmp.Or(l.Depth, DefaultDepth) }

func (l Limit) tooDeep() string { return fmt.Sprintf("is nested more than %d levels deep", l.depth()) }

// ParseJSON parses one JSON value strictly, and returns the tree and the errors in the text. After a duplicate key, invalid
// UTF-8 or trailing text, the tree can still be checked further. After a syntax error, the tree is nil.
// The last result is an error only if the text exceeds the size limit.
func ParseJSON(text []byte, limit Limit) (*Node, []Error, error) {
	p := jsonParser{text: text, limit: limit, line: 1, decoder: &jsontext.Decoder{}}
	return p.parse()
}

func (p *jsonParser) parse() (*Node, []Error, error) {
	text := p.text
	limit := p.limit
	// The decoder would stop at the first duplicate key or invalid UTF-8. The parser checks these itself, so that it can report them all.
	p.input = *bytes.NewBuffer(text)
	p.decoder.Reset(&p.input, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))

	root, err := p.value(limit.Except)
	var syntax *jsontext.SyntacticError
	switch {
	case errors.Is(err, errTooLarge), err == nil && len(text) > p.limit.Bytes:
		return nil, nil, errTooLarge
	case errors.Is(err, errTooDeep):
		p.addError(limit.tooDeep())
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		p.addError(Truncated)
	case errors.As(err, &syntax):
		p.addSyntaxError(syntax)
	case err != nil:
		p.addError("is not valid JSON")
	case len(bytes.Trim(text[p.decoder.InputOffset():], " \t\r\n")) > 0:
		p.addError(fmt.Sprintf("has text after the JSON value, which ends at byte %d", p.decoder.InputOffset()))
	}
	return root, p.errs, nil
}

func (p *jsonParser) addSyntaxError(syntax *jsontext.SyntacticError) {
	before := p.text[:min(int(syntax.ByteOffset), len(p.text))]
	p.line = bytes.Count(before, []byte("\n")) + 1
	column := len(before) - bytes.LastIndexByte(before, '\n')
	p.addError(fmt.Sprintf("is not valid JSON at line %d, column %d: %v", p.line, column, syntax.Err))
}

type jsonParser struct {
	text    []byte
	limit   Limit
	input   bytes.Buffer // of the decoder
	decoder *jsontext.Decoder
	errs    []Error
	line    int
	counted int // the offset up to which line is counted
	// spare has nodes that can be reused.
	spare []*Node
}

func (p *jsonParser) node(kind Kind, text string) *Node {
	if len(p.spare) == 0 {
		return &Node{Kind: kind, Line: p.line, Text: text}
	}
	node := p.spare[len(p.spare)-1]
	p.spare = p.spare[:len(p.spare)-1]
	*node = Node{Kind: kind, Line: p.line, Text: text, Items: node.Items[:0]}
	return node
}

// value reads one value. except is the rest of the path to the Limit.Except string, or nil if this value is not on that path.
func (p *jsonParser) value(except []string) (*Node, error) {
	kind := p.decoder.PeekKind()
	if kind == '{' && p.limit.Outline && p.decoder.StackDepth() == outlineDepth {
		return p.unread()
	}
	if kind == '{' || kind == '[' {
		return p.container(kind, except)
	}
	raw, err := p.decoder.ReadValue()
	if err != nil {
		return nil, err
	}
	isExcepted := raw.Kind() == '"' && except != nil && len(except) == 0 && p.limit.Except != nil
	if isExcepted {
		p.limit.Bytes += len(raw)
		p.limit.Except = nil // a duplicate of this key does count towards the limit
	}
	if err := p.advance(); err != nil {
		return nil, err
	}
	if isExcepted && p.limit.ExceptedText != nil && !bytes.ContainsRune(raw, '\\') {
		end := int(p.decoder.InputOffset())
		*p.limit.ExceptedText = p.text[end-len(raw)+1 : end-1]
		return p.node(String, ""), nil
	}
	switch raw.Kind() {
	case '"':
		return p.node(String, p.unquote(raw)), nil
	case '0':
		return p.node(Number, string(raw)), nil
	case 't', 'f':
		return p.node(Bool, string(raw)), nil
	}
	return p.node(Null, ""), nil
}

func (p *jsonParser) container(open jsontext.Kind, except []string) (*Node, error) {
	if _, err := p.decoder.ReadToken(); err != nil {
		return nil, err
	}
	if p.decoder.StackDepth() > p.limit.depth() {
		return nil, errTooDeep
	}
	if err := p.advance(); err != nil {
		return nil, err
	}
	node := p.node(List, "")
	end := jsontext.Kind(']')
	if open == '{' {
		node.Kind = Map
		end = '}'
	}
	var seen keySet
	for p.decoder.PeekKind() != end {
		item, err := p.item(node.Kind, except)
		if err != nil {
			return nil, err
		}
		if node.Kind == Map && !seen.add(item.Key) {
			p.addError("is a duplicate key; use each key only once")
			continue
		}
		node.Items = append(node.Items, item)
	}
	if _, err := p.decoder.ReadToken(); err != nil {
		return nil, err
	}
	return node, nil
}

func (p *jsonParser) item(parent Kind, except []string) (*Node, error) {
	if parent == List {
		return p.value(nil)
	}
	raw, err := p.decoder.ReadValue()
	if err != nil {
		return nil, err
	}
	key := p.unquote(raw)
	var below []string
	if len(except) > 0 && except[0] == key {
		below = except[1:]
	}
	member, err := p.value(below)
	if err != nil {
		return nil, err
	}
	member.Key = key
	return member, nil
}

// advance checks the size while the text is read, so that no tree is built for a text that is too large.
func (p *jsonParser) advance() error {
	offset := int(p.decoder.InputOffset())
	if offset > p.limit.Bytes {
		return errTooLarge
	}
	p.line += bytes.Count(p.text[p.counted:offset], []byte("\n"))
	p.counted = offset
	return nil
}

func (p *jsonParser) unquote(raw jsontext.Value) string {
	if inside := raw[1 : len(raw)-1]; bytes.IndexByte(inside, '\\') < 0 && utf8.Valid(inside) {
		return string(inside)
	}
	text, err := jsontext.AppendUnquote(nil, raw)
	if err != nil {
		p.addError("contains invalid UTF-8; send UTF-8, or name the charset in Content-Type")
	}
	return string(text)
}

func (p *jsonParser) addError(message string) {
	if len(p.errs) == MaxErrors {
		return
	}
	var path []string
	for token := range p.decoder.StackPointer().Tokens() {
		if _, err := strconv.Atoi(token); err == nil && len(path) > 0 {
			path[len(path)-1] += "[" + token + "]"
		} else {
			path = append(path, token)
		}
	}
	p.errs = append(p.errs, Error{Line: p.line, Path: safetext.Clip(strings.Join(path, "."), 200), Message: message})
}
