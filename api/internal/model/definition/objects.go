package definition

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// declaration is what one alternative of an object says about one property.
type declaration struct {
	alternative int
	// schemas all apply to the property.
	schemas []*parsetree.Node
	listed  nameLists
	// isRequiredInPlace is set if one schema object both declares and requires the property.
	isRequiredInPlace bool
	isTolerated       bool
}

// nameLists records which of an object's lists of property names contain a property.
type nameLists struct {
	required, requiredToCreate, createOnly, filterable, sortable bool
}

func (r *reader) fillObject(next unfilled) {
	shape := next.shape
	declarations := r.declarationsIn(next.schema)
	r.addSubtypes(next, declarations)
	shape.Properties = make([]Property, 0, len(declarations))
	for _, name := range slices.Sorted(maps.Keys(declarations)) {
		shape.Properties = append(shape.Properties, r.property(name, next, declarations[name]))
	}
	if next.isRecord {
		protectRecord(shape, next.schema)
		return
	}
	r.addOtherProperties(shape, next.schema)
}

// protectRecord gives each attribute the security level of the record's own schema.
func protectRecord(shape *Shape, schema anyOf) {
	for _, k := range slices.Concat(schema...) {
		for i := range shape.Properties {
			shape.Properties[i].Add(Protection{Level: k.Level, WriteOnly: k.WriteOnly})
		}
	}
}

// declarationsIn returns, for each property name, the alternatives that declare it.
func (r *reader) declarationsIn(object anyOf) map[string][]declaration {
	declarations := map[string][]declaration{}
	for i, alternative := range object {
		// find returns nil if this alternative has not declared the name.
		find := func(name string) *declaration {
			all := declarations[name]
			if len(all) == 0 || all[len(all)-1].alternative != i {
				return nil
			}
			return &all[len(all)-1]
		}
		for _, k := range alternative {
			if !r.spend(k.node, len(k.properties)) {
				return nil
			}
			for _, node := range k.properties {
				if find(node.Key) == nil {
					declarations[node.Key] = append(declarations[node.Key], declaration{alternative: i})
				}
				declared := find(node.Key)
				declared.schemas = append(declared.schemas, node)
				declared.isTolerated = declared.isTolerated || k.isTolerated
			}
		}
		for _, k := range alternative {
			r.readNameLists(k, find)
		}
	}
	return declarations
}

func (r *reader) readNameLists(k *keywords, find func(name string) *declaration) {
	forEach := func(list *parsetree.Node, set func(*nameLists)) {
		if list == nil || !r.spend(list, len(list.Items)) {
			return
		}
		for _, name := range list.Items {
			declared := find(name.Text)
			if declared == nil {
				continue
			}
			set(&declared.listed)
			isRequired := declared.listed.required || declared.listed.requiredToCreate
			if isRequired && r.member(k.node.Member("properties"), name.Text) != nil {
				declared.isRequiredInPlace = true
			}
		}
	}
	forEach(k.required, func(l *nameLists) { l.required = true })
	forEach(k.extension("requiredForCreate"), func(l *nameLists) { l.requiredToCreate = true })
	forEach(k.extension("createOnly"), func(l *nameLists) { l.createOnly = true })
	forEach(k.extension("filterable"), func(l *nameLists) { l.filterable = true })
	forEach(k.extension("sortable"), func(l *nameLists) { l.sortable = true })
}

// property merges what the alternatives of an object say about one property. It is required if every alternative requires it.
func (r *reader) property(name string, object unfilled, declarations []declaration) Property {
	first := declarations[0].schemas[0]
	isRestated := slices.ContainsFunc(declarations, func(d declaration) bool { return len(d.schemas) > 1 || d.schemas[0] != first })
	defer r.tolerate(isRestated || declarations[0].isTolerated)()

	isEverywhere := len(declarations) == len(object.schema)
	listed := nameLists{required: isEverywhere, requiredToCreate: isEverywhere}
	isRequiredInPlace := true
	isReadOnlyEverywhere := true
	var schema anyOf
	for _, declared := range declarations {
		own := r.schemaOfDeclared(name, object.schema[declared.alternative], declared)
		schema = append(schema, own...)
		requiresItself := isTrue(own.extension("requiredForCreate"))
		listed.required = listed.required && declared.listed.required
		listed.requiredToCreate = listed.requiredToCreate && (declared.listed.requiredToCreate || requiresItself)
		listed.createOnly = listed.createOnly || declared.listed.createOnly
		listed.filterable = listed.filterable || declared.listed.filterable
		listed.sortable = listed.sortable || declared.listed.sortable
		isRequiredInPlace = isRequiredInPlace && (declared.isRequiredInPlace || requiresItself)
		isReadOnlyEverywhere = isReadOnlyEverywhere &&
			slices.ContainsFunc(slices.Concat(own...), func(k *keywords) bool { return k.ReadOnly })
	}
	schema = append(schema, r.schemasAsOtherProperty(name, object.schema, declarations)...)

	p := r.normalize(name, r.withoutDuplicates(schema))
	p.Required = listed.required
	p.RequiredToCreate = listed.requiredToCreate
	p.IsRequiredElsewhere = !isRequiredInPlace
	p.CreateOnly = p.CreateOnly || listed.createOnly
	p.Filterable = p.Filterable || listed.filterable
	p.Sortable = p.Sortable || listed.sortable
	p.readOwnSubtypes(schema)
	if p.ReadOnly && !isReadOnlyEverywhere && object.shape.Subtypes != nil { // the chosen subtype decides
		p.ReadOnly = false
		p.ReadOnlyInSubtype = true
	}
	return p
}

