package generate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// A record often repeats a field of its parent, its policy or its account. For example, a job has its policy's policyNumber.

// ownFields have a separate value in each record, whatever the records above it have.
var ownFields = strings.Fields(`id name displayName description subject title body comments status state type
	createTime createdDate createDate closeDate updateTime`)

// rootNumbers must name a record that exists, so they are never invented for another type.
var rootNumbers = map[string]string{
	"accountNumber": domain.AccountTable,
	"policyNumber":  domain.PolicyTable,
	"claimNumber":   domain.ClaimTable,
}

// planRepeats finds the fields that each loaded type has in common with the types above it.
func planRepeats(roots []*collection) {
	policies := rootOfTable(roots, domain.PolicyTable)
	accounts := rootOfTable(roots, domain.AccountTable)
	var plan func(c *collection)
	plan = func(c *collection) {
		var above []*collection
		for parent := c.parent; parent != nil; parent = parent.parent {
			above = append(above, parent)
		}
		if c.table != domain.AccountTable {
			above = append(above, policies, accounts)
		}
		for _, other := range above {
			if other != nil && other.table != c.table && c.endpoint.Loaded {
				c.noteRepeatsOf(other)
			}
		}
		for _, child := range c.children {
			plan(child)
		}
	}
	for _, root := range roots {
		plan(root)
	}
}

func (c *collection) noteRepeatsOf(other *collection) {
	for _, f := range c.fields {
		source := other.endpoint.Resource.Field(f.Name)
		if source == nil && rootNumbers[f.Name] == other.table {
			source = other.endpoint.Resource.InFiles().Field(f.Name)
		}
		if source == nil || source.Type.Kind() != f.Type.Kind() || slices.Contains(ownFields, f.Name) || refersToStoredRecord(f) {
			continue
		}
		// A copy must not be less protected than the original, which may come from the user's own data file.
		isProtected := source.Is(field.WriteOnly) || source.MaskedUnless != f.MaskedUnless || source.Level() > f.Level()
		if isProtected && rootNumbers[f.Name] == "" {
			continue
		}
		if !slices.Contains(c.repeats, f.Name) {
			c.repeats = append(c.repeats, f.Name)
		}
		if other.repeatedBelow == nil {
			other.repeatedBelow = map[string]*field.Field{}
		}
		other.repeatedBelow[f.Name] = source
	}
}

// refersToStoredRecord reports whether a field's target must belong with the field's own record, so that it cannot be repeated.
func refersToStoredRecord(f *field.Field) bool {
	if reference, isLoaded := f.Type.(field.AnyReference); isLoaded {
		return reference.To == "" || reference.IsStored(reference.To)
	}
	return f.Type.Kind() == field.ReferenceKind
}

// repeatedBy returns the values that a record takes from the records above it. The nearest record that has a value decides.
func (v *values) repeatedBy(r *record) map[string]*parsetree.Node {
	if len(r.of.repeats) == 0 {
		return nil
	}
	var above []*record
	for parent := r.parent; parent != nil; parent = parent.parent {
		above = append(above, parent)
	}
	above = append(above, v.rootOfFamily(r, domain.PolicyTable), v.rootOfFamily(r, domain.AccountTable))
	repeated := map[string]*parsetree.Node{}
	for _, name := range r.of.repeats {
		if rootNumbers[name] != "" {
			repeated[name] = nil
		}
		for _, other := range above {
			if other == nil || other.of.table == r.of.table || other.of.repeatedBelow[name] == nil {
				continue
			}
			if value := v.valuesOf(other)[name]; value != nil {
				repeated[name] = value
				break
			}
		}
	}
	return repeated
}

// rootOfFamily returns the policy or the account that belongs with a record, or nil.
func (v *values) rootOfFamily(r *record, table string) *record {
	own := r.family
	if root, isKnown := own.roots[table]; isKnown {
		return root
	}
	var root *record
	switch of := rootOfTable(v.roots, table); {
	case of == nil:
	case own.rootIDs[table] != "":
		root = v.existingRoot(of, own.rootIDs[table], own)
	case own.index >= 0 && !of.isDropped:
		root = v.newRoot(of, own)
	}
	if own.roots == nil {
		own.roots = map[string]*record{}
	}
	own.roots[table] = root
	return root
}

// valuesOf returns the values of a record that other records repeat.
func (v *values) valuesOf(r *record) map[string]*parsetree.Node {
	switch {
	case r.values != nil:
	case r.isNew:
		r.values = map[string]*parsetree.Node{}
		_, _ = v.attributesOf(r) // it sets r.values, unless the record cannot be generated
	default:
		r.values = v.storedValuesOf(r)
	}
	return r.values
}

// keepRepeatedValues copies values from a record's attributes, whose nodes are about to be reused.
func (r *record) keepRepeatedValues(attributes *parsetree.Node) {
	if len(r.of.repeatedBelow) == 0 {
		return
	}
	r.values = map[string]*parsetree.Node{}
	for _, member := range attributes.Items {
		if r.of.repeatedBelow[member.Key] != nil {
			r.values[member.Key] = deepCopy(member)
		}
	}
}

func deepCopy(node *parsetree.Node) *parsetree.Node {
	copied := &parsetree.Node{Kind: node.Kind, Key: node.Key, Text: node.Text}
	for _, item := range node.Items {
		copied.Items = append(copied.Items, deepCopy(item))
	}
	return copied
}

func (v *values) storedValuesOf(r *record) map[string]*parsetree.Node {
	values := map[string]*parsetree.Node{}
	id := cmp.Or(v.existing.storedIDs[r.id], r.id)
	stored, _, err := r.of.endpoint.Resource.In(v.Tables).Get(id)
	if err != nil {
		return values
	}
	for name, f := range r.of.repeatedBelow {
		if f.Get == nil || !f.Get(stored).Valid {
			continue
		}
		if node := v.parsed(string(f.AppendJSON(nil, f.Get(stored)))); node != nil {
			values[name] = named(name, node)
		}
	}
	return values
}

// fits reports whether another record's value is valid for a field.
func (v *values) fits(f *field.Field, s slot, value *parsetree.Node) bool {
	decoder := field.Decoder{Users: v.Users}
	decoder.Value(f, value)
	return len(decoder.Errors)+len(decoder.Warnings)+len(decoder.Links) == 0 && v.obeysLimits(s, value)
}
