package definition

import (
	"sort"
	"strings"
)

// Kind is the category of value that a Shape describes.
type Kind uint8

// The kinds.
const (
	Anything Kind = iota
	Text
	Date
	DateTime
	Decimal    // in a string
	BigInteger // in a string
	Bytes
	Integer
	Number
	Boolean
	Typekey
	Money
	Reference
	Object
	AnyObject
	Map
	List
	Union
)

// Shape is the structure of a value. It has no $ref, allOf or oneOf left. Shapes may form cycles.
type Shape struct {
	Kind Kind
	// Properties are the properties of an object, in alphabetical order.
	Properties []Property
	// Item describes the items of a List, the values of a Map, or the undeclared keys of an open Object.
	Item *Property
	// Alternatives are the alternatives of a Union. At most one is an object, and at most one is a List.
	Alternatives []Property
	// IsClosed is set for an AnyObject that should have no key at all.
	IsClosed bool

	// Discriminator names the property whose value chooses one of the Subtypes. Properties has the properties of all subtypes.
	// A flat schema has no Subtypes. Instead, each property lists the subtypes that it belongs to.
	Discriminator string
	Subtypes      map[string]*Shape
}

// Property returns the property with this name, or nil.
func (s *Shape) Property(name string) *Property {
	if s == nil {
		return nil
	}
	compare := func(i int) int { return strings.Compare(name, s.Properties[i].Name) }
	if i, found := sort.Find(len(s.Properties), compare); found {
		return &s.Properties[i]
	}
	return nil
}

// Property is a value's Shape, with everything else that its schemas say. A list's Item has no Name.
type Property struct {
	Name  string
	Shape *Shape
	Protection
	// Limits is nil if there are none.
	Limits *Limits

	// Typelist is the typelist of a typekey, and Target is the type that a reference points to. For a list, they describe the items.
	Typelist string
	Target   string

	// Required comes from JSON Schema's required, and RequiredToCreate from Guidewire's requiredForCreate.
	Required         bool
	RequiredToCreate bool
	Nullable         bool
	Filterable       bool
	Sortable         bool
	NotInSummary     bool
	NotInDetail      bool

	// Subtypes is set if the property belongs to some subtypes of a flat schema only.
	Subtypes *OwnSubtypes

	// In these two cases a data file gets a warning instead of an error, because released versions accepted such files.
	// IsComposed is set if the value's structure comes from several schemas.
	// IsRequiredElsewhere is set if one schema declares the property and another schema requires it.
	IsComposed          bool
	IsRequiredElsewhere bool
}

// OwnSubtypes lists the subtypes of a flat schema that a property belongs to, such as Person for firstName.
type OwnSubtypes struct {
	Names []string
	// IsRequired is set if those subtypes require the property. No other subtype does.
	IsRequired bool
	// AllowsOthers is set if any other subtype may have the property too.
	AllowsOthers bool
}

// IsRequired reports whether a new object must have the property.
func (p *Property) IsRequired() bool {
	return !p.ReadOnly && (p.RequiredToCreate || p.Required && !p.Nullable)
}
