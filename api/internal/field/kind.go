package field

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
)

const bitsOfAKind = 4

func (k Kind) of(item Kind) Kind { return k | item<<bitsOfAKind }

// Container is a Type whose values have Items.
type Container interface {
	// Member returns the field by which the Type reads a stored item, or nil if it has no such item.
	// The item's own field is that of whichever type wrote it, and may have another level.
	Member(stored *Field) *Field
}

// TableWithin returns the fields of the objects that a Type holds, in lists and maps too, or nil.
func TableWithin(outer Type) *Table {
	switch container := outer.(type) {
	case Nested:
		return container.Table
	case AnyReference:
		return container.Members.Table
	case List:
		return TableWithin(container.Item.Type)
	case Map:
		return TableWithin(container.Item.Type)
	}
	return nil
}
