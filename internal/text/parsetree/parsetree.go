// Package parsetree parses JSON and YAML into one kind of tree. Request bodies and files are then decoded by the same code, and
// the values that are stored are the same values that were checked.
package parsetree

// Kind is the type of a node.
type Kind uint8

// The kinds of node.
const (
	Null Kind = iota
	String
	Number
	Bool
	List
	Map
	// Unparsed is an object whose Text is still JSON. See Limit.Outline.
	Unparsed
)

// String returns the name of the kind for use in a message.
func (k Kind) String() string {
	return [...]string{"null", "a string", "a number", "a boolean", "a list", "an object", "an object"}[k]
}

// DefaultDepth is how deep lists and objects may nest, unless a Limit says otherwise.
const DefaultDepth = 32

// Truncated is the Message for JSON whose only error is that it ends too early.
const Truncated = "ends before the JSON value is complete"

// Node is one value. A scalar keeps its text as written, so 00123 stays "00123".
type Node struct {
	Kind  Kind
	Line  int
	Key   string // the member's name, when the parent is a Map
	Text  string
	Items []*Node
}

// IsScalar reports whether the node is a string, a number or a boolean.
func (n *Node) IsScalar() bool { return n.Kind == String || n.Kind == Number || n.Kind == Bool }

// Member returns the member of a Map with exactly this name, or nil. A nil node has no members.
func (n *Node) Member(key string) *Node {
	if n == nil || n.Kind != Map {
		return nil
	}
	for _, item := range n.Items {
		if item.Key == key {
			return item
		}
	}
	return nil
}

// MaxErrors limits how many errors are reported for one input.
const MaxErrors = 100

// Error is an error at one position in a text.
type Error struct {
	Line    int
	Path    string // such as data.attributes.name; JSON only
	Message string
}
