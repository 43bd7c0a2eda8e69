package pipeline

import "github.com/cloudapi/cloudapi/auth"

// openSession is the session stage. It attaches the session user, and asks the caller's resource access strategy
// for its scope. It runs once for all parts of a call, and never for a call that the roles refuse.
func (c *Call) openSession() error {
	if c.findings.Session != nil {
		return nil
	}
	caller := c.findings.Caller
	opened, err := c.pipeline.Sessions.Open(caller)
	if err != nil {
		return err
	}
	scope := caller.Strategy.Scope(caller.IDs, opened.User())
	if caller.Kind == auth.Unauthenticated {
		scope.OpensAccounts = c.pipeline.AnonymousIssuer != nil
	}
	c.findings.Session = opened
	c.findings.Scope = scope
	// Every later stage reads through these tables, so no stage can see a record outside the scope.
	c.tables = c.pipeline.Store.Read(scope)
	return nil
}
