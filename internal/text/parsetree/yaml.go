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

// largeYAML is the size from which the parser's tree is most of the heap.
const largeYAML = 4 << 20

// ParseYAML parses one YAML document whose lines end in LF, and expands its aliases and merge keys
// up to about the limit. The tree is nil if there is any fault.
func ParseYAML(text []byte, limit Limit) (*Node, []Error) {
	text = withoutVersion(text)
	root, faults := parseYAML(text, limit)
	if len(text) > largeYAML {
		runtime.GC() // or the collector paces itself by the parser's own tree, which is garbage now
	}
	if fault, found := hiddenLineBreak(text, root, limit); found {
		return nil, []Error{fault}
	}
	return root, faults
}

var versionDirective = regexp.MustCompile(`\A((?:[ \t]*(?:#.*)?\n|%TAG.*\n)*)%YAML[ \t]+1\.2`)

// withoutVersion drops %YAML 1.2. The parser knows no version above 1.1, and nothing read here depends on it.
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
			return nil, []Error{yamlSyntaxFault(text, err)}
		case len(document.Content) == 0 || document.Content[0].ShortTag() == "!!null":
		case content != nil:
			return nil, []Error{{Line: document.Line, Message: "a second YAML document starts here; remove the --- line, or split the file"}}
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
	if root := c.convert(content, 1); len(c.faults) == 0 {
		return root, nil
	}
	return nil, c.faults
}

type yamlConverter struct {
	limit         Limit
	rootHasAnchor bool
	size          int
	stopped       bool
	faults        []Error
}

func (c *yamlConverter) fault(line int, format string, args ...any) {
	c.faults = append(c.faults, Error{Line: line, Message: fmt.Sprintf(format, args...)})
	c.stopped = c.stopped || len(c.faults) == MaxErrors
}

func (c *yamlConverter) convert(from *yaml.Node, depth int) *Node {
	node := &Node{Line: from.Line}
	if from.Kind == yaml.AliasNode {
		from = from.Alias
	}
	switch c.size += len(from.Value) + 1; {
	case c.stopped:
	case c.size > c.limit.Bytes:
		c.fault(node.Line, "YAML aliases expand the file past its limit of %d bytes", c.limit.Bytes)
		c.stopped = true
	case from.Kind == yaml.ScalarNode:
		c.scalar(node, from)
	case depth > c.limit.depth():
		c.fault(node.Line, "the file %v, or an alias refers to itself", c.limit.tooDeep())
		c.stopped = true
	case from.Kind == yaml.SequenceNode:
		c.sequence(node, from, depth)
	default:
		c.mapping(node, from, depth)
	}
	return node
}

// sequence lets go of the items of the root's lists as it goes, so that two whole trees are never held.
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
		c.fault(from.Line, "YAML reads %s as a tag; put the value in quotes", safetext.Quote(tag))
	default:
		node.Kind = String
	}
	if from.Style != 0 {
		return
	}
	switch first, _ := utf8.DecodeRuneInString(from.Value); {
	case inCurlyQuotes(from.Value):
		c.fault(from.Line, "%s", curlyQuotesMessage)
	case unicode.IsSpace(first), unicode.Is(unicode.Cf, first):
		c.fault(from.Line, "the invisible character %U stands where a plain space belongs; retype the line", first)
	}
}

const (
	curlyQuotes        = "“”„‘’«»"
	curlyQuotesMessage = `curly quotes are not quotes to YAML; use straight ones (")`
)

// inCurlyQuotes tells quoting that a word processor has replaced from prose that starts with a quotation.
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
			c.fault(key.Line, "a key must be text, not %v", key.Kind)
		case duplicate:
			c.fault(key.Line, "duplicate key %s, first on line %d; join the two, or remove one", safetext.Quote(key.Text), first)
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
		c.fault(source.Line, "<< merges objects, not %v", source.Kind)
		return nil
	}
}
