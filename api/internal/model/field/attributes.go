package field

import (
	"slices"

	"github.com/cloudapi/cloudapi/domain"
)

// valueOverhead is the memory, in bytes, that a stored value uses in addition to its text.
const valueOverhead = 152

// attributes implements domain.Attributes. Values are looked up by name, because several types may share a table.
type attributes struct{ values Input }

func (a *attributes) Size() int {
	size := 0
	for attribute := range a.values.AtAnyDepth() {
		value := &attribute.Value
		size += valueOverhead + len(value.Text) + len(value.Label) + len(value.Bytes)
		// An object keeps spare capacity for each unknown property that was skipped. The normal spare capacity from append is not counted.
		size += valueOverhead * max(0, cap(value.Items)-2*len(value.Items))
		if attribute.Field.Is(mapKey) {
			size += valueOverhead + 2*len(attribute.Field.Key)
		}
	}
	return size
}

func (a *attributes) References() []domain.Ref { return a.values.References() }

// ValuesOf returns the values in a record's Attributes. The result must not be modified.
func ValuesOf(record domain.Entity) Input {
	if stored, has := record.Meta().Attributes.(*attributes); has {
		return stored.values
	}
	return nil
}

func keepInAttributes(f *Field) {
	f.inAttributes = true
	f.Get = func(record domain.Entity) Value {
		value := ValuesOf(record).readAs(f)
		if !value.Valid && f.Default != nil {
			return f.Default(record)
		}
		return value
	}
	f.Set = func(record domain.Entity, value Value) { SetValue(record, f, value) }
}

// readAs returns the value of f. It returns null if another type on the same table stored the value as a different Kind.
func (in Input) readAs(f *Field) Value {
	for i := range in {
		if stored := in[i].Field; stored == f || stored.Name == f.Name && stored.Type.Kind() == f.Type.Kind() {
			return in[i].Value
		}
	}
	return Value{}
}

// SetValue changes one value in a record's Attributes.
func SetValue(record domain.Entity, f *Field, value Value) { SetValues(record, Input{{f, value}}) }

// Apply sets the attributes on a record. A derived attribute, which only a data file can contain, has no effect.
func (in Input) Apply(record domain.Entity) {
	var changes Input
	for _, attribute := range in {
		switch {
		case attribute.Field.inAttributes:
			changes = append(changes, attribute)
		case attribute.Field.Set != nil:
			attribute.Field.Set(record, attribute.Value)
		}
	}
	if len(changes) > 0 {
		SetValues(record, changes)
	}
}

// SetValues changes a record's Attributes. It builds a new list, because earlier snapshots share the old list.
func SetValues(record domain.Entity, changes Input) {
	var values Input
	for _, kept := range ValuesOf(record) {
		isChanged := func(changed Attribute) bool { return changed.Field.Name == kept.Field.Name }
		if !slices.ContainsFunc(changes, isChanged) {
			values = append(values, kept)
		}
	}
	for _, changed := range changes {
		if changed.Value.Target != nil {
			changed.Value.Text = changed.Value.Target.ID // filters compare Text, and a refid had no id when it was decoded
		}
		if changed.Value.Valid {
			values = append(values, changed)
		}
	}
	record.Meta().Attributes = &attributes{slices.Clone(values)} // Clone drops spare capacity, which the storage limit would not count
}
