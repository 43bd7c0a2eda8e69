package api

import (
	"cmp"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/anonymous"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
)

// A caller with no credentials may open an account, if its role grants that. The answer has a token,
// with which it is that account's anonymous user.

// newAnonymousIssuer returns nil for an application that has no anonymous users.
func newAnonymousIssuer(config Config) *anonymous.Issuer {
	if config.Auth.App != auth.PolicyCenter || config.AnonymousIssuer == "" || len(config.Auth.Issuers) == 0 {
		return nil
	}
	issuer := &anonymous.Issuer{
		URL:        config.AnonymousIssuer,
		Audience:   config.Auth.Issuers[0].Audience,
		Lifetime:   cmp.Or(config.AnonymousLifetime, time.Hour),
		Deployment: config.Auth.Deployment,
		Now:        config.Auth.Now,
	}
	if issuer.Now == nil {
		issuer.Now = time.Now
	}
	return issuer
}

func (c *call) becomesAnonymous(p *part) bool {
	opensAccount := p.Operation.Kind == resource.Create && p.Endpoint.Resource.Kind.Table == domain.AccountTable
	return opensAccount && c.found.Caller.Kind == auth.Unauthenticated
}

// checkAnonymous refuses an account for which the caller could get no token.
func (c *call) checkAnonymous(p *part) error {
	switch {
	case !c.becomesAnonymous(p):
		return nil
	case c.api.anonymous == nil:
		return problem.Refused(auth.CredentialsMissing,
			"No credentials were sent, and this server has no anonymous users: those need --app pc. Get a token from the hub.")
	case c.openedAccount != "":
		return problem.Bad("uri", "opens a second account; a caller with no credentials gets a token for one")
	}
	return nil
}

func (c *call) noteOpenedAccount(p *part) {
	if c.becomesAnonymous(p) {
		c.openedAccount = p.record.(*domain.Account).Number
	}
}

// issueAnonymousToken runs once a call has succeeded. It returns "" unless the call kept such an account.
func (c *call) issueAnonymousToken() (string, error) {
	if c.openedAccount == "" || c.options.Commit.Discard {
		return "", nil
	}
	return c.api.anonymous.Issue(c.openedAccount)
}
