package definition

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// Swagger 2 has Guidewire's marks in one object, and OpenAPI 3 has each as a key of its own.
// A converted file mixes the two, so both are read in either form.
const (
	extensions = "x-gw-extensions"
	markPrefix = "x-gw-"
	levelMark  = "securityLevel"
)

func (r *reader) mark(node *parsetree.Node, name string) *parsetree.Node {
	return cmp.Or(r.member(r.member(node, extensions), name), r.member(node, markPrefix+name))
}

// marksOf reads a property's marks. Those beside a $ref win over those behind it. A list may have some on its items.
func (r *reader) marksOf(property *parsetree.Node) Marks {
	own := r.layers(property)
	withItems := r.withItems(own)
	marks := Marks{
		Typelist:         r.firstText(withItems, "typelist"),
		Target:           cmp.Or(r.firstText(withItems, "referenceType"), r.firstText(withItems, "resourceType")),
		CreateOnly:       r.firstText(own, "createOnly") == "true",
		RequiredToCreate: r.firstText(own, "requiredForCreate") == "true",
		Nullable:         r.firstText(own, "nullable") == "true",
		Filterable:       r.firstText(own, "filterable") == "true",
		Sortable:         r.firstText(own, "sortable") == "true",
		InSummary:        true,
		InDetail:         true,
	}
	if name, isCode := strings.CutPrefix(r.firstText(withItems, "type"), "typekey."); isCode && marks.Typelist == "" {
		marks.Typelist = name
	}
	for _, layer := range own {
		marks.ReadOnly = marks.ReadOnly || strings.EqualFold(r.text(layer, "readOnly"), "true")
		marks.Nullable = marks.Nullable || r.allowsNull(layer)
	}
	for _, layer := range withItems {
		if level := r.mark(layer, levelMark); level != nil && level.Kind != parsetree.Null {
			marks.Level = joinLevels(marks.Level, cmp.Or(level.Text, "unreadable"))
		}
	}
	if views := r.first(withItems, "defaultViews"); views != nil && r.spend(views, len(views.Items)) {
		marks.InSummary = holds(views, "summary")
		marks.InDetail = holds(views, "detail")
	}
	return marks
}

// layers returns a schema, and each that it only wraps.
func (r *reader) layers(node *parsetree.Node) []*parsetree.Node {
	var layers []*parsetree.Node
	for ; node != nil; node = r.wrapped(node) {
		if len(layers) == maxIndirection {
			r.failCycle(node)
			return nil
		}
		layers = append(layers, node)
	}
	if len(layers) > 0 && !r.spend(layers[0], len(layers)) {
		return nil
	}
	return layers
}

// wrapped returns the one schema that a node stands for, or nil if the node says more than that.
func (r *reader) wrapped(node *parsetree.Node) *parsetree.Node {
	if r.member(node, "properties") != nil {
		return nil
	}
	if target := r.target(node); target != nil {
		return target
	}
	if parts := slices.Concat(r.items(node, "allOf", parsetree.List), r.branches(node)); len(parts) == 1 {
		return parts[0]
	}
	return nil
}

func (r *reader) unwrap(node *parsetree.Node) *parsetree.Node {
	layers := r.layers(node)
	if len(layers) == 0 {
		return nil
	}
	return layers[len(layers)-1]
}

// withItems adds the schemas within a list, a map, an allOf or a oneOf, whose marks are the property's.
func (r *reader) withItems(layers []*parsetree.Node) []*parsetree.Node {
	const deepest = 4
	all := slices.Clone(layers)
	for range deepest {
		if len(layers) == 0 {
			break
		}
		inner := layers[len(layers)-1]
		all = append(all, r.items(inner, "allOf", parsetree.List)...)
		all = append(all, r.branches(inner)...)
		layers = r.layers(cmp.Or(r.member(inner, "items"), r.member(inner, "additionalProperties")))
		all = append(all, layers...)
	}
	return all
}

func (r *reader) first(layers []*parsetree.Node, name string) *parsetree.Node {
	for _, layer := range layers {
		if mark := r.mark(layer, name); mark != nil {
			return mark
		}
	}
	return nil
}

func (r *reader) firstText(layers []*parsetree.Node, name string) string {
	mark := r.first(layers, name)
	switch {
	case mark == nil:
		return ""
	case mark.Kind == parsetree.Bool:
		return strings.ToLower(mark.Text)
	}
	return mark.Text
}

// allowsNull knows the spellings of OpenAPI 3.0 and 3.1, and of converters to Swagger 2.
func (r *reader) allowsNull(node *parsetree.Node) bool {
	if strings.EqualFold(cmp.Or(r.text(node, "nullable"), r.text(node, "x-nullable")), "true") {
		return true
	}
	hasNullBranch := len(r.branches(node)) < len(r.items(node, "oneOf", parsetree.List))+len(r.items(node, "anyOf", parsetree.List))
	return hasNullBranch || slices.Contains(r.typesOf(node), "null")
}

func (r *reader) typesOf(node *parsetree.Node) []string {
	given := r.member(node, "type")
	if given == nil || !r.spend(given, len(given.Items)) {
		return nil
	}
	if given.IsScalar() {
		return []string{given.Text}
	}
	var types []string
	for _, item := range given.Items {
		types = append(types, item.Text)
	}
	return types
}

// holds reports whether a node is a text, or a list that has it.
func holds(node *parsetree.Node, text string) bool {
	return node.Text == text || slices.ContainsFunc(node.Items, func(item *parsetree.Node) bool { return item.Text == text })
}
