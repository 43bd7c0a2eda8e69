package definitionfilter

import (
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

const noItem = -1

// declaration is one property of one schema object. It is an item if it is an attribute of a type, or has a security level.
type declaration struct{ item int }

// property joins a declaration with the field that it declares for one type.
type property struct {
	declaration *declaration
	field       *field.Field
	// value is nil for a scalar.
	value *object
}

type object struct{ properties []property }

// objectKey identifies a nested value. Fields of the same type share their children, so the first child stands for the type.
type objectKey struct {
	schema     *node
	firstChild *field.Field
}

type record struct {
	of         *resource.Resource
	attributes []property
}

type recordKey struct {
	schema *node
	of     *resource.Resource
}

// addRecord adds the attributes of a type. hasOthers is set if the schema may have properties that are not fields of the type.
func (x *indexer) addRecord(schema *node, of *resource.Resource, hasOthers bool) {
	key := recordKey{x.withoutIndirection(schema), of}
	x.schemas = append(x.schemas, schema)
	if of == nil || x.hasRecord[key] {
		return
	}
	x.hasRecord[key] = true
	added := record{of: of}
	for _, declared := range x.propertiesOf(schema) {
		use := Use{of, of.Field(declared.Key)}
		if use.Field != nil || !hasOthers {
			x.makeItem(declared, declared.Key, use)
		}
		if use.Field != nil {
			added.attributes = append(added.attributes, x.propertyOf(declared, declared.Key, use.Field, use))
		}
	}
	x.records = append(x.records, added)
}

func (x *indexer) declarationOf(declared *node) *declaration {
	if x.declarations[declared] == nil {
		x.declarations[declared] = &declaration{item: noItem}
	}
	return x.declarations[declared]
}

func (x *indexer) makeItem(declared *node, name string, use Use) {
	own := x.declarationOf(declared)
	if own.item == noItem {
		own.item = x.addItem(declared, Item{Name: name, Use: use})
	} else if item := &x.items[own.item]; item.Use.Field == nil {
		item.Use = use
	}
}

func (x *indexer) propertyOf(declared *node, name string, f *field.Field, use Use) property {
	result := property{declaration: x.declarationOf(declared), field: f}
	children := f.Children()
	if len(children) == 0 {
		return result
	}
	key := objectKey{x.withoutIndirection(declared), children[0]}
	if result.value = x.objects[key]; result.value != nil {
		return result
	}
	result.value = &object{}
	x.objects[key] = result.value
	x.schemas = append(x.schemas, declared)
	members := membersWithin(f)
	for _, nested := range x.propertiesOf(declared) {
		member := members[nested.Key]
		if member == nil {
			continue
		}
		nestedName := name + "." + nested.Key
		if member.HasOwnLevel() {
			x.makeItem(nested, nestedName, use)
		}
		result.value.properties = append(result.value.properties, x.propertyOf(nested, nestedName, member, use))
	}
	return result
}

// membersWithin returns the named members of a field's values, through any list, map or union.
func membersWithin(f *field.Field) map[string]*field.Field {
	members := map[string]*field.Field{}
	holders := []*field.Field{f}
	for i := 0; i < len(holders); i++ { // the loop appends to holders
		for _, child := range holders[i].Children() {
			if child.Name != "" {
				members[child.Name] = child
			} else if !slices.Contains(holders, child) {
				holders = append(holders, child)
			}
		}
	}
	return members
}

// withoutIndirection returns the target of a schema whose only structure is a $ref, and any other schema as it is.
func (x *indexer) withoutIndirection(schema *node) *node {
	ref := schema.Member("$ref")
	hasStructure := func(member *node) bool { return member.Key == "properties" || isSubschema(member.Key) }
	if ref == nil || slices.ContainsFunc(schema.Items, hasStructure) {
		return schema
	}
	return x.resolve(ref.Text)
}

func isSubschema(keyword string) bool {
	return slices.Contains([]string{"allOf", "oneOf", "anyOf", "items", "additionalProperties"}, keyword)
}

// flatten returns every schema object that describes a value, or the items of a value that is a list or a map.
func (x *indexer) flatten(schemas ...*node) []*node {
	var all []*node
	seen := map[*node]bool{nil: true}
	pending := slices.Clone(schemas)
	for i := 0; i < len(pending); i++ { // the loop appends to pending
		schema := pending[i]
		if seen[schema] {
			continue
		}
		seen[schema] = true
		if schema.Kind == parsetree.List {
			pending = append(pending, schema.Items...)
			continue
		}
		all = append(all, schema)
		for _, member := range schema.Items {
			if member.Key == "$ref" {
				pending = append(pending, x.resolve(member.Text))
			} else if isSubschema(member.Key) {
				pending = append(pending, member)
			}
		}
		for _, subtype := range itemsOf(schema.Member("discriminator").Member("mapping")) {
			pending = append(pending, x.resolve(subtype.Text), x.resolve("#/components/schemas/"+subtype.Text))
		}
	}
	return all
}

func (x *indexer) propertiesOf(schemas ...*node) []*node {
	var properties []*node
	for _, schema := range x.flatten(schemas...) {
		properties = append(properties, itemsOf(schema.Member("properties"))...)
	}
	return properties
}

// declared returns each declaration of one property.
func (x *indexer) declared(schemas []*node, name string) []*node {
	return slices.DeleteFunc(x.propertiesOf(schemas...), func(declared *node) bool { return declared.Key != name })
}

// addSchemaRules makes everything that names an attribute leave the definition with it, so that the result is valid.
func (x *indexer) addSchemaRules() {
	done := map[*node]bool{}
	for _, schema := range x.schemas {
		key := x.withoutIndirection(schema)
		if done[key] && x.examples[schema] == nil {
			continue
		}
		done[key] = true
		objects := x.flatten(schema)
		shared := x.itemsByName(objects...)
		for _, example := range x.examples[schema] {
			x.tieMembers(example, shared)
		}
		for _, object := range objects {
			x.tieNames(object, x.itemsByName(object), shared)
		}
	}
}

func (x *indexer) itemsByName(objects ...*node) map[string][]int {
	items := map[string][]int{}
	for _, object := range objects {
		for _, declared := range itemsOf(object.Member("properties")) {
			if item, isItem := x.itemAt[declared]; isItem {
				items[declared.Key] = append(items[declared.Key], item)
			}
		}
	}
	return items
}

func (x *indexer) tie(value *node, items []int) {
	for _, item := range items {
		if !slices.Contains(x.keptBy[value], item) {
			x.keptBy[value] = append(x.keptBy[value], item)
		}
	}
}

func (x *indexer) tieMembers(example *node, items map[string][]int) {
	for _, member := range example.Items {
		x.tie(member, items[member.Key])
	}
}

// tieNames takes a schema object, or one of its extensions. A name means the object's own property, if it has one.
func (x *indexer) tieNames(parent *node, own, shared map[string][]int) {
	itemsNamed := func(name string) []int {
		if own[name] != nil {
			return own[name]
		}
		return shared[name]
	}
	lists := []string{"required", "filterable", "sortable", "requiredForCreate", "requiredForValidation", "forbidden"}
	for _, member := range parent.Items {
		switch key := strings.TrimPrefix(member.Key, "x-gw-"); {
		case member.Kind == parsetree.List && slices.Contains(lists, key):
			for _, name := range member.Items {
				x.tie(name, itemsNamed(name.Text))
			}
		case key == "discriminator", key == "discriminatorProperty":
			if name := member.Member("propertyName"); name != nil {
				x.tie(member, itemsNamed(name.Text))
			} else {
				x.tie(member, itemsNamed(member.Text))
			}
		case key == "example", key == "default":
			x.tieMembers(member, shared)
		case key != "properties" && !isSubschema(key):
			x.tieNames(member, own, shared)
		}
	}
}
