package userfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// Keys says, for each key that an object may have, what to do with its value.
type Keys map[string]func(*parsetree.Node)

// Unknown returns the error message for a key that is not in k.
func (k Keys) Unknown(key string) string {
	advice := suggest.DidYouMean(key, maps.Keys(k))
	if advice == "" {
		advice = "; the keys here are " + strings.Join(slices.Sorted(maps.Keys(k)), ", ")
	}
	return "unknown key " + safetext.Quote(key) + advice
}

// Failf records an error at a node.
func (f *File) Failf(node *parsetree.Node, format string, args ...any) {
	f.Errors = append(f.Errors, &Error{Place{f.Name, node.Line}, fmt.Sprintf(format, args...)})
}

func (f *File) failKind(node *parsetree.Node, want string) {
	subject := "this value"
	if node.Key != "" {
		subject = safetext.Quote(node.Key)
	}
	f.Failf(node, "%s must be %s, not %v", subject, want, node.Kind)
}

// Members returns the members of an object. An empty section has none, however it is written.
func (f *File) Members(node *parsetree.Node) []*parsetree.Node {
	return f.items(node, parsetree.Map, "a set of keys and values")
}

// List returns the items of a list. An empty section has none, however it is written.
func (f *File) List(node *parsetree.Node) []*parsetree.Node {
	return f.items(node, parsetree.List, "a list")
}

func (f *File) items(node *parsetree.Node, kind parsetree.Kind, want string) []*parsetree.Node {
	if node.Kind == kind {
		return node.Items
	}
	if node.IsScalar() || len(node.Items) > 0 {
		f.failKind(node, want)
	}
	return nil
}

// Object reads an object's members by keys. Any other key is an error.
func (f *File) Object(node *parsetree.Node, keys Keys) {
	for _, member := range f.Members(node) {
		if read, known := keys[member.Key]; known {
			read(member)
		} else {
			f.Failf(member, "%s", keys.Unknown(member.Key))
		}
	}
}

// Text returns a scalar as it was written; null is "".
func (f *File) Text(node *parsetree.Node) string {
	if !node.IsScalar() && node.Kind != parsetree.Null {
		f.failKind(node, "text")
	}
	return node.Text
}

// Scalars returns the items of a list of scalars. A single scalar is treated as a list with one item.
func (f *File) Scalars(node *parsetree.Node) []*parsetree.Node {
	items := []*parsetree.Node{node}
	if !node.IsScalar() {
		items = slices.Clone(f.List(node))
	}
	return slices.DeleteFunc(items, func(item *parsetree.Node) bool { f.Text(item); return !item.IsScalar() })
}

// Bool returns a boolean.
func (f *File) Bool(node *parsetree.Node) bool {
	value, ok := ParseBool(node.Text)
	if !ok {
		f.Failf(node, "%s must be true or false", safetext.Quote(node.Key))
	}
	return value
}

// ParseBool reads the ways in which people write a boolean in YAML.
func ParseBool(text string) (value, ok bool) {
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return true, true
	case "false", "no", "off":
		return false, true
	}
	return false, false
}

// Into returns a Keys entry that stores a scalar in target.
func (f *File) Into(target *string) func(*parsetree.Node) {
	return func(node *parsetree.Node) { *target = f.Text(node) }
}

// IntoList returns a Keys entry that stores a list of scalars in target.
func (f *File) IntoList(target *[]string) func(*parsetree.Node) {
	return func(node *parsetree.Node) {
		for _, item := range f.Scalars(node) {
			*target = append(*target, item.Text)
		}
	}
}
