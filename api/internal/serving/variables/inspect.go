package variables

import (
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// These functions say where variables are used, for a tool that checks a composite without running it.

// AreIn reports whether a text has a variable.
func AreIn(text string) bool { return placeholder.MatchString(text) }

// AreInTree reports whether a JSON value has a variable, at any depth.
func AreInTree(node *parsetree.Node) bool { return len(appendNamesInTree(nil, node)) > 0 }

// Names returns the name of each variable that the template uses.
func (t Template) Names() []string {
	names := namesIn(t.URI)
	for _, parameter := range t.Parameters {
		names = append(names, namesIn(parameter.Value)...)
	}
	return appendNamesInTree(names, t.Body)
}

func namesIn(text string) []string {
	var names []string
	for _, match := range placeholder.FindAllStringSubmatch(text, -1) {
		names = append(names, match[1])
	}
	return names
}

func appendNamesInTree(names []string, node *parsetree.Node) []string {
	if node == nil {
		return names
	}
	names = append(names, namesIn(node.Text)...)
	for _, item := range node.Items {
		names = appendNamesInTree(names, item)
	}
	return names
}

// Attribute returns the top-level attribute that the variable is read from, or "" if it is read from another place.
func (d Declaration) Attribute() string {
	steps, isAttribute := strings.CutPrefix(d.Path, "$.data.attributes")
	step := pathStep.FindStringSubmatch(steps)
	if !isAttribute || step == nil {
		return ""
	}
	return step[1]
}
