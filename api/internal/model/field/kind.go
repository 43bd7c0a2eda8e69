package field

import "cmp"

// Kind is the category of a Type's values. A value that one Type has read can be written by any other Type of the same Kind.
type Kind uint64

// The kinds. The Kind of a List or a Map also encodes the Kind of its items.
const (
	TextKind Kind = iota + 1
	BooleanKind
	IntegerKind
	NumberKind
	DecimalKind
	DateKind
	DateTimeKind
	BytesKind
	TypekeyKind
	MoneyKind
	ReferenceKind
	ObjectKind
	JSONKind
	listKind
	mapKind
	unionKind
)

const bitsOfAKind = 5

func (k Kind) of(item Kind) Kind { return k | item<<bitsOfAKind }

// outer returns the Kind without the Kind of its items.
func (k Kind) outer() Kind { return k & (1<<bitsOfAKind - 1) }

// Container is a Type whose values have Items.
type Container interface {
	// Member returns the field that the Type uses to read a stored item, or nil if the Type has no such item. The item's own
	// field comes from the type that wrote it, and may have a different security level.
	Member(stored *Field) *Field
}

// memberOf returns the field that is used to read a stored item of f's value, or nil if f's type has no such item.
func memberOf(f *Field, stored *Field) *Field {
	if stored.Is(verbatim) {
		return stored
	}
	if container, isContainer := f.Type.(Container); isContainer {
		return container.Member(stored)
	}
	return nil
}

// Children returns the fields directly inside a field's values: members, items or alternatives.
func (f *Field) Children() []*Field {
	switch container := cmp.Or(f.Declared, f.Type).(type) {
	case Nested:
		return container.children()
	case AnyReference:
		return container.Members.children()
	case List:
		return []*Field{container.Item}
	case Map:
		return []*Field{container.Item}
	case *Union:
		return container.Alternatives
	}
	return nil
}
