package generate

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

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
	// maxLength is the largest minLength that a generated text can meet.
	maxLength = 1 << 20
)

// generatedAt stands for now in a limit such as before: now. It is fixed, so that a seed gives the same file on every day.
var generatedAt = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// values generates the attributes of one record at a time.
type values struct {
	*generator
	random       rand.PCG
	record       *record
	person       person
	onlyRequired bool
	// repeated has the values that the record takes from other records, by name. A nil value means that the field is left out.
	repeated map[string]*parsetree.Node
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
	repeated := v.repeatedBy(r) // first, because it may generate other records
	v.record = r
	v.repeated = repeated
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
			r.keepRepeatedValues(attributes)
			return attributes, nil
		}
	}
	return nil, err
}

// check returns the first constraint of a definition that an object breaks.
func (v *values) check(shape *definition.Shape, object *parsetree.Node) error {
	operation := constraint.Operation{Body: shape}
	errs, violations := operation.CheckBody(constraint.Body{Attributes: object, Users: v.Users, EveryKeyword: true, Now: generatedAt})
	if all := slices.Concat(errs, violations); len(all) > 0 {
		return errors.New(all[0].Path + " " + all[0].Message)
	}
	return nil
}

// members returns an object with values for these fields, or nil if a required field has no valid value. shape may be nil.
func (v *values) members(fields []*field.Field, shape *definition.Shape, of slot) *parsetree.Node {
	subtype, discriminator := v.chooseSubtype(fields, shape)
	least, most := of.property.CountLimits("minProperties", "maxProperties")
	object := v.object()
	for _, f := range fields {
		next := slot{name: f.Name, holder: of.name, kind: f.Type, property: shape.Property(f.Name), depth: of.depth + 1}
		next.isRequired = f.Is(field.Required)
		if subtype != "" && f.Name == discriminator {
			object.Items = append(object.Items, named(f.Name, v.code(f.Type, subtype)))
			continue
		}
		if !next.narrowTo(shape, subtype) {
			continue
		}
		if same, isRepeated := v.repeated[f.Name]; isRepeated && of.depth == 0 {
			if same != nil && v.fits(f, next, same) {
				object.Items = append(object.Items, same)
				continue
			}
			if !next.isRequired {
				continue
			}
		}
		if !next.isRequired && (len(object.Items) >= most || len(object.Items) >= least && v.leavesOut(f, next)) {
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
	if only := enumOf(s.property); len(only) > 0 && isStructured(s.property.Shape.Kind) {
		return v.parsed(v.pick(only))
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
		return v.addEntries(v.object(), kind.Item.Type, s, 1)
	case *field.Union:
		return v.alternative(kind, s)
	}
	if s.kind.Kind() == field.ReferenceKind {
		return v.reference(s)
	}
	if open, isJSON := s.kind.(field.JSON); isJSON && open.IsObject && s.property.Limit("minProperties") != nil {
		return v.addEntries(v.object(), field.String{}, s, 0)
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
	if object != nil && kind.Other != nil {
		object = v.addEntries(object, kind.Other.Type, s, 0)
	}
	if object == nil || len(object.Items) == 0 && !s.isRequired {
		return nil
	}
	v.describeTarget(object, kind.Table, s)
	return object
}

// addEntries adds keys of any name to an object, until it has the usual number or its minProperties.
func (v *values) addEntries(object *parsetree.Node, kind field.Type, s slot, usual int) *parsetree.Node {
	least, most := s.property.CountLimits("minProperties", "maxProperties")
	for i := 0; len(object.Items) < min(max(least, usual), most); i++ {
		entry := v.value(s.item(kind))
		if entry == nil {
			break
		}
		name := v.pick(nouns)
		if i > 0 || object.Member(name) != nil {
			name += strconv.Itoa(i + 1)
		}
		object.Items = append(object.Items, named(name, entry))
	}
	if len(object.Items) < least {
		return nil
	}
	return object
}

// isStructured reports whether an enum or a const of this kind has whole JSON values, and not codes or amounts.
func isStructured(kind definition.Kind) bool {
	return kind == definition.Object || kind == definition.AnyObject || kind == definition.Map || kind == definition.List
}

// parsed returns nil if the text is not JSON.
func (v *values) parsed(text string) *parsetree.Node {
	node, _, _ := parsetree.ParseJSON([]byte(text), parsetree.Limit{Bytes: len(text)})
	return node
}

func (v *values) list(kind field.List, s slot) *parsetree.Node {
	const spareAttempts = 200
	least, most := s.property.CountLimits("minItems", "maxItems")
	wanted := min(max(1+v.randomInt(2), least), most)
	isUnique := s.property.Limit("uniqueItems") != nil
	list := v.node(parsetree.List, "")
	seen := map[string]bool{}
	for attempt := 0; attempt < wanted || len(list.Items) < least && attempt < 2*least+spareAttempts; attempt++ {
		item := v.value(s.item(kind.Item.Type))
		if item == nil {
			break
		}
		if isUnique && seen[textOfValue(item)] {
			item = v.variedFrom(item, s.item(kind.Item.Type), attempt)
		}
		if text := textOfValue(item); !seen[text] || !isUnique && len(list.Items) < least {
			seen[text] = true
			list.Items = append(list.Items, item)
		}
	}
	if len(list.Items) < least || len(list.Items) == 0 && !s.isRequired {
		return nil
	}
	return list
}

func textOfValue(value *parsetree.Node) string { return string(parsetree.AppendJSON(nil, value, nil)) }

// variedFrom returns a text or a number that differs from an item of a list, because there are few plausible values. It returns
// the item itself if that would break a limit.
func (v *values) variedFrom(item *parsetree.Node, s slot, position int) *parsetree.Node {
	varied := v.node(item.Kind, strconv.Itoa(position))
	if item.Kind == parsetree.String && s.kind.Kind() == field.TextKind {
		varied.Text = item.Text + " " + varied.Text
	} else if item.Kind != parsetree.Number {
		return item
	}
	if s.property.Limit("format") != nil && item.Kind == parsetree.String || !isReadable(s.kind, varied.Text) || !v.obeysLimits(s, varied) {
		return item
	}
	return varied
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
