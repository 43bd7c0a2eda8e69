// Package findings holds what the stages of the pipeline found out about a call. The log line, the
// explanation and learn mode are all worded from it afterwards. It holds no credential, body or record.
package findings

import (
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/render"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/session"
)

// Call is the findings of one call.
type Call struct {
	trace.Call
	Caller  *auth.Caller
	Session *session.Session
	Scope   domain.Scope
	// Root is the request itself. Its Failure is the call's.
	Root Part
	// Inner has the parts in its body: a composite's requests and selections, or the included entries.
	Inner []*Part
}

// Route is what the router found for a path. Endpoint is nil if there is no such path.
type Route struct {
	Endpoint *resource.Endpoint
	IDs      []string
	// Short is set if the path was the short spelling.
	Short bool
}

// Part is the findings of one part.
type Part struct {
	// Place is where an inner part stands in the body, such as requests[2], and URI its path as it was given.
	Place  string
	Method string
	URI    string
	Route

	// Stage is the last one that began, if any did. Failure, if not nil, is how it ended.
	Stage   trace.Stage
	Failure *problem.Error

	Decision  auth.Decision
	Operation *resource.Operation
	Reach     Reach
	Demands   Demands
	Fields    FieldVerdict
	// Settled is set once no check of access is left. A failure before that may hide a refusal.
	Settled bool
	// Corrected is how a write would go if its malformed body were mended, where that could be tried.
	Corrected *Part
	// Lenient has what passes here, and what a tenant would likely refuse.
	Lenient []lenient.Name
	// Shown has the part's own records first, and then each kind that it includes.
	Shown []render.Shown

	// Relaxed has the stages that learn mode let pass, and BodyOmitted is set in a trial with no body.
	Relaxed     []trace.Stage
	BodyOmitted bool
}

// Reach is how the strategy reached what the path names, or why it did not.
type Reach struct {
	Via       domain.Key
	Unreached error
}

// Demands is what a part's query and body ask of the caller's roles.
type Demands struct {
	// Sent must be editable, and so must each level in Nested.
	Sent   bitset.Set
	Nested []NestedLevel
	// Compared, which is filtered or sorted on, must be viewable. Named is only asked for.
	Compared bitset.Set
	Named    bitset.Set
	// ToSend and ToCompare are the special permissions that some of those need.
	ToSend    []Special
	ToCompare []Special
	// Includes each need GET.
	Includes []*resource.Endpoint
}

// NestedLevel says that a value of some security level was sent within the field at an index.
type NestedLevel struct {
	Within int
	Level  role.Level
}

// Special is a special permission, and the field that needs it.
type Special struct{ Permission, Field string }

// FieldVerdict is what the roles say to Demands.
type FieldVerdict struct {
	Viewable role.Allowlist
	// Relied has the viewable fields that the part asked for, whether or not they had a value.
	Relied bitset.Set
	// Includes has what the roles say to each of Demands.Includes.
	Includes []auth.Decision
	// Lacks is empty if the roles meet every demand.
	Lacks []Lack
}

// Lack is one demand that the roles do not meet: some Fields, a Special permission, or GET on an Include.
type Lack struct {
	Reason   auth.Reason
	Fields   bitset.Set
	Special  Special
	Include  *resource.Endpoint
	Decision auth.Decision
}

// Add notes an inner part that has yet to run.
func (c *Call) Add(place, method, uri string) *Part {
	part := &Part{Place: place, Method: method, URI: uri}
	c.Inner = append(c.Inner, part)
	return part
}

// All returns the root, and then the inner parts.
func (c *Call) All() []*Part { return append([]*Part{&c.Root}, c.Inner...) }
