package definition

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// Swagger 2 has Guidewire's extensions in one object, and OpenAPI 3 has each as a key of its own.
// A converted file mixes the two, so both are read in either format.
const (
	extensions      = "x-gw-extensions"
	extensionPrefix = "x-gw-"
	levelExtension  = "securityLevel"
)

// keywords is what one schema object says by itself, without the schemas that it refers to.
type keywords struct {
	node *parsetree.Node

	types  typeSet
	format string
	Protection
	// extensions has those of Guidewire's extensions that are used, with their names.
	extensions []extension
	allowsNull bool
	limits     []*parsetree.Node

	properties []*parsetree.Node
	required   *parsetree.Node
	// otherProperties and patternProperties are the schemas of the keys that properties does not have.
	otherProperties   []*parsetree.Node
	patternProperties []*parsetree.Node
	isOpen            bool
	isClosed          bool
	items             []*parsetree.Node

	ref   *parsetree.Node
	allOf []*parsetree.Node
	// choices has the oneOf and the anyOf. conditional has the schemas that apply to some values only, such as then.
	choices       [][]*parsetree.Node
	conditional   []*parsetree.Node
	discriminator *parsetree.Node
	// subtypeNames is set instead of all the fields above. It lists the discriminator values that choose an alternative.
	subtypeNames []string

	// isTolerated is set if the schema was read in a context where errors are only warnings.
	isTolerated bool
	// approximated names a keyword whose schemas are applied to more values than JSON Schema applies them to.
	approximated string
}

type extension struct {
	name  string
	value *parsetree.Node
}

func (r *reader) keywordsOf(node *parsetree.Node) *keywords {
	k := &keywords{node: node, isTolerated: r.isTolerant}
	if !r.spend(node, 1+len(node.Items)/4) {
		return k
	}
	for _, keyword := range node.Items {
		if keyword.Kind != parsetree.Null {
			r.readKeyword(k, keyword)
		}
	}
	return k
}

func (r *reader) readKeyword(k *keywords, keyword *parsetree.Node) {
	switch keyword.Key {
	case "type":
		k.readTypes(keyword)
	case "format":
		k.format = keyword.Text
		if kindOfFormat(k.format) == Text {
			k.limits = append(k.limits, keyword)
		}
	case "readOnly":
		k.ReadOnly = k.ReadOnly || isTrue(keyword)
	case "writeOnly":
		k.WriteOnly = k.WriteOnly || isTrue(keyword)
	case "nullable", "x-nullable":
		k.allowsNull = k.allowsNull || isTrue(keyword)
	case "enum", "minLength", "maxLength", "pattern", "minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "minItems", "maxItems":
		k.limits = append(k.limits, keyword)
	case "const", "multipleOf", "uniqueItems", "minProperties", "maxProperties":
		k.limits = append(k.limits, keyword)
		r.noteUnenforced(keyword)
	case "propertyNames", "dependentRequired", "minContains", "maxContains":
		r.noteUnenforced(keyword)
	case "required":
		k.required = keyword
	case "$ref":
		k.ref = keyword
	case "discriminator":
		k.discriminator = keyword
	case extensions:
		for _, given := range keyword.Items {
			k.readExtension(given.Key, given)
		}
	default:
		if name, isExtension := strings.CutPrefix(keyword.Key, extensionPrefix); isExtension {
			k.readExtension(name, keyword)
		} else {
			r.readSubschemas(k, keyword)
		}
	}
}

// readSubschemas reads a keyword whose value is a schema, or several.
func (r *reader) readSubschemas(k *keywords, keyword *parsetree.Node) {
	switch keyword.Key {
	case "properties":
		k.properties = r.childrenOf(k, keyword, parsetree.Map)
		k.isClosed = k.isClosed || len(k.properties) == 0
	case "additionalProperties", "unevaluatedProperties":
		k.isClosed = k.isClosed || strings.EqualFold(keyword.Text, "false")
		k.isOpen = k.isOpen || keyword.Kind == parsetree.Map || isTrue(keyword)
		if len(keyword.Items) > 0 {
			k.otherProperties = append(k.otherProperties, keyword)
		}
	case "allOf":
		k.allOf = r.childrenOf(k, keyword, parsetree.List)
	case "oneOf", "anyOf":
		k.choices = append(k.choices, r.childrenOf(k, keyword, parsetree.List))
	case "items":
		if keyword.Kind != parsetree.List {
			k.items = append(k.items, keyword)
			return
		}
		fallthrough
	case "prefixItems", "additionalItems", "unevaluatedItems", "contains":
		k.items = append(k.items, r.approximate(k, keyword, keyword.Kind == parsetree.List)...)
		k.items = append(k.items, anything)
	case "patternProperties":
		k.patternProperties = r.approximate(k, keyword, true)
	case "if", "then", "else", "not":
		k.conditional = append(k.conditional, r.approximate(k, keyword, false)...)
	case "dependentSchemas", "dependencies":
		k.conditional = append(k.conditional, r.approximate(k, keyword, true)...)
	case "$dynamicRef", "$recursiveRef":
		k.Level = unknownLevel
		r.noteApproximated(keyword, keyword.Key+" is not followed, so a role can grant the value only by the field's name or by \"*\"")
	}
}

