package field

import (
	"slices"

	"github.com/cloudapi/cloudapi/domain"
)

// valueOverhead is what a stored value costs beyond its text.
const valueOverhead = 152

// attributes is a domain.Attributes. Values are found by name, since several types may share a table.
type attributes struct{ values Input }

func (a *attributes) Size() int {
	size := 0
	for attribute := range a.values.AtAnyDepth() {
		value := &attribute.Value
		size += valueOverhead + len(value.Text) + len(value.Label) + len(value.Bytes)
	}
	return size
}

func (a *attributes) References() []domain.Ref { return a.values.References() }

func valuesOf(record domain.Entity) Input {
	if stored, has := record.Meta().Attributes.(*attributes); has {
		return stored.values
	}
	return nil
}

func keepInAttributes(f *Field) {
	f.inAttributes = true
	f.Get = func(record domain.Entity) Value {
		value := valuesOf(record).Get(f.Name)
		if !value.Valid && f.Default != nil {
			return f.Default(record)
		}
		return value
	}
	f.Set = func(record domain.Entity, value Value) { Input{{f, value}}.Apply(record) }
}

// Apply sets the attributes on a record. A derived one, which only a file can give, has no effect.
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
		record.Meta().Attributes = &attributes{withChanges(valuesOf(record), changes)}
	}
}

// withChanges returns a new list: earlier snapshots share the old one.
func withChanges(old, changes Input) Input {
	var values Input
	for _, kept := range old {
		isChange := func(change Attribute) bool { return change.Field.Name == kept.Field.Name }
		if !slices.ContainsFunc(changes, isChange) {
			values = append(values, kept)
		}
	}
	for _, change := range changes {
		if change.Value.Target != nil {
			change.Value.Text = change.Value.Target.ID // filters compare it, and a refid had none when it was read
		}
		if change.Value.Valid {
			values = append(values, change)
		}
	}
	return slices.Clone(values) // without spare room, which the storage limit would not see
}
