package pipeline

import (
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
)

// A caller with no credentials may open an account, if its role grants that. The response has a token,
// with which it is that account's anonymous user.

func (c *Call) becomesAnonymous(p *part) bool {
	opensAccount := p.Operation.Kind == resource.Create && p.Endpoint.Resource.Kind.Table == domain.AccountTable
	return opensAccount && c.findings.Caller.Kind == auth.Unauthenticated
}

// checkAnonymous refuses an account for which the caller could get no token.
func (c *Call) checkAnonymous(p *part) error {
	switch {
	case !c.becomesAnonymous(p):
		return nil
	case c.pipeline.AnonymousIssuer == nil:
		return problem.Refused(auth.CredentialsMissing,
			"No credentials were sent, and this server has no anonymous users: those need --app pc. Get a token from the hub.")
	case c.openedAccount != "":
		return problem.Bad("uri", "opens a second account; a caller with no credentials gets a token for one")
	}
	return nil
}

func (c *Call) noteOpenedAccount(p *part) {
	if c.becomesAnonymous(p) {
		c.openedAccount = p.record.(*domain.Account).Number
	}
}

// issueAnonymousToken runs once a call has succeeded. It does nothing unless the call committed such an account.
func (c *Call) issueAnonymousToken() error {
	if c.openedAccount == "" || c.options.Commit.Discard {
		return nil
	}
	var err error
	c.anonymousToken, err = c.pipeline.AnonymousIssuer.Issue(c.openedAccount)
	return err
}
