package offlineapi

import "github.com/cloudapi/cloudapi/internal/roles/bitset"

// levelCount counts the values of role.Level, which this package may not import.
const levelCount = 4

// API is an API that was loaded from a tenant's definition.
type API struct {
	BasePath string
	File     string
}

// Operation is one method of a route.
type Operation struct {
	Method string
	Writes bool
	// Type is the Key of the route's type. Returns has its fields that the response can have, and Takes those that the body can set.
	Type    string
	Returns bitset.Set
	Takes   bitset.Set
}

// Member is a field of a type, or a value that is nested in one.
type Member struct {
	// Type is the Key of the type, and Top is the index of the top-level field. Loaded is false for a built-in type.
	Type   string
	Top    int
	Loaded bool
	// Path has the names from the top-level field down to the member, with dots. Name is the last of them.
	Path string
	Name string
	// Level is the member's own role.Level, or else that of the nearest object that holds it.
	Level uint8
	// HasOwnLevel is set for a top-level field, and for a nested value that declares a level.
	HasOwnLevel bool
	Protection
	// SummaryOf names the field whose start this field shows. It is usually empty.
	SummaryOf string
}

// Protection is what a member and the objects that hold it require together.
type Protection struct {
	// NestedLevels has the levels below the top-level field. A caller needs each of them.
	NestedLevels [levelCount]bool
	WriteOnly    bool
	ReadOnly     bool
	MaskedUnless string
}
