// Package definition reads the API definitions that a tenant serves, in Swagger 2 or OpenAPI 3 format, into one
// common form. It validates only what it uses, and never fetches anything.
package definition

import (
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/userfile"
)

// API is one file. It does not change once it is read.
type API struct {
	File string
	// BasePath is what follows /rest, such as /claim/v1.
	BasePath    string
	Title       string
	Description string
	IsSwagger   bool
	// SaysLevels is false for an OpenAPI 3 file with no security level in it: a tenant leaves them out of that form.
	SaysLevels bool
	Paths      []Path

	size      int
	published published
}

// Size returns the length of the file's text.
func (a *API) Size() int { return a.size }

// Path is one item of an API's paths.
type Path struct {
	Template   string
	Place      userfile.Place
	Operations []*Operation
}

// Operation is one method of a Path.
type Operation struct {
	Method string
	// Type is its name in roles, or "". IsChildType is set if that came from childResourceType.
	Type        string
	IsChildType bool
	// Status is that of success, or 0. Answer is then its data.attributes, or nil; and Lists says that data is a list.
	Status int
	Answer *Shape
	Lists  bool
	// Body is the request's data.attributes, or nil.
	Body      *Shape
	NeedsBody bool
	// IsUpload is set for a body of the parts metadata and content, and HasOddBody for any that is no envelope.
	IsUpload   bool
	HasOddBody bool
	// Parameters has the names of its query parameters.
	Parameters []string
}

// Kind is what sort of value a Shape describes.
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
)

// Shape is a schema with its references followed. Shapes may form cycles.
type Shape struct {
	Kind Kind
	// Properties are an Object's or a Reference's, by name. Item is what a List or a Map holds.
	Properties []Property
	Item       *Shape
}

// Property returns the one with this name, or nil.
func (s *Shape) Property(name string) *Property {
	if s == nil {
		return nil
	}
	byName := func(p Property, name string) int { return strings.Compare(p.Name, name) }
	if i, found := slices.BinarySearchFunc(s.Properties, name, byName); found {
		return &s.Properties[i]
	}
	return nil
}

// Property is one member of an object.
type Property struct {
	Name  string
	Shape *Shape
	Marks
}

// Marks is what a definition says of a property beside its shape.
type Marks struct {
	// Level is the security level as it is written, or "".
	Level string
	// Typelist is a typekey's, and Target the type that a reference names. In a list they are the items'.
	Typelist string
	Target   string

	ReadOnly   bool
	CreateOnly bool
	// Required is JSON Schema's own, and RequiredToCreate Guidewire's.
	Required         bool
	RequiredToCreate bool
	Nullable         bool
	Filterable       bool
	Sortable         bool
	InSummary        bool
	InDetail         bool
}
