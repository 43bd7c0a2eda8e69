// Package definition reads the API definitions that a tenant serves, in Swagger 2 or OpenAPI 3 format, into one
// common form. It validates only what it uses, and never fetches anything.
//
// Every schema is normalized in the same three steps, however it is written:
//
//	keywords.go   reads what one schema object says by itself.
//	expand.go     resolves $ref, allOf, oneOf and anyOf into a list of alternatives.
//	normalize.go  merges those alternatives into one Property with one Shape (shape.go).
package definition

import (
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// API is one definition file. It does not change once it is read.
type API struct {
	File string
	// BasePath is what follows /rest, such as /claim/v1.
	BasePath    string
	Title       string
	Description string
	IsSwagger   bool
	// HasSecurityLevels is false for an OpenAPI 3 file that contains no security level. A tenant leaves the levels out of that format.
	HasSecurityLevels bool
	Paths             []Path
	// Approximated describes each place whose schema could not be read exactly, and that got a stricter protection instead.
	Approximated []string
	// Unenforced has the validation keywords that the file uses and that are not checked, in alphabetical order.
	// BadPatterns has the patterns that Go cannot compile.
	Unenforced  []string
	BadPatterns []string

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
	// Type is the resource type's name in roles, or "". IsChildType is set if the name came from childResourceType.
	Type        string
	IsChildType bool
	// Status is the success status, or 0. Response is the data.attributes of that response, or nil. Lists is set if data is a list.
	Status   int
	Response *Shape
	Lists    bool
	// Body is the request's data.attributes, or nil.
	Body      *Shape
	NeedsBody bool
	// IsUpload is set for a multipart body with the parts metadata and content. HasUnknownBody is set for any other body that
	// is not a data.attributes envelope.
	IsUpload       bool
	HasUnknownBody bool
	Parameters     []Parameter
	// NotInComposite is set by allowForCompositeApi: false.
	NotInComposite bool
}

// Parameter is a query parameter. Its Property has a Name, a Shape, Required and Limits.
type Parameter struct {
	Property
	// Separator is what comes between the items of an array.
	Separator string
}
