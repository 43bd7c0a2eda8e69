package field

import (
	"cmp"
	"slices"
)

// Equal reports whether two values of a field are the same. Unlike Compare, it also compares nested values.
func Equal(f *Field, a, b Value) bool {
	if !a.Valid || !b.Valid {
		return a.Valid == b.Valid
	}
	if a.Wrapped || b.Wrapped {
		return a.Wrapped == b.Wrapped && equalItems(a.Items, b.Items)
	}
	switch f.Type.Kind().outer() {
	case ReferenceKind:
		return isSameTarget(f, a, b) && equalItems(members(a, isOtherIdentifier), members(b, isOtherIdentifier))
	case MoneyKind:
		return a.Amount.Equal(b.Amount) && a.Label == b.Label
	case listKind:
		return equalItems(a.Items, b.Items)
	case ObjectKind, mapKind:
		hasValue := func(member Attribute) bool { return member.Value.Valid && !member.Field.Is(Computed) }
		return equalItems(members(a, hasValue), members(b, hasValue))
	}
	return Compare(a, b) == 0
}

func equalItems(a, b Input) bool {
	return slices.EqualFunc(a, b, func(x, y Attribute) bool {
		return x.Field.Name == y.Field.Name && x.Field.Type.Kind() == y.Field.Type.Kind() && Equal(x.Field, x.Value, y.Value)
	})
}

func members(object Value, keep func(Attribute) bool) Input {
	return slices.DeleteFunc(slices.Clone(object.Items), func(member Attribute) bool { return !keep(member) })
}

// isSameTarget reports whether two references point to the same record. A reference without a type matches any type.
func isSameTarget(f *Field, a, b Value) bool {
	typeOfA := targetType(f, a)
	typeOfB := targetType(f, b)
	return a.id() == b.id() && (typeOfA == typeOfB || typeOfA == "" || typeOfB == "")
}

func targetType(f *Field, reference Value) string {
	if reference.Target != nil {
		return reference.Target.Type
	}
	given := reference.Items.Get("type").Text
	if declared, isLoaded := f.Type.(AnyReference); isLoaded {
		return cmp.Or(given, declared.To)
	}
	return given
}
