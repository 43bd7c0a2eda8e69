package variables

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// maxPlace limits the length of the path in an error message.
const maxPlace = 200

// bodyExpansion expands the variables in the strings of a JSON body. Keys stay as they are.
type bodyExpansion struct {
	expansion
	// path leads from the root of the body to the node that is being expanded.
	path []position
}

// position is one item of a list or an object.
type position struct {
	parent *parsetree.Node
	index  int
}

// node expands a node. It copies only the lists and objects that contain a variable, and shares the other nodes with the template.
func (e *bodyExpansion) node(template *parsetree.Node) (*parsetree.Node, error) {
	if template.Kind == parsetree.String && strings.Contains(template.Text, "${") {
		return e.stringNode(template)
	}
	if err := e.take(ownSize(template)); err != nil {
		return nil, err
	}
	expanded := template
	for i, item := range template.Items {
		e.path = append(e.path, position{template, i})
		expandedItem, err := e.node(item)
		if err != nil {
			return nil, err
		}
		e.path = e.path[:len(e.path)-1]
		if expandedItem == item {
			continue
		}
		if expanded == template {
			expanded = new(*template)
			expanded.Items = slices.Clone(template.Items)
		}
		expanded.Items[i] = expandedItem
	}
	return expanded, nil
}

func (e *bodyExpansion) stringNode(template *parsetree.Node) (*parsetree.Node, error) {
	match := placeholder.FindStringSubmatch(template.Text)
	if match != nil && match[0] == template.Text {
		return e.wholeValue(match[1], template.Key)
	}
	text, err := e.text(template.Text, e.place(), noEscape)
	if err != nil {
		return nil, err
	}
	expanded := *template
	expanded.Text = text
	return &expanded, e.take(len(`""`))
}

// wholeValue returns the replacement for a string that consists of exactly one variable. The replacement can have any JSON type.
func (e *bodyExpansion) wholeValue(name, key string) (*parsetree.Node, error) {
	place := e.place()
	found, err := e.lookUp(name, place)
	if err != nil {
		return nil, err
	}
	if len(e.path)+found.depth > parsetree.DefaultDepth {
		return nil, problem.Bad(place, "has the variable %s, whose value makes the body nested more than %d levels deep",
			safetext.Quote(name), parsetree.DefaultDepth)
	}
	e.added += found.inMemory()
	whole := *found.node
	whole.Key = key
	return &whole, e.take(found.size)
}

// place names the node that is being expanded, such as body.data.attributes.tags[2].
func (e *bodyExpansion) place() string {
	var place strings.Builder
	place.WriteString("body")
	for _, step := range e.path {
		if place.Len() > maxPlace {
			break
		}
		if step.parent.Kind == parsetree.List {
			place.WriteString("[" + strconv.Itoa(step.index) + "]")
		} else {
			place.WriteString("." + safetext.Clip(step.parent.Items[step.index].Key, maxPlace))
		}
	}
	return safetext.Clip(place.String(), maxPlace)
}
