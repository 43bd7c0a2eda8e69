package offlineapi

import (
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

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
	// Level is the member's own level, or else that of the nearest object that holds it.
	Level role.Level
	// HasOwnLevel is set for a top-level field, and for a nested value that declares a level.
	HasOwnLevel bool
	Protection
	// SummaryOf names the field whose start this field shows. It is usually empty.
	SummaryOf string
}

// Protection is what a member and the objects that hold it require together.
type Protection struct {
	// NestedLevels has the levels below the top-level field. A caller needs each of them.
	NestedLevels [role.Restricted + 1]bool
	WriteOnly    bool
	ReadOnly     bool
	MaskedUnless string
}
