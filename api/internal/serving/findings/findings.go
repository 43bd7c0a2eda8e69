// Package findings holds what the stages of the pipeline found out about a call. The log line, the
// explanation and learn mode are all written from it afterwards. It holds no credential, body or record.
package findings

import (
	"sync"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/render"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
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

// released holds empty findings for reuse, because they take a kilobyte and every request needs them.
var released = sync.Pool{New: func() any { return new(Call) }}

// New returns empty findings. Call Release when the request has ended.
func New() *Call { return released.Get().(*Call) }

// Release empties the findings and lets a later request use them. Copies of the findings stay valid.
func (c *Call) Release() {
	*c = Call{}
	released.Put(c)
}

// Part is the findings of one part.
type Part struct {
	// Place is an inner part's position in the body, such as requests[2]. URI is its path as it was sent.
	Place  string
	Method string
	URI    string
	router.Route

	// Stage is the last stage that started, if any. Failure, if not nil, is the error that ended that stage.
	Stage   trace.Stage
	Failure *problem.Error

	Decision  auth.Decision
	Operation *resource.Operation
	Lookup    Lookup
	Needs     Needs
	Fields    FieldVerdict
	// AccessChecked is set once all access checks have run. An earlier failure may hide a refusal.
	AccessChecked bool
	// Corrected has the findings that a write would have if its invalid body were fixed. It is nil if that was not tried.
	Corrected *Part
	// Lenient lists the leniencies used: what this server accepts, but a tenant would probably refuse.
	Lenient []lenient.Name
	// RefusedLeniency is the one that caused the Failure, if the server was told to refuse it.
	RefusedLeniency lenient.Name
	// Effects describes each effect that ran.
	Effects []string
	// NeedsApproval is set if the part created a payment that is over the session user's limit.
	NeedsApproval bool
	// Violations says which limits of the API definition the input breaks.
	Violations string
	// Shown has the part's own records first, and then each type that it includes.
	Shown []render.Shown

	// Relaxed has the stages whose refusal learn mode ignored. BodyOmitted is set in a dry run with no body.
	Relaxed     []trace.Stage
	BodyOmitted bool
}

// Lookup is how the caller's strategy gave access to the record in the path, or why it was not found.
type Lookup struct {
	Via domain.Key
	Err error
}

// Needs is what a part's query and body need from the caller's roles.
type Needs struct {
	// The fields in Sent, and each security level in Nested, must be editable.
	Sent   bitset.Set
	Nested []NestedLevel
	// The fields in Compared are used in a filter or a sort, and must be viewable. The fields in Named are only requested.
	Compared bitset.Set
	Named    bitset.Set
	// Revealed, if not nil, is a field of another type that a search compares. It must be viewable too.
	Revealed *resource.TypeField
	// ToSend and ToCompare are the special permissions that some of the sent and compared fields need.
	ToSend    []Special
	ToCompare []Special
	// Includes has the included endpoints. The roles must allow GET on each.
	Includes []*resource.Endpoint
	// ComparedInChildren has the fields of included types that a filter or a sort uses. They must be viewable.
	ComparedInChildren []ChildFields
}

// ChildFields are some fields of an included type.
type ChildFields struct {
	Of     *resource.Resource
	Fields bitset.Set
}

// NestedLevel says that a value of some security level was sent within the field at an index.
type NestedLevel struct {
	Within int
	Level  role.Level
}

// Special is a special permission, and the field that needs it.
type Special struct{ Permission, Field string }

// FieldVerdict is the result of checking Needs against the roles.
type FieldVerdict struct {
	Viewable role.Allowlist
	// Requested has the viewable fields that the part asked for, whether or not they had a value.
	Requested bitset.Set
	// Includes has the roles' decision for each of Needs.Includes.
	Includes []auth.Decision
	// Missing is empty if the roles grant everything.
	Missing []MissingGrant
}

// MissingGrant is one thing that the roles do not grant: some Fields, a Special permission, or GET on an Include.
type MissingGrant struct {
	Reason auth.Reason
	Fields bitset.Set
	// Of is the type that has the Fields, if that is not the part's own.
	Of       *resource.Resource
	Special  Special
	Include  *resource.Endpoint
	Decision auth.Decision
}

// IsVendor reports whether the caller has the vendor strategy.
func (c *Call) IsVendor() bool { return c.Caller.Strategy.Name() == access.VendorName }

// Add records an inner part that has not run yet.
func (c *Call) Add(place, method, uri string) *Part {
	part := &Part{Place: place, Method: method, URI: uri}
	c.Inner = append(c.Inner, part)
	return part
}

// All returns the root, and then the inner parts.
func (c *Call) All() []*Part { return append([]*Part{&c.Root}, c.Inner...) }

// NoteIgnored adds an item to the log line's key "ignored".
func (c *Call) NoteIgnored(item string) { appendItem(&c.Ignored, item) }

// NoteLearned adds an item to the log line's key "learn".
func (c *Call) NoteLearned(item string) { appendItem(&c.Learn, item) }

// appendItem stops at a length that the log line would cut off anyway.
func appendItem(list *string, item string) {
	switch {
	case *list == "":
		*list = item
	case len(*list) < 1024:
		*list += "; " + item
	}
}
