package pipeline

import "github.com/cloudapi/cloudapi/auth"

// openSession is the session stage. It chooses the session user, and gets the scope from the caller's resource access strategy.
// The scope defines which records the caller can access.
//
// The session is opened once and shared by all parts of a call. A call that the endpoint stage refuses has no session.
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
	c.tables = c.store.Read(scope)
	return nil
}