// anything is the schema {}.
var anything = &parsetree.Node{Kind: parsetree.Map}

// approximate returns the schemas of a keyword that is not evaluated. Their protections then apply to every value that they might match.
func (r *reader) approximate(k *keywords, keyword *parsetree.Node, hasSeveral bool) []*parsetree.Node {
	schemas := []*parsetree.Node{keyword}
	if hasSeveral {
		schemas = slices.Clone(keyword.Items)
	}
	schemas = slices.DeleteFunc(schemas, func(schema *parsetree.Node) bool { return schema.Kind != parsetree.Map })
	r.noteUnenforced(keyword)
	if len(schemas) > 0 {
		k.approximated = keyword.Key
		r.noteApproximated(keyword, keyword.Key+" is not evaluated, so any protection inside it applies to every value that it might match")
	}
	return schemas
}

// childrenOf returns the items of a keyword that must be a list, or an object.
func (r *reader) childrenOf(k *keywords, keyword *parsetree.Node, kind parsetree.Kind) []*parsetree.Node {
	if keyword.Kind != kind {
		k.Add(r.unreadable(keyword, fmt.Sprintf("%s must be %v, not %v", keyword.Key, kind, keyword.Kind)))
		return nil
	}
	return keyword.Items
}

func (k *keywords) readTypes(keyword *parsetree.Node) {
	for _, name := range textsOf(keyword) {
		k.types |= typeNamed(name)
		k.allowsNull = k.allowsNull || name == "null"
	}
}

func (k *keywords) readExtension(name string, value *parsetree.Node) {
	if value.Kind == parsetree.Null {
		return
	}
	switch name {
	case levelExtension:
		if value.Text != "public" {
			k.Add(Protection{Level: cmp.Or(value.Text, unknownLevel)})
		}
	case "createOnly":
		k.CreateOnly = k.CreateOnly || isTrue(value)
		k.extensions = append(k.extensions, extension{name, value})
	case "nullable":
		k.allowsNull = k.allowsNull || isTrue(value)
	case "before", "after":
		k.limits = append(k.limits, value)
	case "typelist", "type", "referenceType", "resourceType", "resourceReference", "defaultViews",
		"requiredForCreate", "filterable", "sortable", "discriminatorProperty", "entitySubtype", "validateSubtype":
		k.extensions = append(k.extensions, extension{name, value})
	}
}

// extension returns the value of one of Guidewire's extensions, or nil.
func (k *keywords) extension(name string) *parsetree.Node {
	for _, given := range k.extensions {
		if given.name == name {
			return given.value
		}
	}
	return nil
}

// describesObject reports whether the keywords say which properties an object has, or anything about them.
func (k *keywords) describesObject() bool {
	listsNames := slices.ContainsFunc(k.extensions, func(e extension) bool {
		return e.value.Kind == parsetree.List && e.name != "defaultViews" && e.name != "entitySubtype"
	})
	isReference := k.ref == nil && isTrue(k.extension("resourceReference"))
	return k.hasMembers() || k.isOpen || k.isClosed || len(textsOf(k.required)) > 0 && k.required.Kind == parsetree.List ||
		listsNames || isReference || k.discriminator != nil || k.extension("discriminatorProperty") != nil
}

// combinesSeveral reports whether the schema is made of two or more others.
func (k *keywords) combinesSeveral() bool { return len(k.allOf)+len(slices.Concat(k.choices...)) > 1 }

func (k *keywords) hasMembers() bool {
	return len(k.properties)+len(k.otherProperties)+len(k.patternProperties) > 0
}

// saysNothing reports whether a schema only refers to another schema, or only has a description.
func (k *keywords) saysNothing() bool {
	return k.types == 0 && k.format == "" && k.Protection == Protection{} && !k.allowsNull &&
		len(k.extensions)+len(k.limits)+len(k.items) == 0 && k.node.Member("const") == nil && !k.describesObject() && !k.combinesSeveral()
}

func isTrue(node *parsetree.Node) bool { return node != nil && strings.EqualFold(node.Text, "true") }

// textsOf returns a node's text, or the text of each item of a list.
func textsOf(node *parsetree.Node) []string {
	if node == nil {
		return nil
	}
	if node.IsScalar() {
		return []string{node.Text}
	}
	texts := make([]string, len(node.Items))
	for i, item := range node.Items {
		texts[i] = item.Text
	}
	return texts
}
