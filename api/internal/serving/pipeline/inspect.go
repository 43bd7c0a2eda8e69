package pipeline

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
)

// These methods let code outside the pipeline inspect a call or run it differently, as a dry run does. None of them skips an
// access check.

// Findings returns what the stages have found so far.
func (c *Call) Findings() *findings.Call { return c.findings }

// Roles returns the caller whose API roles are checked. It is nil before authentication.
func (c *Call) Roles() *auth.Caller { return c.roles }

// Tables returns the records that the caller can access.
func (c *Call) Tables() domain.Tables { return c.tables }

// StrategyLocks reports whether the caller's strategy forbids a change to a field of the request's record.
func (c *Call) StrategyLocks(f *field.Field) bool { return f == c.lockedField(&c.root) }

// Body returns the request's body, as far as it has been read.
func (c *Call) Body() request.Body { return c.root.body }

// ReplaceBody makes the call read its body from source.
func (c *Call) ReplaceBody(source request.Source) { c.root.source = source }

// DiscardWrites makes the call roll back instead of committing.
func (c *Call) DiscardWrites() { c.options.Commit.Discard = true }

// KeepCaller makes the call use the caller that Pipeline.Authenticator has already returned for its request. caller may be nil.
func (c *Call) KeepCaller(caller *auth.Caller) { c.accepted = caller }

// RunAs is like Run, but uses the given caller and ignores the request's credentials.
func (c *Call) RunAs(caller *auth.Caller) error {
	c.findings.Caller = caller
	c.roles = caller
	return c.catchPanic(func() error { return c.runPart(&c.root) })
}

// RunAgain runs the request again with a different body, and rolls back. It returns the findings of the second run.
func (c *Call) RunAgain(source request.Source) (*findings.Part, error) {
	again := part{
		Part:     &findings.Part{Method: c.root.Method, Route: c.root.Route},
		rawQuery: c.root.rawQuery,
		source:   source,
	}
	c.DiscardWrites()
	c.options.UnknownParameters = request.Ignore // the first run has already accepted and logged them
	stage := c.root.Stage
	err := c.catchPanic(func() error { return c.runPart(&again) })
	c.root.Stage = stage
	return again.Part, err
}

// Fail records err as the failure of a part that RunAgain returned.
func (c *Call) Fail(found *findings.Part, err error) { _ = c.fail(&part{Part: found}, err) }

// ReadNeeds parses the request's query and body, and returns the grants that they require from a caller's roles.
// It does not run a stage or read a record. It uses an empty record in place of the record that the path names.
// The route must support the method.
func (c *Call) ReadNeeds(caller *auth.Caller) (needs findings.Needs, err error) {
	c.findings.Caller = caller
	c.roles = caller
	c.root.Operation = c.root.Endpoint.Operation(c.root.Method)
	if of := c.root.Endpoint.Resource; of != nil {
		c.root.record = of.New()
	}
	err = c.catchPanic(func() error {
		needs, err = c.readInput(&c.root)
		return err
	})
	return needs, err
}

// OmittedInChildren returns the fields of included children that the query which ReadNeeds has read names, but that the roles hide.
func (c *Call) OmittedInChildren() []string {
	var omitted []string
	for i, child := range c.root.query.Includes {
		of := child.Resource
		hidden := of.NotGranted(c.root.query.Children[i].Named, c.roles.FieldAccess(of.Key).View)
		for _, name := range of.NamesOf(hidden) {
			omitted = append(omitted, child.LastSegment()+":"+name)
		}
	}
	return omitted
}

// CheckEntries refuses a body that ReadNeeds has read, if it includes an entry that cannot be a child of the request's record.
// It does not read a record either.
func (c *Call) CheckEntries() error {
	if ids := c.root.IDs; len(ids) > 0 && c.root.Endpoint.NamesRecord {
		c.root.record.Meta().ID = ids[len(ids)-1]
	}
	in := inclusion{Call: c, refIDs: refIDs{}}
	return c.catchPanic(in.plan)
}
