package binding

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

func protectionFlags(p definition.Protection) field.Flag {
	var flags field.Flag
	switch p.Level {
	case "":
	case "internal":
		flags = field.Internal
	case "sensitive":
		flags = field.Sensitive
	default:
		flags = field.Restricted
	}
	set := func(flag field.Flag, is bool) {
		if is {
			flags |= flag
		}
	}
	set(field.WriteOnly, p.WriteOnly)
	set(field.ReadOnly, p.ReadOnly)
	set(field.CreateOnly, p.CreateOnly)
	set(field.KeptIfOmitted, p.ReadOnlyInSubtype)
	return flags
}

// strictest is the combined protection of a set of values.
type strictest struct {
	definition.Protection
	hasTaxID bool
}

func strictestInside(shape *definition.Shape) strictest {
	var found strictest
	for inner := range shape.Descendants() {
		found.Add(inner.Protection)
		found.hasTaxID = found.hasTaxID || inner.Name == taxID
	}
	return found
}

// unmodelled returns the protections inside a value that its field type cannot apply to individual members.
func unmodelled(shape *definition.Shape, holder definition.Property) strictest {
	for depth := 0; shape.Kind == definition.List || shape.Kind == definition.Map; depth++ {
		if depth == maxListNesting {
			return strictestInside(shape)
		}
		shape = shape.Item.Shape
	}
	var found strictest
	switch {
	case isTypekey(shape, holder): // only the code is stored, and the name is derived from it
		found = hidingOnly(shape.Property("code"), shape.Property("name"))
		found.Add(shape.Property("code").Protection)
	case shape.Kind == definition.Money: // it is stored as a single value
		found = strictestInside(shape)
	case shape.Kind == definition.Reference: // filters, sorts and links all use the id and the type
		found = hidingOnly(shape.Property("id"), shape.Property("type"))
	}
	return found
}

func hidingOnly(members ...*definition.Property) strictest {
	var found strictest
	for _, member := range members {
		if member != nil {
			found.Add(definition.Protection{Level: member.Level, WriteOnly: member.WriteOnly})
		}
	}
	return found
}

// protectWhole gives a field the strictest protection of the values inside it, and records the field's name for a warning.
func (t *types) protectWhole(f *field.Field, name string, inside strictest) {
	if inside == (strictest{}) {
		return
	}
	f.Flags |= protectionFlags(inside.Protection)
	if inside.hasTaxID {
		f.MaskedUnless = builtin.UnmaskTaxID
	}
	if place := safetext.Quote(name); !slices.Contains(t.protectedWhole, place) {
		t.protectedWhole = append(t.protectedWhole, place)
	}
}

// protectBuiltIn applies what a definition says about the members of a field that keeps its built-in type.
func (t *types) protectBuiltIn(f *field.Field, declared field.Type, shape *definition.Shape) {
	inside := strictestInside(shape)
	if !inside.Hides() {
		return
	}
	if f.Get == nil || f.Is(field.ReadOnly) {
		f.Declared = declared
		return
	}
	// A field that is both read and written is stored as a single value, so a write could not keep a hidden member.
	t.protectWhole(f, f.Name, strictest{Protection: definition.Protection{Level: inside.Level, WriteOnly: inside.WriteOnly}})
}

// shapePair is two shapes of the same value.
type shapePair struct {
	own, other *definition.Shape
	isRequest  bool
}

// withProtectionsOf returns a property with the protections that another schema gives the same value, at any depth.
// If the other schema is for a request, the members that only that schema has become write-only members.
func (b *builder) withProtectionsOf(own, other definition.Property, isRequest bool) definition.Property {
	own.Add(definition.Protection{Level: other.Level, WriteOnly: other.WriteOnly, CreateOnly: other.CreateOnly})
	if isRequest && other.ReadOnly { // package constraint refuses it in that request, and a PATCH must not erase it
		own.ReadOnlyInSubtype = true
	}
	pair := shapePair{own.Shape, other.Shape, isRequest}
	switch {
	case pair.own == pair.other:
	case b.combined[pair] != nil:
		own.Shape = b.combined[pair]
	case own.Shape.Kind != other.Shape.Kind || own.Shape.Kind == definition.Union:
		b.protectOtherKind(&own, other.Shape)
	case own.Shape.Properties != nil || own.Shape.Item != nil:
		own.Shape = b.combine(pair)
	}
	return own
}

// protectOtherKind handles two schemas that disagree about a value's kind, so that their members cannot be matched.
func (b *builder) protectOtherKind(own *definition.Property, other *definition.Shape) {
	inside := strictestInside(other)
	switch {
	case !inside.Hides() && !inside.CreateOnly && !inside.hasTaxID:
	case own.Shape.Kind == definition.Anything || own.Shape.Kind == definition.AnyObject:
		own.Shape = other
		own.IsComposed = true
	case inside.Hides() || inside.CreateOnly:
		own.Add(definition.Protection{Level: inside.Level, WriteOnly: inside.WriteOnly, CreateOnly: inside.CreateOnly})
		b.types.protectedWhole = append(b.types.protectedWhole, safetext.Quote(own.Name))
	}
}

func (b *builder) combine(pair shapePair) *definition.Shape {
	combined := new(*pair.own)
	b.combined[pair] = combined // cached first, because its members may refer back to it
	b.budget -= 1 + len(combined.Properties)
	if b.budget < 0 { // Build will return an error
		return combined
	}
	combined.Properties = slices.Clone(combined.Properties)
	for i, member := range combined.Properties {
		if same := cmp.Or(pair.other.Property(member.Name), pair.other.Item); same != nil {
			combined.Properties[i] = b.withProtectionsOf(member, *same, pair.isRequest)
		}
	}
	if combined.Item != nil && pair.other.Item != nil {
		combined.Item = new(b.withProtectionsOf(*combined.Item, *pair.other.Item, pair.isRequest))
	}
	isOpen := combined.Item != nil // it would otherwise accept the other schema's members as unprotected keys
	for _, member := range pair.other.Properties {
		if pair.own.Property(member.Name) == nil && (isOpen || pair.isRequest) {
			member.WriteOnly = member.WriteOnly || !isOpen
			member.Required = false
			member.RequiredToCreate = false
			combined.Properties = append(combined.Properties, member)
		}
	}
	slices.SortFunc(combined.Properties, func(a, b definition.Property) int { return strings.Compare(a.Name, b.Name) })
	return combined
}
