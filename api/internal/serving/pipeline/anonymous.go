package pipeline

import (
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
)

// An unauthenticated caller can create an account if its role allows that. The response then includes a token, which the caller
// uses to make later calls as that account's anonymous user.

func (c *Call) becomesAnonymous(p *part) bool {
	opensAccount := p.Operation.Kind == resource.Create && p.Endpoint.Resource.Kind.Table == domain.AccountTable
	return opensAccount && c.findings.Caller.Kind == auth.Unauthenticated
}

// checkAnonymous refuses to create an account if the server could not issue a token for it.
func (c *Call) checkAnonymous(p *part) error {
	switch {
	case !c.becomesAnonymous(p):
		return nil
	case c.pipeline.AnonymousIssuer == nil:
		return problem.Refused(auth.CredentialsMissing,
			"No credentials were sent, and this server has no anonymous users, which require --app pc. Get a token from the hub.")
	case c.openedAccount != "":
		return problem.Bad("uri", "creates a second account; a caller with no credentials can create only one account per call")
	}
	return nil
}

func (c *Call) noteOpenedAccount(p *part) {
	if c.becomesAnonymous(p) {
		c.openedAccount = p.record.(*domain.Account).Number
	}
}

// issueAnonymousToken runs after a call has succeeded. It issues a token only if an unauthenticated caller created an account
// and the call was committed.
func (c *Call) issueAnonymousToken() error {
	if c.openedAccount == "" || c.options.Commit.Discard {
		return nil
	}
	var err error
	c.anonymousToken, err = c.pipeline.AnonymousIssuer.Issue(c.openedAccount)
	return err
}
