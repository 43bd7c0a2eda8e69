package definition

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// unfilled is a Shape whose contents have not been read yet. Reading them later allows shapes to form cycles.
type unfilled struct {
	shape  *Shape
	schema anyOf
	// isRecord is set for a record's attributes, which are an Object whatever they look like.
	isRecord   bool
	where      string
	isTolerant bool
}

// normalize merges the alternatives of a schema. The value gets the protections of every schema object that can apply to it.
func (r *reader) normalize(name string, schema anyOf) Property {
	p := Property{Name: name, Shape: r.scalar(Anything)}
	if schema == nil {
		p.Nullable = true
		return p
	}
	for _, alternative := range schema {
		for _, k := range alternative {
			p.Add(k.Protection)
			p.Nullable = p.Nullable || k.allowsNull
		}
	}
	p.readExtensions(schema)
	p.IsComposed = r.isTolerant || schema.isComposed()

	kinds, byKind := splitByKind(schema)
	switch len(kinds) {
	case 0: // it can only be null
	case 1:
		p.Shape = r.shapeOf(kinds[0], byKind[0])
		p.Limits = r.limitsOf(byKind[0])
	default:
		defer r.tolerate(true)()
		p.IsComposed = true
		p.Shape = &Shape{Kind: Union}
		for i, kind := range kinds {
			alternative := Property{Shape: r.shapeOf(kind, byKind[i]), Limits: r.limitsOf(byKind[i])}
			alternative.readExtensions(byKind[i])
			p.Shape.Alternatives = append(p.Shape.Alternatives, alternative)
		}
	}
	return p
}

// splitByKind groups the alternatives by the Kind of value that they allow. Text comes before the other strings,
// so that a value is kept as it was sent, and Anything comes last.
func splitByKind(schema anyOf) ([]Kind, []anyOf) {
	if len(schema) == 1 {
		kinds := schema[0].kinds()
		return kinds, slices.Repeat([]anyOf{schema}, len(kinds))
	}
	groups := map[Kind]anyOf{}
	for _, alternative := range schema {
		for _, kind := range alternative.kinds() {
			groups[kind] = append(groups[kind], alternative)
		}
	}
	kinds := slices.Sorted(maps.Keys(groups))
	untyped := groups[Anything]
	if untyped != nil {
		kinds = append(kinds[1:], Anything)
	}
	byKind := make([]anyOf, len(kinds))
	for i, kind := range kinds {
		byKind[i] = groups[kind]
		if kind != Anything { // an alternative with no type allows this kind too
			byKind[i] = append(byKind[i], untyped...)
		}
	}
	return kinds, byKind
}

// isComposed is false for a schema that describes its value in one place, and for an object with properties.
func (schema anyOf) isComposed() bool {
	hasProperties := func(k *keywords) bool { return len(k.properties) > 0 }
	if !slices.ContainsFunc(schema, func(alternative allOf) bool { return !slices.ContainsFunc(alternative, hasProperties) }) {
		return false
	}
	if len(schema) > 1 {
		return true
	}
	alternative := schema[0]
	if len(alternative) < 2 {
		return slices.ContainsFunc(alternative, (*keywords).combinesSeveral)
	}
	addsStructure := func(k *keywords) bool {
		return k.combinesSeveral() || k.format != "" || len(k.items) > 0 || k.hasMembers()
	}
	innermost := len(alternative) - 1
	return alternative[innermost].types == 0 || slices.ContainsFunc(alternative[:innermost], addsStructure)
}

// extension returns the outermost value of one of Guidewire's extensions, or nil.
func (schema anyOf) extension(name string) *parsetree.Node {
	for _, alternative := range schema {
		for _, k := range alternative {
			if value := k.extension(name); value != nil {
				return value
			}
		}
	}
	return nil
}

