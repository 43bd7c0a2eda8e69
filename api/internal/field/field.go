// Package field declares each attribute of a resource once. Decoding, rendering, allowlists, queries,
// OpenAPI, the data file and role linting all read the same Table.
package field

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// Flag is a property of a field.
type Flag uint32

// The flags. A field with none is public, optional and editable.
const (
	Required   Flag = 1 << iota // to create; it cannot be cleared later
	ReadOnly                    // only the data file may give it
	WriteOnly                   // never in an element
	CreateOnly                  // set at creation
	Internal                    // security level
	Sensitive                   // security level
	Restricted                  // has no level that a role can name
	Own                         // only this project has it, and no tenant
	NotNull                     // null may not be sent
	Clearable                   // though Required, it may be cleared later
	ServerSets                  // is ReadOnly to the server itself, and not only by a definition
	NoFilter
	NoSort
	NotInSummary // left out of lists, unless it is asked for
	NotInDetail  // likewise, of one record
	Indexed      // the store finds and sorts records by it without a scan; for a text or a date-time
	// KeptIfOmitted is set for a member that is read-only in some subtypes of its object.
	KeptIfOmitted
	// Computed is set for a member that is worked out from the other members of its object.
	Computed
	// A data file gets a warning instead of an error for a wrong value that is LenientInFiles,
	// and for a missing one that is OptionalInFiles.
	LenientInFiles
	OptionalInFiles
	// LoadedFirstInFiles is set for a built-in field that older data files could give only through a definition.
	// The definition's field reads the value first, because it may have another type.
	LoadedFirstInFiles
	verbatim // describes a value that was kept as it was written: see keepVerbatim
	mapKey   // made for one entry of a Map
)

// Field is one attribute. With none of Get, Set and Compute, its value is kept in the record's Attributes.
type Field struct {
	Name  string
	Type  Type
	Flags Flag
	// Get and Set reach a value that a Go field holds. With Get alone, the value is derived.
	Get func(domain.Entity) Value
	Set func(domain.Entity, Value)
	// Compute derives a value from other records. No filter parameter or sort can use it.
	Compute func(domain.Tables, domain.Entity) Value
	// Default is what a field in the Attributes shows while it has no value. It may be nil.
	Default func(domain.Entity) Value
	// MaskedUnless is the special permission without which only the last four digits show.
	MaskedUnless string
	// Needs returns the special permission that sending a value takes, or "". It may be nil.
	Needs func(Value) string
	// Instead names another field. A request that creates a record must send one of the two.
	Instead string
	// Otherwise is a field of the same name, which reads the values that this one refuses. Only the data file has one.
	Otherwise *Field
	// Declared is the type that a tenant's definition gives a built-in field, if it protects a member. Otherwise it is nil.
	Declared Type
	// Example is JSON for the API definitions, where not every value of a required field's Type would do.
	Example string

	// Index is the field's number in a role.Allowlist and in a bitset.Set.
	Index int
	// Key is the Name as it stands before a value in JSON.
	Key string

	inAttributes bool
}

// Is reports whether the field has a flag.
func (f *Field) Is(flag Flag) bool { return f.Flags&flag != 0 }

// IsPlain reports whether a declared field is to be kept in its record's Attributes.
func (f *Field) IsPlain() bool { return f.Get == nil && f.Set == nil && f.Compute == nil }

// Queryable reports whether the field can be filtered and sorted on.
func (f *Field) Queryable() bool {
	_, compares := f.Type.(Comparable)
	return compares && f.Get != nil && !f.Is(WriteOnly)
}

// Read returns a record's value. tables is what the caller reaches.
func (f *Field) Read(tables domain.Tables, record domain.Entity) Value {
	if f.Compute != nil {
		return f.Compute(tables, record)
	}
	return f.Get(record)
}

// InIndex returns a record's value as the index of an Indexed field has it.
func (f *Field) InIndex(record domain.Entity) string {
	value := f.Get(record)
	return value.InIndex()
}

// Unset reports, without reading a value, that a record has none for the field.
func (f *Field) Unset(record *domain.Record) bool {
	return f.inAttributes && f.Default == nil && record.Attributes == nil
}

// Level returns the field's security level.
func (f *Field) Level() role.Level {
	switch {
	case f.Is(Restricted), f.Is(Internal) && f.Is(Sensitive):
		return role.Restricted
	case f.Is(Sensitive):
		return role.Sensitive
	case f.Is(Internal):
		return role.Internal
	}
	return role.Public
}

// HasOwnLevel reports whether a nested field has a security level. One that has none goes with the field that holds it.
func (f *Field) HasOwnLevel() bool { return f.Is(Internal | Sensitive | Restricted) }

// Table is the fields of one type, in alphabetical order.
type Table struct {
	Name   string
	Fields []*Field
	// Other describes the keys that Fields lacks, in a nested object that allows any. Otherwise it is nil.
	Other  *Field
	byName map[string]*Field
}

// NewTable numbers the fields. It takes copies, so one declaration can serve several tables.
func NewTable(name string, fields ...*Field) *Table {
	table := &Table{Name: name, byName: make(map[string]*Field, len(fields))}
	for _, declared := range fields {
		table.Fields = append(table.Fields, new(*declared))
	}
	slices.SortFunc(table.Fields, func(a, b *Field) int { return cmp.Compare(a.Name, b.Name) })
	for i, f := range table.Fields {
		f.Index = i
		f.Key = keyOf(f.Name)
		table.byName[f.Name] = f
	}
	return table
}

func keyOf(name string) string { return string(AppendString(nil, name)) + ":" }

// NewRecordTable is NewTable for the fields of a record.
func NewRecordTable(name string, fields ...*Field) *Table {
	table := NewTable(name, fields...)
	for _, f := range table.Fields {
		if f.IsPlain() {
			keepInAttributes(f)
		}
	}
	return table
}

// Field returns the field with exactly this name, or nil.
func (t *Table) Field(name string) *Field { return t.byName[name] }

// Names yields every field's name.
func (t *Table) Names() iter.Seq[string] { return maps.Keys(t.byName) }

// Where returns the set of the fields that pass a test.
func (t *Table) Where(test func(*Field) bool) bitset.Set {
	return bitset.Where(len(t.Fields), func(i int) bool { return test(t.Fields[i]) })
}

// NamesWhere returns the names of the fields that pass a test.
func (t *Table) NamesWhere(test func(*Field) bool) []string { return t.NamesOf(t.Where(test)) }

// NamesOf returns the names of the fields in a set.
func (t *Table) NamesOf(set bitset.Set) []string {
	names := []string{}
	for _, f := range t.Fields {
		if set.Has(f.Index) {
			names = append(names, f.Name)
		}
	}
	return names
}

// NotGranted returns those of some fields that an allowlist does not have.
func (t *Table) NotGranted(fields bitset.Set, allowed role.Allowlist) bitset.Set {
	if fields.Empty() {
		return fields
	}
	return t.Where(func(f *Field) bool { return fields.Has(f.Index) && !allowed.Has(f.Index) })
}
