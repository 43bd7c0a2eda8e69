package definition

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// discriminatorName returns the property that a discriminator names. Swagger 2 has just the name.
func discriminatorName(discriminator *parsetree.Node) string {
	if name := discriminator.Member("propertyName"); name != nil {
		return name.Text
	}
	return discriminator.Text
}

// refInMapping converts an entry of a discriminator's mapping to a $ref. The entry may be just a schema's name.
func refInMapping(entry *parsetree.Node) *parsetree.Node {
	ref := &parsetree.Node{Kind: parsetree.String, Line: entry.Line, Key: "$ref", Text: entry.Text}
	if !strings.Contains(entry.Text, "/") {
		ref.Text = "#/components/schemas/" + entry.Text
	}
	return ref
}

// expandSubtypes resolves the subtypes of a base type that has a discriminator and no oneOf. They are the schemas that
// its mapping names, and those that inherit from it. A value may also be of the base type itself.
func (r *reader) expandSubtypes(base *keywords) anyOf {
	if base.discriminator == nil {
		return nil
	}
	subtypes := r.subtypesOf(base.node)
	if mapping := base.discriminator.Member("mapping"); mapping != nil {
		for _, entry := range mapping.Items {
			if target, _ := r.resolve(refInMapping(entry)); target != nil && target != base.node {
				subtypes = append(subtypes, target)
			}
		}
	}
	if len(subtypes) == 0 {
		return nil
	}
	// If the expansion started at a subtype, only that subtype's own subtypes can still apply.
	r.cyclesCut++
	start := base.node
	if i := slices.IndexFunc(r.expanding, func(e expansion) bool { return slices.Contains(subtypes, e.target) }); i >= 0 {
		start = r.expanding[i].target
		subtypes = r.subtypesOf(start)
		if len(subtypes) == 0 {
			return nil
		}
	}

	defer r.tolerate(true)()
	r.choicesEntered++
	defer func() { r.choicesEntered-- }()
	schema := r.subtypeLabel(base, start)
	for _, subtype := range subtypes {
		schema = append(schema, r.both(r.expandTarget(subtype), r.subtypeLabel(base, subtype))...)
	}
	return r.withoutDuplicates(schema)
}

// subtypesOf returns the named schemas that inherit from base through allOf, directly or indirectly.
func (r *reader) subtypesOf(base *parsetree.Node) []*parsetree.Node {
	if r.subtypes == nil {
		r.indexSubtypes()
	}
	found := []*parsetree.Node{base}
	seen := map[*parsetree.Node]bool{base: true}
	for i := 0; i < len(found) && r.spend(base, 1+len(r.subtypes[found[i]])); i++ {
		for _, subtype := range r.subtypes[found[i]] {
			if !seen[subtype] {
				seen[subtype] = true
				found = append(found, subtype)
			}
		}
	}
	return found[1:]
}

func (r *reader) indexSubtypes() {
	r.subtypes = map[*parsetree.Node][]*parsetree.Node{}
	named := cmp.Or(r.file.Root.Member("definitions"), r.file.Root.Member("components").Member("schemas"), anything)
	for _, schema := range named.Items {
		for _, part := range cmp.Or(schema.Member("allOf"), anything).Items {
			if base := r.targetOf(part); base != nil {
				r.subtypes[base] = append(r.subtypes[base], schema)
			}
		}
	}
}

// subtypeLabel returns a schema that only lists the discriminator values that choose a subtype. subtype may be nil. The values
// are the subtype's keys in the mapping, or else the name of its schema.
func (r *reader) subtypeLabel(base *keywords, subtype *parsetree.Node) anyOf {
	if subtype == nil {
		return nil
	}
	label := &keywords{node: r.labelNode(base.node, subtype), discriminator: base.discriminator}
	if mapping := base.discriminator.Member("mapping"); mapping != nil && r.spend(mapping, len(mapping.Items)/8) {
		for _, entry := range mapping.Items {
			if path.Base(entry.Text) == subtype.Key {
				label.subtypeNames = append(label.subtypeNames, entry.Key)
			}
		}
	}
	if label.subtypeNames == nil {
		label.subtypeNames = []string{cmp.Or(r.text(subtype, "x-discriminator-value"), subtype.Key)}
	}
	return anyOf{{label}}
}

