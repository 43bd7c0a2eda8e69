package field

import (
	"slices"
	"time"
)

// AlwaysConverts reports whether Convert can turn every value of one type into a value of another kind, without losing anything.
func AlwaysConverts(from, to Type) bool {
	switch to.Kind() {
	case DateTimeKind:
		return from.Kind() == DateKind
	case NumberKind:
		return from.Kind() == IntegerKind
	case DecimalKind:
		return from.Kind() == IntegerKind || from.Kind() == NumberKind && to == Decimal{}
	case TextKind:
		text, isPlain := to.(String)
		return isPlain && text.OneOf == nil && isScalar(from)
	case TypekeyKind:
		list, isTypelist := to.(*Typelist)
		return isTypelist && len(list.Codes) == 0 && from.Kind() == TextKind
	}
	return false
}

// Convert returns the value of another type that means the same. A date becomes midnight UTC, and a date-time becomes its day in UTC.
func Convert(value Value, from, to Type) (converted Value, isPossible bool) {
	parser, canParse := to.(Comparable)
	if !canParse || !isScalar(from) || !isScalar(to) {
		return Value{}, false
	}
	if !value.Valid {
		return Value{}, true
	}
	text := value.Text
	switch {
	case from.Kind() == DateKind, from.Kind() == DateTimeKind && to.Kind() == DateKind:
		text = value.Time.Format(time.DateOnly)
	case from.Kind() == DateTimeKind:
		text = value.Time.Format(time.RFC3339Nano)
	case from.Kind() == NumberKind:
		text = value.Amount.String() // without an exponent
	}
	if limited, isText := to.(String); isText && limited.OneOf != nil && !slices.Contains(limited.OneOf, text) {
		return Value{}, false
	}
	converted, err := parser.Parse(text)
	return converted, err == nil
}

func isScalar(t Type) bool {
	switch t.Kind() {
	case TextKind, BooleanKind, IntegerKind, NumberKind, DecimalKind, DateKind, DateTimeKind, TypekeyKind:
		return true
	}
	return false
}
