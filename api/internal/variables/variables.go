// Package variables carries values from the responses of a composite's requests into its later parts.
// A value is inserted into parsed JSON, or escaped, and is never expanded a second time.
package variables

import (
	"net/http"
	"regexp"
	"strconv"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

const (
	// maxHeld bounds the memory of all the values of one call, and nodeOverhead is what each node of one takes.
	maxHeld      = 40 << 20
	nodeOverhead = 80
)

// Declaration asks for the value at Path in an answer to be kept as Name.
type Declaration struct{ Place, Name, Path string }

// Set is the variables of one call. The zero Set is empty.
type Set struct {
	values map[string]value
	held   int
}

type value struct {
	node *parsetree.Node
	size int // as JSON
}

// Read takes values from an answer, which must be the JSON that the caller would get. So it holds no hidden field.
func (s *Set) Read(answer []byte, declarations []Declaration) error {
	if len(declarations) == 0 {
		return nil
	}
	if s.values == nil {
		s.values = map[string]value{}
	}
	root, _, _ := parsetree.ParseJSON(answer, parsetree.Limit{Bytes: len(answer)}) // nil for the empty answer of a 204
	for _, declared := range declarations {
		node, err := follow(root, declared)
		if err != nil {
			return err
		}
		size, nodes := measure(node)
		s.held += size + nodes*nodeOverhead
		if s.held > maxHeld {
			return tooLarge("The variables of this call, in memory, are", maxHeld)
		}
		s.values[declared.Name] = value{node, size}
	}
	return nil
}

var (
	wholePath = regexp.MustCompile(`^\$(\.[^.\[\]]+|\[\d{1,9}\])*$`)
	pathStep  = regexp.MustCompile(`\.([^.\[\]]+)|\[(\d+)\]`)
)

func follow(root *parsetree.Node, declared Declaration) (*parsetree.Node, error) {
	place := declared.Place + ".path"
	if !wholePath.MatchString(declared.Path) {
		return nil, problem.Bad(place, "must start with $, and have only dots and [n], as in $.data.attributes.id")
	}
	node := root
	for _, step := range pathStep.FindAllStringSubmatch(declared.Path, -1) {
		if name := step[1]; name != "" {
			node = node.Member(name)
		} else {
			node = item(node, step[2])
		}
	}
	if node == nil {
		return nil, problem.Bad(place, "is %s, where the answer has no value; a field that is null, not viewable or not among fields has none",
			safetext.Quote(declared.Path))
	}
	return node, nil
}

func item(list *parsetree.Node, digits string) *parsetree.Node {
	index, _ := strconv.Atoi(digits) // wholePath has checked them
	if list == nil || list.Kind != parsetree.List || index >= len(list.Items) {
		return nil
	}
	return list.Items[index]
}

// measure returns the size of a value as JSON without spaces or escapes, and how many nodes it has.
func measure(node *parsetree.Node) (size, nodes int) {
	size = ownSize(node)
	nodes = 1
	for _, item := range node.Items {
		itemSize, itemNodes := measure(item)
		size += itemSize
		nodes += itemNodes
	}
	return size, nodes
}

// ownSize is the size of a node without the values in it.
func ownSize(node *parsetree.Node) int {
	switch node.Kind {
	case parsetree.Null:
		return len("null")
	case parsetree.String:
		return len(node.Text) + len(`""`)
	case parsetree.List, parsetree.Map:
		size := len("[]") + max(0, len(node.Items)-1)
		for _, item := range node.Items {
			if node.Kind == parsetree.Map {
				size += len(item.Key) + len(`"":`)
			}
		}
		return size
	}
	return len(node.Text)
}

func tooLarge(subject string, limit int) error {
	return problem.New(http.StatusRequestEntityTooLarge, problem.TooLarge,
		"%s larger than the limit of %s.", subject, userfile.Size(int64(limit)))
}
