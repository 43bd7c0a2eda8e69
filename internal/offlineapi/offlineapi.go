// Package offlineapi has the types in which package api tells the offline tools about routes and fields.
package offlineapi

import (
	"net/http"
	"slices"

	"github.com/cloudapi/cloudapi/internal/roles/rolefile"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// AnyID stands for an id that is not known, or for every id. In a role, only a wildcard matches it.
const AnyID = "*"

// Route is an endpoint, with the ids of one path.
type Route struct {
	// Template is the full path without /rest, such as /claim/v1/claims/{claimId}. Aliases has its short path, if it has one.
	Template string
	Aliases  []string
	IDs      []string
	Methods  []string
	// Short is set if the path was a short path, Open if the route needs no role, and Loaded if it is from a tenant's definition.
	Short  bool
	Open   bool
	Loaded bool
	// IsCollection is set if the path lists records, and does not name one.
	IsCollection bool
}

// Fields is the result of checking a request's fields. The Explanation has only the steps about fields.
// If the fields were not checked, it has no steps, and its Message says why.
type Fields struct {
	trace.Explanation
	// Type is the Key of the type whose fields were checked.
	Type string
	// Missing has the fields and special permissions that the roles lack.
	Missing rolefile.Role
	// BodyError says why the body would get a 400, if that does not change what the roles must grant.
	BodyError string
	// NeedPermission has the fields for which some values need a special permission.
	NeedPermission []string
	// Omitted has the fields that the fields parameter names, but that the roles hide.
	Omitted []string
	// Parts are the calls in the request's body. They have not been checked.
	Parts []Part
}

// AllHints returns the Explanation's hints, and a hint about the BodyError.
func (f Fields) AllHints() []string {
	if f.BodyError == "" {
		return f.Hints
	}
	return append(slices.Clone(f.Hints), "Unless it is fixed, the body would get a 400: "+f.BodyError)
}

// Part is a request or a selection of a composite, a request of a batch, or an included entry, written as a call of its own.
type Part struct {
	// Place is the part's position in the body, such as requests[2].
	Place  string
	Method string
	// URI is the path as it was sent. Path is the same, with AnyID for the id of a new record and for each variable.
	URI      string
	Path     string
	RawQuery string
	Body     []byte
	// IsInBatch is set for a request of a batch, which may have its own Header.
	IsInBatch bool
	Header    http.Header
	// PathHasVariable and QueryHasVariable are set if a variable was there.
	PathHasVariable  bool
	QueryHasVariable bool
	// NotInComposite is set for a part of a composite that a tenant does not allow there.
	NotInComposite bool
	// SetByVariable has the attributes in Body that contain a variable.
	SetByVariable []string
	// ReadByVariable has the attributes of the response from which the part sets its variables.
	ReadByVariable []string
}