func (p *Property) readExtensions(schema anyOf) {
	text := func(name string) string {
		if value := schema.extension(name); value != nil {
			return value.Text
		}
		return ""
	}
	p.Typelist = text("typelist")
	if name, isCode := strings.CutPrefix(text("type"), "typekey."); isCode && p.Typelist == "" {
		p.Typelist = name
	}
	p.Target = cmp.Or(text("referenceType"), text("resourceType"))
	p.Filterable = isTrue(schema.extension("filterable"))
	p.Sortable = isTrue(schema.extension("sortable"))
	if views := schema.extension("defaultViews"); views != nil {
		p.NotInSummary = !slices.Contains(textsOf(views), "summary")
		p.NotInDetail = !slices.Contains(textsOf(views), "detail")
	}
}

func (r *reader) scalar(kind Kind) *Shape {
	if r.scalars[kind] == nil {
		r.scalars[kind] = &Shape{Kind: kind}
	}
	return r.scalars[kind]
}

func (r *reader) shapeOf(kind Kind, schema anyOf) *Shape {
	switch kind {
	case Object:
		return r.sharedShape(unfilled{schema: r.keeping(schema, (*keywords).describesObject)}, Object)
	case List:
		return r.sharedShape(unfilled{schema: r.keeping(schema, func(k *keywords) bool { return len(k.items) > 0 })}, List)
	}
	return r.scalar(kind)
}

// recordShape returns the shape of a record's attributes.
func (r *reader) recordShape(schema anyOf) *Shape {
	matters := func(k *keywords) bool { return k.describesObject() || k.Hides() }
	return r.sharedShape(unfilled{schema: r.keeping(schema, matters), isRecord: true}, Object)
}

// sharedShape returns the same Shape for the same schema objects, so a schema that contains itself becomes a cycle.
func (r *reader) sharedShape(next unfilled, kind Kind) *Shape {
	keys := make([]string, len(next.schema))
	for i, alternative := range next.schema {
		keys[i] = r.keyOf(alternative)
	}
	slices.Sort(keys)
	key := shapeKey{kind, next.isRecord, strings.Join(keys, "|")}
	if shape, isKnown := r.shapes[key]; isKnown {
		return shape
	}
	next.shape = &Shape{Kind: kind}
	next.where = r.where
	next.isTolerant = r.isTolerant
	r.shapes[key] = next.shape
	r.unfilled = append(r.unfilled, next)
	return next.shape
}

type shapeKey struct {
	kind     Kind
	isRecord bool
	schema   string
}

// fillShapes reads the contents of every shape that the operations use.
func (r *reader) fillShapes() {
	for i := 0; i < len(r.unfilled) && !r.failed(); i++ { // filling a shape may append more shapes
		next := r.unfilled[i]
		r.where = next.where
		r.isTolerant = next.isTolerant
		if next.shape.Kind == List {
			next.shape.Item = new(r.itemOf(next.schema))
		} else {
			r.fillObject(next)
		}
	}
	if r.failed() {
		return
	}
	for _, filled := range r.unfilled {
		if filled.shape.Kind == Object && !filled.isRecord {
			filled.shape.Kind = kindOfObject(filled.shape, filled.schema)
		}
	}
	for _, filled := range r.unfilled {
		r.inheritFromContents(filled.shape)
	}
}

func (r *reader) itemOf(list anyOf) Property {
	isComposed := len(list) > 1 || len(list[0]) > 1 || len(list[0]) == 1 && list[0][0].approximated != ""
	defer r.tolerate(isComposed)()
	item := r.normalize("", r.itemSchema(list))
	item.Nullable = item.Nullable || item.Shape.Kind == Anything
	return item
}

// itemSchema returns the schema of an array's items, or nil if no alternative has one.
func (r *reader) itemSchema(list anyOf) anyOf {
	var items anyOf
	hasItems := false
	for _, alternative := range list {
		ofAlternative := anyOf{{}}
		for _, k := range alternative {
			hasItems = hasItems || len(k.items) > 0
			ofAlternative = r.both(ofAlternative, r.expandAny(k.items))
		}
		items = append(items, ofAlternative...)
	}
	if !hasItems {
		return nil
	}
	return r.withoutDuplicates(items)
}

// expandAny returns the schema that allows what any of several schemas allows.
func (r *reader) expandAny(nodes []*parsetree.Node) anyOf {
	var schema anyOf
	for _, node := range nodes {
		schema = append(schema, r.expand(node)...)
	}
	return schema
}
