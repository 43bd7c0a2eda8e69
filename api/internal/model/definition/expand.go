package definition

import (
	"slices"
	"strconv"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// maxAlternatives limits how many alternatives an allOf of several oneOfs expands to.
const maxAlternatives = 256

// allOf is a list of schema objects that all apply to a value, outermost first. An empty allOf allows anything.
type allOf []*keywords

// anyOf is a schema with every $ref, allOf and oneOf resolved: a value matches at least one of its alternatives.
// A nil anyOf represents a missing schema.
type anyOf []allOf

// expansion is a $ref whose target is being expanded.
type expansion struct {
	target *parsetree.Node
	// choicesBefore is the number of oneOfs that had been entered when the expansion began.
	choicesBefore int
}

// expand resolves one schema.
func (r *reader) expand(node *parsetree.Node) anyOf {
	if node == nil || r.failed() {
		return nil
	}
	if node.Kind != parsetree.Map {
		return anyOf{{}}
	}
	own := r.keywordsOf(node)
	schema := anyOf{{}}
	if !own.saysNothing() {
		schema = anyOf{{own}}
	}
	if own.ref != nil {
		schema = r.both(schema, r.expandRef(own.ref))
	}
	for _, part := range own.allOf {
		schema = r.both(schema, r.expand(part))
	}
	for _, branches := range own.choices {
		schema = r.both(schema, r.expandChoice(own, branches))
	}
	if len(own.choices) == 0 {
		schema = r.both(schema, r.expandSubtypes(own))
	}
	for _, conditional := range own.conditional {
		schema = r.both(schema, append(anyOf{{}}, r.expandTolerantly(conditional)...))
	}
	return schema
}

func (r *reader) expandTolerantly(node *parsetree.Node) anyOf {
	defer r.tolerate(true)()
	return r.expand(node)
}

func (r *reader) expandRef(ref *parsetree.Node) anyOf {
	target, problem := r.resolve(ref)
	if target == nil {
		return r.unreadableSchema(ref, problem)
	}
	return r.expandTarget(target)
}

// targetOf returns the node that a schema's $ref points to, or nil.
func (r *reader) targetOf(schema *parsetree.Node) *parsetree.Node {
	target, _ := r.resolve(schema.Member("$ref"))
	return target
}

// expandTarget is like expand, for a schema that others refer to. It caches the result and detects cycles.
func (r *reader) expandTarget(target *parsetree.Node) anyOf {
	if schema, isKnown := r.expanded[target]; isKnown {
		return schema
	}
	if schema, isKnown := r.expandedAlone[target]; isKnown && len(r.expanding) == 0 {
		return schema
	}
	if earlier := r.expansionOf(target); earlier >= 0 {
		// A subtype refers back to the base type that lists it. The base type's keywords are already there.
		r.cyclesCut++
		isSubtype := r.choicesEntered > r.expanding[earlier].choicesBefore && (isBaseType(target) || target.Member("allOf") != nil)
		if isSubtype {
			return anyOf{{}}
		}
		return r.unreadableSchema(target, cycleMessage(target))
	}
	if len(r.expanding) == maxIndirection {
		return r.unreadableSchema(target, cycleMessage(target))
	}

	cyclesBefore := r.cyclesCut
	r.expanding = append(r.expanding, expansion{target, r.choicesEntered})
	schema := r.expand(target)
	r.expanding = r.expanding[:len(r.expanding)-1]
	switch {
	case r.cyclesCut == cyclesBefore:
		r.expanded[target] = schema
	case len(r.expanding) == 0: // if a cycle was cut, the result depends on where the expansion began
		r.expandedAlone[target] = schema
	}
	return schema
}

func (r *reader) expansionOf(target *parsetree.Node) int {
	return slices.IndexFunc(r.expanding, func(e expansion) bool { return e.target == target })
}

func isBaseType(node *parsetree.Node) bool {
	return node.Member("properties") != nil || node.Member("discriminator") != nil
}

func (r *reader) unreadableSchema(node *parsetree.Node, problem string) anyOf {
	return anyOf{{{node: node, Protection: r.unreadable(node, problem)}}}
}

// expandChoice resolves the branches of a oneOf or an anyOf.
func (r *reader) expandChoice(own *keywords, branches []*parsetree.Node) anyOf {
	if isBaseType(own.node) && slices.ContainsFunc(branches, func(branch *parsetree.Node) bool { return r.cameFrom(branch, own) }) {
		r.cyclesCut++
		return nil // the subtype has been chosen already
	}
	r.choicesEntered++
	defer func() { r.choicesEntered-- }()
	var schema anyOf
	for _, branch := range branches {
		alternatives := r.expand(branch)
		if own.discriminator != nil {
			alternatives = r.both(alternatives, r.subtypeLabel(own, r.targetOf(branch)))
		}
		schema = append(schema, alternatives...)
	}
	return r.withoutDuplicates(schema)
}

// cameFrom reports whether a branch of a base type is the subtype that is being expanded.
func (r *reader) cameFrom(branch *parsetree.Node, base *keywords) bool {
	target := r.targetOf(branch)
	return target != nil && target != base.node && r.expansionOf(target) >= 0
}

// both returns the schema that requires a and b.
func (r *reader) both(a, b anyOf) anyOf {
	switch {
	case b == nil:
		return a
	case a == nil, len(a) == 1 && len(a[0]) == 0:
		return b
	case len(a) > 1 && len(b) > 1 && len(a)*len(b) > maxAlternatives:
		// This allows more values than it should, and keeps every schema object, so no protection is lost.
		return r.withoutDuplicates(append(r.both(a, commonTo(b)), r.both(commonTo(a), b)...))
	}
	product := make(anyOf, 0, len(a)*len(b))
	for _, first := range a {
		for _, second := range b {
			if !r.spend(r.file.Root, 1+len(first)*len(second)/16+len(first)/4+len(second)/4) {
				return nil
			}
			joined := slices.Clone(first)
			for _, k := range second {
				if !first.has(k) {
					joined = append(joined, k)
				}
			}
			product = append(product, joined)
		}
	}
	return r.withoutDuplicates(product)
}

func (a allOf) has(k *keywords) bool {
	return slices.ContainsFunc(a, func(other *keywords) bool { return other.node == k.node })
}

// commonTo returns the schema objects that every alternative has.
func commonTo(schema anyOf) anyOf {
	common := slices.Clone(schema[0])
	for _, alternative := range schema[1:] {
		common = slices.DeleteFunc(common, func(k *keywords) bool { return !alternative.has(k) })
	}
	return anyOf{common}
}

func (r *reader) withoutDuplicates(schema anyOf) anyOf {
	if len(schema) < 2 {
		return schema
	}
	var distinct anyOf
	seen := map[string]bool{}
	for _, alternative := range schema {
		if key := r.keyOf(alternative); !seen[key] {
			seen[key] = true
			distinct = append(distinct, alternative)
		}
	}
	return distinct
}

// keyOf returns a map key that is the same for equal sets of schema objects.
func (r *reader) keyOf(alternative allOf) string {
	r.spend(r.file.Root, 1+len(alternative)/4)
	numbers := make([]int, len(alternative))
	for i, k := range alternative {
		if r.numbers[k.node] == 0 {
			r.numbers[k.node] = len(r.numbers) + 1
		}
		numbers[i] = r.numbers[k.node]
	}
	slices.Sort(numbers)
	var key []byte
	for _, number := range numbers {
		key = strconv.AppendInt(key, int64(number), 36)
		key = append(key, ' ')
	}
	return string(key)
}

// keeping returns a schema with only the schema objects that pass a test.
func (r *reader) keeping(schema anyOf, test func(*keywords) bool) anyOf {
	kept := make(anyOf, len(schema))
	for i, alternative := range schema {
		for _, k := range alternative {
			if test(k) {
				kept[i] = append(kept[i], k)
			}
		}
	}
	return r.withoutDuplicates(kept)
}