// schemaOfDeclared returns the schema of a property in one alternative that declares it.
func (r *reader) schemaOfDeclared(name string, alternative allOf, declared declaration) anyOf {
	schema := anyOf{{}}
	for _, node := range declared.schemas {
		if node.Kind != parsetree.Map && node.Kind != parsetree.Bool {
			return r.unreadableSchema(node, fmt.Sprintf("the property %q must have a schema, not %v", name, node.Kind))
		}
		schema = r.both(schema, r.expand(node))
	}
	for _, k := range alternative {
		schema = r.both(schema, r.schemaAsOtherProperty(name, k))
	}
	return schema
}

// schemasAsOtherProperty returns the schemas of a property in the alternatives that do not declare it, such as a map.
func (r *reader) schemasAsOtherProperty(name string, object anyOf, declarations []declaration) anyOf {
	if len(declarations) == len(object) || !r.spend(r.file.Root, len(object)/16) {
		return nil
	}
	var schema anyOf
	for i, alternative := range object {
		if len(declarations) > 0 && declarations[0].alternative == i {
			declarations = declarations[1:]
			continue
		}
		for _, k := range alternative {
			schema = append(schema, r.schemaAsOtherProperty(name, k)...)
		}
	}
	return schema
}

// schemaAsOtherProperty returns what additionalProperties and patternProperties say about a name, or nil.
func (r *reader) schemaAsOtherProperty(name string, k *keywords) anyOf {
	if len(k.otherProperties)+len(k.patternProperties) == 0 {
		return nil
	}
	defer r.tolerate(true)()
	var schema anyOf
	for _, node := range k.patternProperties {
		pattern := r.pattern(node.Key)
		if pattern == nil || pattern.Matches(name) {
			schema = r.both(schema, r.expand(node))
		}
	}
	if r.member(k.node.Member("properties"), name) == nil {
		schema = r.both(schema, r.expandAny(k.otherProperties))
	}
	return schema
}

// addOtherProperties describes the keys that an object does not declare. Such keys exist only if the schema allows them.
func (r *reader) addOtherProperties(shape *Shape, object anyOf) {
	isPlainMap := len(shape.Properties) == 0 && len(object) == 1 && len(object[0]) == 1 && object[0][0].approximated == ""
	defer r.tolerate(!isPlainMap)()
	var schema anyOf
	for _, alternative := range object {
		schema = append(schema, r.otherPropertiesOf(alternative)...)
	}
	if schema == nil {
		shape.IsClosed = len(shape.Properties) == 0
		return
	}
	shape.Item = new(r.normalize("", r.withoutDuplicates(schema)))
}

func (r *reader) otherPropertiesOf(alternative allOf) anyOf {
	var declared, matched anyOf
	isOpen := false
	isClosed := false
	for _, k := range alternative {
		declared = r.both(declared, r.expandAny(k.otherProperties))
		matched = append(matched, r.expandAny(k.patternProperties)...)
		isOpen = isOpen || k.isOpen
		isClosed = isClosed || k.isClosed || len(k.properties) > 0
	}
	if declared == nil && (isOpen || !isClosed) {
		declared = anyOf{{}}
	}
	return slices.Concat(declared, matched)
}

// memberSchema returns the schema of one property of an envelope, or nil. It reads no other property.
func (r *reader) memberSchema(object anyOf, name string) anyOf {
	var schema anyOf
	for _, alternative := range object {
		var declared anyOf
		for _, k := range alternative {
			declared = r.both(declared, r.expand(r.member(k.node.Member("properties"), name)))
		}
		schema = append(schema, declared...)
	}
	return r.withoutDuplicates(schema)
}
