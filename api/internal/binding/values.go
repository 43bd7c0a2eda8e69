package binding

import (
	"github.com/cloudapi/cloudapi/api/internal/builtin"
	"github.com/cloudapi/cloudapi/api/internal/definition"
	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/resource"
)

// maxListNesting bounds lists and maps within each other, which a schema can nest without end.
const maxListNesting = 8

// types makes the field.Type for each shape of value.
type types struct {
	catalogue *resource.Catalogue
	typelists map[string]*field.Typelist
	tables    map[*definition.Shape]*field.Table
	// unfilled has the tables that have no fields yet. Putting that off is what lets objects hold themselves.
	unfilled []*definition.Shape
}

func (t *types) field(p definition.Property) *field.Field {
	f := &field.Field{Name: p.Name, Type: t.of(p.Shape, p, 0), Flags: flagsOf(p.Marks)}
	if p.Name == "taxId" && f.Type.Kind() == field.TextKind {
		f.Type = field.Unmasked{}
		f.MaskedUnless = builtin.UnmaskTaxID
	}
	return f
}

func flagsOf(marks definition.Marks) field.Flag {
	var flags field.Flag
	set := func(flag field.Flag, is bool) {
		if is {
			flags |= flag
		}
	}
	set(field.ReadOnly, marks.ReadOnly)
	set(field.CreateOnly, marks.CreateOnly)
	set(field.Required, !marks.ReadOnly && (marks.RequiredToCreate || marks.Required && !marks.Nullable))
	set(field.Clearable, marks.Nullable)
	set(field.NotNull, !marks.Nullable)
	set(field.NoFilter, !marks.Filterable)
	set(field.NoSort, !marks.Sortable)
	set(field.NotInSummary, !marks.InSummary)
	set(field.NotInDetail, !marks.InDetail)
	switch marks.Level {
	case "", "public":
	case "internal":
		flags |= field.Internal
	case "sensitive":
		flags |= field.Sensitive
	default:
		flags |= field.Restricted
	}
	return flags
}

// of returns the Type of a property's shape, or of one within its lists.
func (t *types) of(shape *definition.Shape, p definition.Property, depth int) field.Type {
	if depth > maxListNesting {
		return field.JSON{}
	}
	switch shape.Kind {
	case definition.Text:
		return field.String{OneOf: t.catalogue.Typelists.Configured(p.Typelist)}
	case definition.Date:
		return field.Date{}
	case definition.DateTime:
		return field.DateTime{}
	case definition.Decimal:
		return field.Decimal{}
	case definition.BigInteger:
		return field.Decimal{Whole: true}
	case definition.Bytes:
		return field.Base64{}
	case definition.Integer:
		return field.Integer{}
	case definition.Number:
		return field.Number{}
	case definition.Boolean:
		return field.Boolean{}
	case definition.Typekey:
		return t.typelist(p.Typelist)
	case definition.Money:
		return field.AnyMoney{}
	case definition.Reference:
		return field.AnyReference{Link: field.Link{To: p.Target}, Members: t.nested(shape), IsStored: t.catalogue.IsStored}
	case definition.Object:
		if p.Typelist != "" && shape.Property("code") != nil {
			return t.typelist(p.Typelist)
		}
		return t.nested(shape)
	case definition.Map:
		return field.Map{Item: &field.Field{Type: t.of(shape.Item, p, depth+1)}}
	case definition.List:
		return field.ListOf(t.of(shape.Item, p, depth+1))
	}
	return field.JSON{IsObject: shape.Kind == definition.AnyObject}
}

func (t *types) typelist(name string) *field.Typelist {
	if t.typelists[name] == nil {
		t.typelists[name] = t.catalogue.Typelists.Loaded(name)
	}
	return t.typelists[name]
}

func (t *types) nested(shape *definition.Shape) field.Nested {
	if t.tables[shape] == nil {
		t.tables[shape] = &field.Table{Name: "this object"}
		t.unfilled = append(t.unfilled, shape)
	}
	return field.Nested{Table: t.tables[shape]}
}

func (t *types) fillTables() {
	for i := 0; i < len(t.unfilled); i++ { // filling one may add others
		shape := t.unfilled[i]
		var fields []*field.Field
		for _, p := range usable(shape) {
			fields = append(fields, t.field(p))
		}
		*t.tables[shape] = *field.NewTable(t.tables[shape].Name, fields...)
	}
}