// labelNode returns an empty node that identifies a label. It returns the same node each time for the same base and subtype.
func (r *reader) labelNode(base, subtype *parsetree.Node) *parsetree.Node {
	key := [2]*parsetree.Node{base, subtype}
	if r.labels[key] == nil {
		r.labels[key] = &parsetree.Node{Kind: parsetree.Map, Line: subtype.Line}
	}
	return r.labels[key]
}

// addSubtypes gives an object with a discriminator one Shape for each value, built from the alternatives that the value chooses.
func (r *reader) addSubtypes(object unfilled, declarations map[string][]declaration) {
	discriminator := r.discriminatorOf(object.schema)
	if discriminator == nil {
		if flat := object.schema.extension("discriminatorProperty"); flat != nil {
			object.shape.Discriminator = flat.Text
		}
		return
	}
	name := discriminatorName(discriminator)
	chosen := map[string]anyOf{}
	for _, alternative := range object.schema {
		for _, k := range alternative {
			if k.subtypeNames == nil || discriminatorName(k.discriminator) != name {
				continue
			}
			for _, value := range k.subtypeNames {
				chosen[value] = append(chosen[value], alternative)
			}
		}
	}
	labelled := maps.Clone(chosen)
	for _, declared := range declarations[name] {
		for _, value := range r.allowedValues(declared) {
			if labelled[value] == nil {
				chosen[value] = append(chosen[value], object.schema[declared.alternative])
			}
		}
	}
	if mapping := discriminator.Member("mapping"); mapping != nil {
		for _, entry := range mapping.Items {
			if chosen[entry.Key] == nil {
				chosen[entry.Key] = object.schema
			}
		}
	}
	if len(chosen) == 0 {
		return
	}
	object.shape.Discriminator = name
	object.shape.Subtypes = map[string]*Shape{}
	for _, value := range slices.Sorted(maps.Keys(chosen)) {
		subtype := unfilled{schema: r.withoutDuplicates(chosen[value]), isRecord: object.isRecord}
		object.shape.Subtypes[value] = r.sharedShape(subtype, Object)
	}
}

// discriminatorOf returns the outermost discriminator that has something to choose between, or nil.
func (r *reader) discriminatorOf(object anyOf) *parsetree.Node {
	for _, alternative := range object {
		for _, k := range alternative {
			if k.discriminator != nil && (len(object) > 1 || k.subtypeNames != nil) {
				return k.discriminator
			}
		}
	}
	return nil
}

// allowedValues returns the shortest enum, or the const, that an alternative gives its discriminator property.
func (r *reader) allowedValues(declared declaration) []string {
	var shortest []string
	for _, node := range declared.schemas {
		for _, k := range slices.Concat(r.expandTolerantly(node)...) {
			values := textsOf(cmp.Or(k.node.Member("const"), k.node.Member("enum")))
			if r.spend(node, len(values)) && len(values) > 0 && (shortest == nil || len(values) < len(shortest)) {
				shortest = values
			}
		}
	}
	return shortest
}

// readOwnSubtypes reads entitySubtype. A property that has it is required for those subtypes only.
func (p *Property) readOwnSubtypes(schema anyOf) {
	names := textsOf(schema.extension("entitySubtype"))
	if len(names) == 0 {
		return
	}
	validates := schema.extension("validateSubtype")
	p.Subtypes = &OwnSubtypes{Names: names, IsRequired: p.IsRequired(), AllowsOthers: validates != nil && !isTrue(validates)}
	p.Required = false
	p.RequiredToCreate = false
}
