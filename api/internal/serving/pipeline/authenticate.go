package pipeline

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// spoofHeader is GW-Spoof-As in the canonical form that net/http uses for header names.
const spoofHeader = "Gw-Spoof-As"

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
	if err != nil {
		return err
	}
	if c.pipeline.isBasicInProduction(caller) {
		if err := c.checkLeniencies(&c.root, []lenient.Name{lenient.BasicInProduction}); err != nil {
			return err
		}
	}
	return c.checkNotSpoofing()
}

func (p *Pipeline) isBasicInProduction(caller *auth.Caller) bool {
	return p.IsProduction && caller.Kind == auth.BasicUser
}

// RefusesBasic reports whether Authenticate refuses a caller whose password is right, because of basic_in_production.
func (p *Pipeline) RefusesBasic(caller *auth.Caller) bool {
	return p.isBasicInProduction(caller) && p.Refused.Has(lenient.BasicInProduction)
}

// checkNotSpoofing refuses GW-Spoof-As. If it were ignored, the call would run with the caller's own access, which may be wider.
func (c *Call) checkNotSpoofing() error {
	if len(c.request.Header[spoofHeader]) == 0 || c.lacksCredentials() {
		return nil
	}
	return problem.New(http.StatusNotImplemented, problem.NotServed,
		"This sandbox does not serve GW-Spoof-As, because its format is not public. A tenant would run the call as another user. "+
			"Remove the header, and use that user's token or GW-User-Context.")
}

// lacksCredentials reports whether the endpoint stage will refuse the call with a 401.
func (c *Call) lacksCredentials() bool {
	root := &c.root
	needsRole := root.Endpoint != nil && !root.Endpoint.Open
	return needsRole && AuthorizeEndpoint(c.roles, root.Method, root.Route).Reason == auth.CredentialsMissing
}
