package generate

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/serving/constraint"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

const (
	// An object nested deeper than optionalDepth has only its required members. No value is nested deeper than maxDepth.
	optionalDepth = 4
	maxDepth      = 12
	// A record is generated up to maxAttempts times. The second half of the attempts use only the required fields.
	maxAttempts = 40
	// maxNodes limits the values of one record, for schemas that require many objects inside each other.
	maxNodes = 100_000
)

// values generates the attributes of one record at a time.
type values struct {
	*generator
	random       rand.PCG
	record       *record
	person       person
	onlyRequired bool
	// missing is the last required field for which there was no value.
	missing string
	// nodes are reused for each record.
	nodes []*parsetree.Node
	used  int
}

// slot describes a value to generate. property is nil if no definition describes the value.
type slot struct {
	name, holder string
	kind         field.Type
	property     *definition.Property
	isRequired   bool
	depth        int
}

// attributesOf returns a tree that is valid until the next call.
func (v *values) attributesOf(r *record) (attributes *parsetree.Node, err error) {
	v.record = r
	v.random.Seed(uint64(r.key), 0)
	for attempt := range maxAttempts {
		v.used = 0
		v.onlyRequired = attempt >= maxAttempts/2
		v.person = v.newPerson()
		attributes = v.members(r.of.fields, r.of.shape, slot{name: r.of.table})
		if attributes == nil {
			err = errors.New("no valid value was found for the required field " + v.missing)
			continue
		}
		attributes.Items = slices.Insert(attributes.Items, 0, v.ownMembers(r)...)
		if err = v.check(r.of.shape, attributes); err == nil {
			return attributes, nil
		}
	}
	return nil, err
}

// check returns the first constraint of a definition that an object breaks.
func (v *values) check(shape *definition.Shape, object *parsetree.Node) error {
	operation := constraint.Operation{Body: shape}
	errs, violations := operation.CheckBody(constraint.Body{Attributes: object, Users: v.Users})
	if all := slices.Concat(errs, violations); len(all) > 0 {
		return errors.New(all[0].Path + " " + all[0].Message)
	}
	return nil
}

// members returns an object with values for these fields, or nil if a required field has no valid value. shape may be nil.
func (v *values) members(fields []*field.Field, shape *definition.Shape, of slot) *parsetree.Node {
	subtype, discriminator := v.chooseSubtype(fields, shape)
	object := v.object()
	for _, f := range fields {
		next := slot{name: f.Name, holder: of.name, kind: f.Type, property: shape.Property(f.Name), depth: of.depth + 1}
		next.isRequired = f.Is(field.Required)
		if subtype != "" && f.Name == discriminator {
			object.Items = append(object.Items, named(f.Name, v.code(f.Type, subtype)))
			continue
		}
		if !next.narrowTo(shape, subtype) || !next.isRequired && v.leavesOut(f, next) {
			continue
		}
		if value := v.value(next); value != nil {
			object.Items = append(object.Items, named(f.Name, value))
		} else if next.isRequired {
			v.missing = f.Name
			return nil
		}
	}
	return object
}

// leavesOut reports whether to omit an optional field. One in ten is omitted at random, to resemble real data.
func (v *values) leavesOut(f *field.Field, s slot) bool {
	isAnchor := s.depth == 1 && v.record.isAnchor(f.Name)
	switch {
	case isAnchor:
		return v.record.parent != nil
	case v.onlyRequired, s.depth > optionalDepth, f.Is(field.Computed), f.Default != nil && f.Name != "accountHolder":
		return true
	}
	return !slices.Contains(alwaysFilled, f.Name) && v.randomInt(10) == 0
}

// value returns nil if it cannot generate a valid value.
func (v *values) value(s slot) *parsetree.Node {
	if s.depth > maxDepth || v.used > maxNodes {
		return nil
	}
	if s.name == "primaryCheckToWrite" && s.kind.Kind() == field.MoneyKind {
		s.kind = checkType(s.property)
	}
	switch kind := s.kind.(type) {
	case field.Nested:
		return v.nested(kind, s)
	case field.List:
		return v.list(kind, s)
	case field.Map:
		if entry := v.value(s.item(kind.Item.Type)); entry != nil {
			return v.object(named(v.pick(nouns), entry))
		}
		return v.object()
	case *field.Union:
		return v.alternative(kind, s)
	}
	if s.kind.Kind() == field.ReferenceKind {
		return v.reference(s)
	}
	return v.scalar(s)
}

func (s slot) item(kind field.Type) slot {
	s.kind = kind
	s.depth++
	if s.property != nil {
		s.property = s.property.Shape.Item
	}
	return s
}

func (v *values) nested(kind field.Nested, s slot) *parsetree.Node {
	var shape *definition.Shape
	if s.property != nil {
		shape = s.property.Shape
	}
	object := v.members(kind.Fields, shape, s)
	if object != nil && len(object.Items) == 0 && !s.isRequired {
		return nil
	}
	return object
}

func (v *values) list(kind field.List, s slot) *parsetree.Node {
	least, most := countLimits(s.property, "minItems", "maxItems")
	list := v.node(parsetree.List, "")
	for range min(max(1+v.randomInt(2), least), most) {
		item := v.value(s.item(kind.Item.Type))
		if item == nil {
			break
		}
		isSame := func(other *parsetree.Node) bool { return isEqual(item, other) }
		if len(list.Items) < least || !slices.ContainsFunc(list.Items, isSame) {
			list.Items = append(list.Items, item)
		}
	}
	if len(list.Items) < least || len(list.Items) == 0 && !s.isRequired {
		return nil
	}
	return list
}

func isEqual(a, b *parsetree.Node) bool {
	return a.Key == b.Key && a.Text == b.Text && slices.EqualFunc(a.Items, b.Items, isEqual)
}

func (v *values) alternative(union *field.Union, s slot) *parsetree.Node {
	first := v.randomInt(len(union.Alternatives))
	for i := range union.Alternatives {
		index := (first + i) % len(union.Alternatives)
		next := s
		next.kind = union.Alternatives[index].Type
		next.depth++
		if s.property != nil && index < len(s.property.Shape.Alternatives) {
			next.property = &s.property.Shape.Alternatives[index]
		}
		if value := v.value(next); value != nil {
			return value
		}
	}
	return nil
}

// typeOf describes a value for which the model has no type of its own. An object has only the members that it needs.
func typeOf(p *definition.Property, depth int) field.Type {
	if depth > maxDepth {
		return field.JSON{}
	}
	switch p.Shape.Kind {
	case definition.Typekey:
		return &field.Typelist{Name: p.Typelist}
	case definition.Money:
		return field.Money{}
	case definition.Reference:
		return field.Link{To: p.Target}
	case definition.List:
		return field.ListOf(typeOf(p.Shape.Item, depth+1))
	case definition.Union:
		return typeOf(&p.Shape.Alternatives[0], depth+1)
	case definition.Object:
		var fields []*field.Field
		for i := range p.Shape.Properties {
			if member := &p.Shape.Properties[i]; member.IsRequired() || slices.Contains(checkMembers, member.Name) {
				fields = append(fields, &field.Field{Name: member.Name, Type: typeOf(member, depth+1), Flags: field.Required})
			}
		}
		return field.Nested{Table: field.NewTable("", fields...)}
	}
	return cmp.Or[field.Type](constraint.ScalarType(p.Shape.Kind), field.JSON{IsObject: p.Shape.Kind.IsObject()})
}
