package variables

import (
	"regexp"
	"strconv"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// maxScanned is the most members that an object can have and still be searched without an index.
const maxScanned = 64

var (
	wholePath = regexp.MustCompile(`^\$(\.[^.\[\]]+|\[\d{1,9}\])*$`)
	pathStep  = regexp.MustCompile(`\.([^.\[\]]+)|\[(\d+)\]`)
)

// response is the parsed response body of a request. The paths of variables are evaluated against it.
type response struct {
	// root is nil for the empty body of a 204.
	root *parsetree.Node
	// indexes has the members of large objects by name, so that many paths do not each scan the same object.
	indexes map[*parsetree.Node]map[string]*parsetree.Node
}

func parseResponse(body []byte) response {
	// The depth limit is doubled, because a list response nests a value more deeply than the request that stored it.
	limit := parsetree.Limit{Bytes: len(body), Depth: 2 * parsetree.DefaultDepth}
	root, _, _ := parsetree.ParseJSON(body, limit) // the server wrote this JSON itself
	return response{root: root, indexes: map[*parsetree.Node]map[string]*parsetree.Node{}}
}

func (r response) follow(declared Declaration) (*parsetree.Node, error) {
	place := declared.Place + ".path"
	if !wholePath.MatchString(declared.Path) {
		return nil, problem.Bad(place, "must start with $, and have only dots and [n], as in $.data.attributes.id")
	}
	node := r.root
	for rest := declared.Path[1:]; rest != "" && node != nil; {
		step := pathStep.FindStringSubmatch(rest)
		rest = rest[len(step[0]):]
		if name := step[1]; name != "" {
			node = r.member(node, name)
		} else {
			node = item(node, step[2])
		}
	}
	if node == nil {
		return nil, problem.Bad(place, "is %s, but the response has no value there; "+
			"a response omits a field that is null, not viewable or not selected by the fields parameter",
			safetext.Quote(declared.Path))
	}
	return node, nil
}

func (r response) member(object *parsetree.Node, name string) *parsetree.Node {
	if object.Kind != parsetree.Map || len(object.Items) <= maxScanned {
		return object.Member(name)
	}
	index, isIndexed := r.indexes[object]
	if !isIndexed {
		index = make(map[string]*parsetree.Node, len(object.Items))
		for _, member := range object.Items {
			index[member.Key] = member
		}
		r.indexes[object] = index
	}
	return index[name]
}

func item(list *parsetree.Node, digits string) *parsetree.Node {
	index, _ := strconv.Atoi(digits) // wholePath has already checked the digits
	if list.Kind != parsetree.List || index >= len(list.Items) {
		return nil
	}
	return list.Items[index]
}
