package binding

import (
	"cmp"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/constraint"
)

// maxListNesting limits how deeply lists and maps are nested, because a schema can nest them endlessly. Deeper values are plain JSON.
const maxListNesting = 8

// taxID is the name of the string properties that are masked, in every type.
const taxID = "taxId"

// types creates the field.Type for each shape of value.
type types struct {
	catalogue *resource.Catalogue
	typelists map[string]*field.Typelist
	tables    map[*definition.Shape]*field.Table
	unions    map[unionKey]*field.Union
	// unfilled has the tables that have no fields yet. Filling them later allows an object to contain itself.
	unfilled []*definition.Shape
	// protectedWhole describes each property that got the strictest protection of the values inside it.
	protectedWhole []string
}

type unionKey struct {
	shape   *definition.Shape
	isTaxID bool
}

// field returns the field for a property of a record or of an object.
func (t *types) field(p definition.Property) *field.Field {
	f := t.unnamed(p, p, 0)
	f.Name = p.Name
	f.Flags |= flagsOf(p)
	return f
}

// unnamed returns a field with the type of a value. holder is the named property that contains the value, or the value itself.
func (t *types) unnamed(value, holder definition.Property, depth int) *field.Field {
	holder.Typelist = cmp.Or(holder.Typelist, value.Typelist)
	holder.Target = cmp.Or(holder.Target, value.Target)
	f := &field.Field{Type: t.of(value.Shape, holder, depth)}
	if holder.Name == taxID && value.Shape.Kind.IsString() && depth <= maxListNesting {
		f.Type = field.Unmasked{}
		f.MaskedUnless = builtin.UnmaskTaxID
	}
	if depth == 0 {
		t.protectWhole(f, holder.Name, unmodelled(value.Shape, holder))
	}
	return f
}

func flagsOf(p definition.Property) field.Flag {
	flags := protectionFlags(p.Protection)
	set := func(flag field.Flag, is bool) {
		if is {
			flags |= flag
		}
	}
	_, maxLength := p.CountLimits("minLength", "maxLength")
	set(field.Required, p.IsRequired() && maxLength > 0) // an empty string is stored as no value
	set(field.Clearable, p.Nullable)
	set(field.NotNull, !p.Nullable)
	set(field.NoFilter, !p.Filterable)
	set(field.NoSort, !p.Sortable)
	set(field.NotInSummary, p.NotInSummary)
	set(field.NotInDetail, p.NotInDetail)
	set(field.LenientInFiles, p.IsComposed)
	set(field.OptionalInFiles, p.IsRequired() && p.IsRequiredElsewhere)
	return flags
}

// of returns the Type of a shape. depth counts the lists and maps between it and holder.
func (t *types) of(shape *definition.Shape, holder definition.Property, depth int) field.Type {
	if depth > maxListNesting {
		return field.JSON{}
	}
	if isTypekey(shape, holder) {
		return t.typelist(holder.Typelist)
	}
	switch shape.Kind {
	case definition.Text:
		return field.String{OneOf: t.catalogue.Typelists.Configured(holder.Typelist)}
	case definition.Money:
		return field.AnyMoney{}
	case definition.Reference:
		return field.AnyReference{Link: field.Link{To: holder.Target}, Members: t.nested(shape), IsStored: t.catalogue.IsStored}
	case definition.Object:
		return t.nested(shape)
	case definition.Map:
		return field.Map{Item: t.unnamed(*shape.Item, holder, depth+1)}
	case definition.List:
		return field.List{Item: t.unnamed(*shape.Item, holder, depth+1), AllowsNull: shape.Item.Nullable}
	case definition.Union:
		return t.union(shape, holder)
	case definition.Anything, definition.AnyObject:
		return field.JSON{IsObject: shape.Kind == definition.AnyObject}
	}
	return constraint.ScalarType(shape.Kind)
}

func isTypekey(shape *definition.Shape, holder definition.Property) bool {
	hasCode := shape.Kind == definition.Object && holder.Typelist != "" && shape.Property("code") != nil
	return shape.Kind == definition.Typekey || hasCode
}

func (t *types) typelist(name string) *field.Typelist {
	if t.typelists[name] == nil {
		t.typelists[name] = t.catalogue.Typelists.Loaded(name)
	}
	return t.typelists[name]
}

func (t *types) union(shape *definition.Shape, holder definition.Property) *field.Union {
	key := unionKey{shape, holder.Name == taxID}
	if union := t.unions[key]; union != nil {
		return union
	}
	union := &field.Union{}
	t.unions[key] = union // cached first, because its alternatives may refer back to it
	for _, alternative := range shape.Alternatives {
		own := definition.Property{Name: holder.Name, Typelist: cmp.Or(alternative.Typelist, holder.Typelist)}
		own.Target = cmp.Or(alternative.Target, holder.Target)
		union.Alternatives = append(union.Alternatives, t.unnamed(alternative, own, 0))
	}
	return union
}

func (t *types) nested(shape *definition.Shape) field.Nested {
	if t.tables[shape] == nil {
		t.tables[shape] = &field.Table{Name: "this object"}
		t.unfilled = append(t.unfilled, shape)
	}
	return field.Nested{Table: t.tables[shape]}
}

func (t *types) fillTables() {
	for i := 0; i < len(t.unfilled); i++ { // filling a table may append more tables
		shape := t.unfilled[i]
		var fields []*field.Field
		for _, p := range shape.Properties {
			fields = append(fields, t.field(p))
		}
		table := field.NewTable(t.tables[shape].Name, fields...)
		if shape.Item != nil {
			table.Other = t.field(*shape.Item)
			table.Other.Flags &^= field.NotNull // as in a map, null leaves the key out
		}
		*t.tables[shape] = *table
	}
}
