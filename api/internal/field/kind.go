package field

import "cmp"

// Kind is the sort of value that a Type has. A value that one Type has read, any other of its Kind can write.
type Kind uint64

// The kinds. That of a List or a Map also has its item's Kind in it.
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

// outer returns the Kind without that of its items.
func (k Kind) outer() Kind { return k & (1<<bitsOfAKind - 1) }

// Container is a Type whose values have Items.
type Container interface {
	// Member returns the field by which the Type reads a stored item, or nil if it has no such item.
	// The item's own field is that of whichever type wrote it, and may have another level.
	Member(stored *Field) *Field
}

// memberOf returns the field by which a stored item of f's value is read, or nil if f's type has no such item.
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
