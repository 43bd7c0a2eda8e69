// Package variables passes values from the responses of a composite's requests to its later parts.
// To prevent injection, a value is either inserted into parsed JSON or escaped, and is never expanded a second time.
package variables

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// maxHeld limits the total memory of one call's variables.
const maxHeld = 40 << 20

// Declaration declares the variable Name, whose value is at Path in a response.
type Declaration struct{ Place, Name, Path string }

// Set holds the variables of one call. A new Set is empty and ready to use.
type Set struct {
	values map[string]value
	held   int
}

type value struct {
	node *parsetree.Node
	extent
}

// extent is how large a value is.
type extent struct {
	// size is its length as JSON, without spaces or escapes.
	size  int
	nodes int
	// depth is how deeply its lists and objects are nested. A scalar has depth 0.
	depth int
}

func (e extent) inMemory() int { return e.size + e.nodes*parsetree.NodeSize }

// Read sets variables from a response body. It must be the JSON that the caller would receive, so that a variable cannot
// contain a field that is hidden from the caller.
func (s *Set) Read(responseBody []byte, declarations []Declaration) error {
	if len(declarations) == 0 {
		return nil
	}
	if s.values == nil {
		s.values = map[string]value{}
	}
	response := parseResponse(responseBody)
	for _, declared := range declarations {
		node, err := response.follow(declared)
		if err != nil {
			return err
		}
		found := value{node, measure(node)}
		s.held += found.inMemory()
		if s.held > maxHeld {
			return tooLarge("The variables of this call, in memory, are", maxHeld)
		}
		s.values[declared.Name] = found
	}
	return nil
}

func measure(node *parsetree.Node) extent {
	whole := extent{size: ownSize(node), nodes: 1}
	for _, item := range node.Items {
		inner := measure(item)
		whole.size += inner.size
		whole.nodes += inner.nodes
		whole.depth = max(whole.depth, inner.depth)
	}
	if node.Kind == parsetree.List || node.Kind == parsetree.Map {
		whole.depth++
	}
	return whole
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
