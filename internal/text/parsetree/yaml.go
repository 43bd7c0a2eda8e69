package parsetree

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"go.yaml.in/yaml/v4"
)

// largeYAML is the file size above which the YAML library's tree uses most of the heap.
const largeYAML = 4 << 20

// ParseYAML parses one YAML document whose lines end in LF. It expands aliases and merge keys, up to approximately the size limit.
// The tree is nil if there is any error.
func ParseYAML(text []byte, limit Limit) (*Node, []Error) {
	text = withoutVersion(text)
	root, errs := parseYAML(text, limit)
	if len(text) > largeYAML {
		// Free the YAML library's tree. Otherwise the garbage collector would base its next heap target on that tree's size.
		runtime.GC()
	}
	if err, found := hiddenLineBreak(text, root, limit); found {
		return nil, []Error{err}
	}
	return root, errs
}

var versionDirective = regexp.MustCompile(`\A((?:[ \t]*(?:#.*)?\n|%TAG.*\n)*)%YAML[ \t]+1\.2`)

// withoutVersion removes %YAML 1.2. The library refuses versions above 1.1, and the version makes no difference to these files.
func withoutVersion(text []byte) []byte {
	match := versionDirective.FindSubmatch(text)
	if match == nil {
		return text
	}
	return slices.Concat(match[1], text[len(match[0]):])
}

func parseYAML(text []byte, limit Limit) (*Node, []Error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var content *yaml.Node
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return convertYAML(content, limit)
		case err != nil:
			return nil, []Error{yamlSyntaxError(text, err)}
		case len(document.Content) == 0 || document.Content[0].ShortTag() == "!!null":
		case content != nil:
			return nil, []Error{{Line: document.Line,
				Message: "a second YAML document starts here; remove the --- line, or split the file"}}
		default:
			content = document.Content[0]
		}
	}
}

func convertYAML(content *yaml.Node, limit Limit) (*Node, []Error) {
	if content == nil {
		return &Node{Kind: Null, Line: 1}, nil
	}
	c := yamlConverter{limit: limit, rootHasAnchor: content.Anchor != ""}
	if root := c.convert(content, 1); len(c.errs) == 0 {
		return root, nil
	}
	return nil, c.errs
}

type yamlConverter struct {
	limit         Limit
	rootHasAnchor bool
	size          int
	stopped       bool
	errs          []Error
}

func (c *yamlConverter) addError(line int, format string, args ...any) {
	c.errs = append(c.errs, Error{Line: line, Message: fmt.Sprintf(format, args...)})
	c.stopped = c.stopped || len(c.errs) == MaxErrors
}

func (c *yamlConverter) convert(from *yaml.Node, depth int) *Node {
	node := &Node{Line: from.Line}
	if from.Kind == yaml.AliasNode {
		from = from.Alias
	}
	switch c.size += len(from.Value) + 1; {
	case c.stopped:
	case c.size > c.limit.Bytes:
		c.addError(node.Line, "YAML aliases expand the file past its limit of %d bytes", c.limit.Bytes)
		c.stopped = true
	case from.Kind == yaml.ScalarNode:
		c.scalar(node, from)
	case depth > c.limit.depth():
		c.addError(node.Line, "the file %v, or an alias refers to itself", c.limit.tooDeep())
		c.stopped = true
	case from.Kind == yaml.SequenceNode:
		c.sequence(node, from, depth)
	default:
		c.mapping(node, from, depth)
	}
	return node
}

// sequence releases each item of the root's lists after converting it, so that two complete trees are never in memory together.
func (c *yamlConverter) sequence(node *Node, from *yaml.Node, depth int) {
	node.Kind = List
	isReadOnce := depth == outlineDepth && from.Anchor == "" && !c.rootHasAnchor
	for i, item := range from.Content {
		node.Items = append(node.Items, c.convert(item, depth+1))
		if isReadOnce {
			from.Content[i] = nil
		}
	}
}

func (c *yamlConverter) scalar(node *Node, from *yaml.Node) {
	node.Text = from.Value
	switch tag := from.ShortTag(); {
	case tag == "!!null":
		node.Kind, node.Text = Null, ""
	case tag == "!!bool" && (strings.EqualFold(from.Value, "true") || strings.EqualFold(from.Value, "false")):
		node.Kind = Bool
	case tag == "!!int", tag == "!!float":
		node.Kind = Number
	case !strings.HasPrefix(tag, "!!"):
		c.addError(from.Line, "YAML reads %s as a tag; put the value in quotes", safetext.Quote(tag))
	default:
		node.Kind = String
	}
	if from.Style != 0 {
		return
	}
	switch first, _ := utf8.DecodeRuneInString(from.Value); {
	case inCurlyQuotes(from.Value):
		c.addError(from.Line, "%s", curlyQuotesMessage)
	case unicode.IsSpace(first), unicode.Is(unicode.Cf, first):
		c.addError(from.Line, "found the invisible character %U instead of a plain space; retype the line", first)
	}
}

const (
	curlyQuotes        = "“”„‘’«»"
	curlyQuotesMessage = `YAML does not treat curly quotes as quotes; use straight quotes (")`
)

// inCurlyQuotes detects quotes that a word processor has made curly. It returns false for prose that merely starts with a quotation.
func inCurlyQuotes(value string) bool {
	first, size := utf8.DecodeRuneInString(value)
	last, _ := utf8.DecodeLastRuneInString(value)
	return strings.ContainsRune(curlyQuotes, first) &&
		(strings.ContainsRune(curlyQuotes, last) || !strings.ContainsAny(value[size:], curlyQuotes))
}

func (c *yamlConverter) mapping(node *Node, from *yaml.Node, depth int) {
	node.Kind = Map
	node.Items = make([]*Node, 0, len(from.Content)/2)
	lines := map[string]int{}
	var merged []*Node
	for i := 0; i+1 < len(from.Content) && !c.stopped; i += 2 {
		key, member := c.convert(from.Content[i], depth+1), c.convert(from.Content[i+1], depth+1)
		switch first, duplicate := lines[key.Text]; {
		case c.stopped:
		case from.Content[i].ShortTag() == "!!merge":
			merged = append(merged, c.mergedMembers(member)...)
		case !key.IsScalar():
			c.addError(key.Line, "a key must be text, not %v", key.Kind)
		case duplicate:
			c.addError(key.Line, "duplicate key %s, first on line %d; merge the two entries, or remove one",
				safetext.Quote(key.Text), first)
		default:
			member.Key, member.Line, lines[key.Text] = key.Text, key.Line, key.Line
			node.Items = append(node.Items, member)
		}
	}
	for _, member := range merged {
		if _, overridden := lines[member.Key]; !overridden {
			lines[member.Key] = member.Line
			node.Items = append(node.Items, member)
		}
	}
}

func (c *yamlConverter) mergedMembers(source *Node) []*Node {
	switch source.Kind {
	case Map:
		return source.Items
	case List:
		var members []*Node
		for _, item := range source.Items {
			members = append(members, c.mergedMembers(item)...)
		}
		return members
	default:
		c.addError(source.Line, "<< can merge only objects, not %v", source.Kind)
		return nil
	}
}
