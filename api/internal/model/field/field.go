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
	Required    Flag = 1 << iota // required to create a record; cannot be cleared later
	ReadOnly                     // only a data file may set it
	WriteOnly                    // never returned in a response
	CreateOnly                   // can be set only when the record is created
	Internal                     // security level
	Sensitive                    // security level
	Restricted                   // has a security level that no role can name
	SandboxOnly                  // exists only in this project, not on a tenant
	NotNull                      // null may not be sent
	Clearable                    // may be cleared later, even though it is Required
	ServerSets                   // read-only in the built-in resource, not just in a definition
	NoFilter
	NoSort
	NotInSummary // left out of lists unless the request asks for it
	NotInDetail  // left out of a single record unless the request asks for it
	Indexed      // the store filters and sorts by it without a scan; only for text and date-times
	// DetailOnTenant is set for a built-in field that a tenant leaves out of lists. See the leniency detail_in_list.
	DetailOnTenant
	// KeptIfOmitted is set for a member that is read-only in some subtypes of its object.
	KeptIfOmitted
	// Computed is set for a member that is computed from the other members of its object.
	Computed
	// A data file gets a warning instead of an error if a LenientInFiles field has an invalid value, or if an OptionalInFiles
	// field is missing.
	LenientInFiles
	OptionalInFiles
	// LoadedFirstInFiles is set for a built-in field that older data files could set only through a definition.
	// The definition's field reads the value first, because it may have another type.
	LoadedFirstInFiles
	verbatim // the value was stored exactly as it was written; see keepVerbatim
	mapKey   // the field was created for one entry of a Map
)

// Field is one attribute. If Get, Set and Compute are all nil, its value is stored in the record's Attributes.
type Field struct {
	Name  string
	Type  Type
	Flags Flag
	// Get and Set access a value that is stored in a Go field. If only Get is set, the value is derived.
	Get func(domain.Entity) Value
	Set func(domain.Entity, Value)
	// Compute derives a value from other records. No filter parameter or sort can use it.
	Compute func(domain.Tables, domain.Entity) Value
	// Default returns the value to show while a field that is stored in the Attributes has no value. It may be nil.
	Default func(domain.Entity) Value
	// Summary is set if the field shows the start of another field while it has no value of its own.
	Summary *Summary

	// MaskedUnless is the special permission that unmasks the value. Without it, a caller sees only the last four digits.
	MaskedUnless string
	// Needs returns the special permission that is required to send a value, or "". It may be nil.
	Needs func(Value) string
	// Instead names another field. A request that creates a record must send one of the two.
	Instead string
	// Otherwise is a fallback field with the same name, which reads the values that this field refuses. Only data files use it.
	Otherwise *Field
	// Declared is the type that a tenant's definition declares for a built-in field. It is nil unless that type protects a member.
	Declared Type
	// Example is a JSON value for the API definitions. It is set for a required field if not every value of its Type would work.
	Example string

	// Index is the field's number in a role.Allowlist and in a bitset.Set.
	Index int
	// Key is the Name as a JSON key, with its quotes and colon.
	Key string

	inAttributes bool
}

// Is reports whether the field has a flag.
func (f *Field) Is(flag Flag) bool { return f.Flags&flag != 0 }

// IsPlain reports whether a declared field is stored in its record's Attributes.
func (f *Field) IsPlain() bool { return f.Get == nil && f.Set == nil && f.Compute == nil }

// Queryable reports whether the field can be filtered and sorted on.
func (f *Field) Queryable() bool {
	_, compares := f.Type.(Comparable)
	return compares && f.Get != nil && !f.Is(WriteOnly)
}

// Read returns a record's value. tables contains the records that the caller can access.
func (f *Field) Read(tables domain.Tables, record domain.Entity) Value {
	if f.Compute != nil {
		return f.Compute(tables, record)
	}
	return f.Get(record)
}

// InIndex returns a record's value as an index key, for an Indexed field.
func (f *Field) InIndex(record domain.Entity) string {
	value := f.Get(record)
	return value.InIndex()
}

// Unset is a fast check that reads no value. If it returns true, the record has no value for the field.
func (f *Field) Unset(record *domain.Record) bool {
	return f.inAttributes && f.Default == nil && f.Summary == nil && record.Attributes == nil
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

// HasOwnLevel reports whether a nested field has its own security level. If not, it is treated like the field that contains it.
func (f *Field) HasOwnLevel() bool { return f.Is(Internal | Sensitive | Restricted) }

// Table contains the fields of one type, in alphabetical order.
type Table struct {
	Name   string
	Fields []*Field
	// Other describes the keys that are not in Fields, for a nested object that allows any key. Otherwise it is nil.
	Other  *Field
	byName map[string]*Field
}

// NewTable numbers the fields. It copies them, so that several tables can use the same declaration.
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

// NotGranted returns the subset of fields that is not in the allowlist.
func (t *Table) NotGranted(fields bitset.Set, allowed role.Allowlist) bitset.Set {
	if fields.Empty() {
		return fields
	}
	return t.Where(func(f *Field) bool { return fields.Has(f.Index) && !allowed.Has(f.Index) })
}
