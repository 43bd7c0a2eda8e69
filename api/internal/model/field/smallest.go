package field

import (
	"slices"

	"github.com/cloudapi/cloudapi/auth/role"
)

// Needed returns the fields that the smallest valid object of this type has. The table may be nil.
func (t *Table) Needed() []*Field {
	if t == nil {
		return nil
	}
	var needed []*Field
	for _, f := range t.Fields {
		isRequired := f.Is(Required) || f.Instead != ""
		if isRequired && !f.Is(ReadOnly) {
			needed = append(needed, f)
		}
	}
	return needed
}

// WithNeeded completes the body of a POST that creates a record of this type. It adds a placeholder for each attribute that sendable
// needs and that input lacks. If either of two attributes will do, it adds the one that the caller can edit.
func (t *Table) WithNeeded(input Input, sendable *Table, editable role.Allowlist) Input {
	sent := input.Sent()
	for _, needed := range sendable.Needed() {
		f := t.Field(needed.Name)
		if f == nil || f.Type.Kind() != needed.Type.Kind() || sent.Has(f.Index) {
			continue
		}
		if other := t.Field(f.Instead); other != nil {
			if sent.Has(other.Index) {
				continue
			}
			if !editable.Has(f.Index) && editable.Has(other.Index) {
				f = other
			}
		}
		input = append(input, Attribute{Field: f, Value: smallestValue(f, nil)})
	}
	return input
}

// CanSendSomeValue returns false if the caller cannot edit the field. It also returns false for an object that cannot be null and has a
// required member that the caller cannot edit.
func (f *Field) CanSendSomeValue(editable role.Allowlist) bool {
	if !editable.Has(f.Index) {
		return false
	}
	for member := range smallestValue(f, nil).Items.AtAnyDepth() {
		if member.Field.HasOwnLevel() && !editable.HasNested(f.Index, member.Field.Level()) {
			return !f.Is(NotNull | Required)
		}
	}
	return true
}

// smallestValue returns the members that every value of a field must have, each without a value.
func smallestValue(f *Field, parents []*Table) Value {
	const maxDepth = 8
	if f.Declared != nil && f.Example != "" {
		return Value{Items: f.declaredJSON([]byte(f.Example)).Items}
	}
	var table *Table
	switch container := f.Type.(type) {
	case Nested:
		table = container.Table
	case AnyReference:
		table = container.Members.Table
	}
	if len(parents) == maxDepth || slices.Contains(parents, table) {
		return Value{}
	}
	var value Value
	for _, member := range table.Needed() {
		value.Items = append(value.Items, Attribute{member, smallestValue(member, append(parents, table))})
	}
	return value
}
