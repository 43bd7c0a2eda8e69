package pipeline

import "github.com/cloudapi/cloudapi/internal/trace"

// Authenticate is the first stage. It turns the Authorization and GW-User-Context headers into a Caller.
// The checks themselves are in auth/authenticate.go.
func (c *Call) Authenticate() error {
	c.root.Stage = trace.Authenticate
	caller := c.accepted
	var err error
	if caller == nil {
		caller, err = c.pipeline.Authenticator.Authenticate(c.request)
	}
	c.findings.Caller = caller
	c.roles = caller
	if c.pipeline.RolesOf != nil {
		c.roles = c.pipeline.RolesOf(caller)
	}
	return err
}
