// Package field declares each attribute of a resource once. Decoding, rendering, allowlists, queries,
// OpenAPI, the data file and role linting all read the same Table.
package field

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
)

// Flag is a property of a field.
type Flag uint8

// The flags. A field with none is public, optional and editable.
const (
	Required  Flag = 1 << iota // to create; it cannot be cleared later
	ReadOnly                   // only the data file may give it
	WriteOnly                  // never in an element
	Fixed                      // set at creation
	Internal                   // security level
	Sensitive                  // security level
)

// Field is one attribute.
type Field struct {
	Name  string
	Type  Type
	Flags Flag
	Get   func(domain.Entity) Value
	Set   func(domain.Entity, Value)
	// MaskedUnless is the special permission without which only the last four digits show.
	MaskedUnless string
	// Needs returns the special permission that sending a value takes, or "". It may be nil.
	Needs func(Value) string

	// Index is the field's bit in a role.FieldSet.
	Index int
}

// Is reports whether the field has a flag.
func (f *Field) Is(flag Flag) bool { return f.Flags&flag != 0 }

// Queryable reports whether the field can be filtered and sorted on.
func (f *Field) Queryable() bool {
	_, compares := f.Type.(Comparable)
	return compares && !f.Is(WriteOnly)
}

// Level returns the field's security level.
func (f *Field) Level() role.Level {
	switch {
	case f.Is(Sensitive):
		return role.Sensitive
	case f.Is(Internal):
		return role.Internal
	}
	return role.Public
}

// Value is an attribute's value, of whichever Type. The zero Value is null.
type Value struct {
	Valid  bool
	Text   string // a string, a code, an id, or true or false
	Label  string // a reference's display name
	Time   time.Time
	Bytes  []byte
	Amount decimal.Decimal
	User   *domain.User
}

// textValue treats the empty string as null.
func textValue(text string) Value { return Value{Valid: text != "", Text: text} }

// Compare orders two values of one Comparable type. Null comes first.
func Compare(a, b Value) int {
	switch {
	case a.Valid == b.Valid:
		return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.Text, b.Text))
	case a.Valid:
		return 1
	}
	return -1
}

// Table is the fields of one type, in alphabetical order.
type Table struct {
	Name   string
	Fields []*Field
	byName map[string]*Field
}

// NewTable numbers the fields.
func NewTable(name string, fields ...*Field) *Table {
	slices.SortFunc(fields, func(a, b *Field) int { return cmp.Compare(a.Name, b.Name) })
	table := &Table{Name: name, Fields: fields, byName: map[string]*Field{}}
	for i, f := range fields {
		f.Index, table.byName[f.Name] = i, f
	}
	return table
}

// Field returns the field with exactly this name, or nil.
func (t *Table) Field(name string) *Field { return t.byName[name] }

// Names yields every field's name.
func (t *Table) Names() iter.Seq[string] { return maps.Keys(t.byName) }

// All returns the set of every field.
func (t *Table) All() role.FieldSet { return 1<<len(t.Fields) - 1 }

// Where returns the set of the fields that pass a test.
func (t *Table) Where(test func(*Field) bool) role.FieldSet {
	var set role.FieldSet
	for _, f := range t.Fields {
		if test(f) {
			set = set.With(f.Index)
		}
	}
	return set
}

// NamesOf returns the names of the fields in a set.
func (t *Table) NamesOf(set role.FieldSet) []string {
	names := []string{}
	for _, f := range t.Fields {
		if set.Has(f.Index) {
			names = append(names, f.Name)
		}
	}
	return names
}
