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

// errTooLarge is returned when a JSON text passes its Limit.
var errTooLarge = errors.New("the text is too large")

var errTooDeep = errors.New("the text is too deep")

// Limit bounds a text.
type Limit struct {
	Bytes int
	// Depth is how deep lists and objects may nest. It defaults to 32.
	Depth int
	// Except has the keys that lead to one string which does not count towards Bytes.
	Except []string
	// Aside, if not nil, gets that string as a part of the text, unless it has an escape. Its node is then
	// empty. That spares two copies of a large file.
	Aside *[]byte
	// Outline leaves the objects in the root's lists Unread, since the tree of a large file takes many times its size.
	Outline bool
}

func (l Limit) depth() int { return cmp.Or(l.Depth, DefaultDepth) }

func (l Limit) tooDeep() string { return fmt.Sprintf("is nested more than %d levels deep", l.depth()) }

// ParseJSON parses one JSON value strictly. Duplicate keys, invalid UTF-8 and trailing text are faults
// that leave a tree to check further; after a syntax fault the tree is nil. The only error is a text past the limit.
func ParseJSON(text []byte, limit Limit) (*Node, []Error, error) {
	p := jsonParser{text: text, limit: limit, line: 1, decoder: &jsontext.Decoder{}}
	return p.parse()
}

func (p *jsonParser) parse() (*Node, []Error, error) {
	text := p.text
	limit := p.limit
	// The decoder would stop at the first of these two faults; the parser reports every one.
	p.decoder.Reset(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))

	root, err := p.value(limit.Except)
	var syntax *jsontext.SyntacticError
	switch {
	case errors.Is(err, errTooLarge), err == nil && len(text) > p.limit.Bytes:
		return nil, nil, errTooLarge
	case errors.Is(err, errTooDeep):
		p.fault(limit.tooDeep())
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		p.fault(CutShort)
	case errors.As(err, &syntax):
		p.syntaxFault(syntax)
	case err != nil:
		p.fault("is not valid JSON")
	case len(bytes.Trim(text[p.decoder.InputOffset():], " \t\r\n")) > 0:
		p.fault(fmt.Sprintf("has text after the JSON value, which ends at byte %d", p.decoder.InputOffset()))
	}
	return root, p.faults, nil
}

func (p *jsonParser) syntaxFault(syntax *jsontext.SyntacticError) {
	before := p.text[:min(int(syntax.ByteOffset), len(p.text))]
	p.line = bytes.Count(before, []byte("\n")) + 1
	column := len(before) - bytes.LastIndexByte(before, '\n')
	p.fault(fmt.Sprintf("is not valid JSON at line %d, column %d: %v", p.line, column, syntax.Err))
}

type jsonParser struct {
	text    []byte
	limit   Limit
	decoder *jsontext.Decoder
	faults  []Error
	line    int
	counted int // the offset up to which line is counted
	// spare has nodes that may be used again.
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

// value reads one value. except has the keys from it to the string that is not counted, and is nil off that way.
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
		p.limit.Except = nil // a duplicate of it counts
	}
	if err := p.advance(); err != nil {
		return nil, err
	}
	if isExcepted && p.limit.Aside != nil && !bytes.ContainsRune(raw, '\\') {
		end := int(p.decoder.InputOffset())
		*p.limit.Aside = p.text[end-len(raw)+1 : end-1]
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
	seen := map[string]bool{}
	for p.decoder.PeekKind() != end {
		item, err := p.item(node.Kind, except)
		if err != nil {
			return nil, err
		}
		if node.Kind == Map {
			if seen[item.Key] {
				p.fault("is a duplicate key; give it once")
				continue
			}
			seen[item.Key] = true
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

// advance checks the size as the text is read, so that no tree is built for an oversized one.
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
		p.fault("holds invalid UTF-8; send UTF-8, or name the charset in Content-Type")
	}
	return string(text)
}

func (p *jsonParser) fault(message string) {
	if len(p.faults) == MaxErrors {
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
	p.faults = append(p.faults, Error{Line: p.line, Path: safetext.Clip(strings.Join(path, "."), 200), Message: message})
}
