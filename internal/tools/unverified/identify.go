package unverified

import (
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// Identify returns the caller that Explain would check, and warnings about it. The question needs no path.
// It returns an error unless every role of the caller is known.
func Identify(t *tenant.Tenant, question controlapi.ExplainRequest, now time.Time) (caller *auth.Caller, warnings []string, err error) {
	question.Method = http.MethodGet
	question.Path = "/rest/apis"
	d := diagnosis{tenant: t, question: question, now: now}
	if err := d.readQuestion(); err != nil {
		return nil, nil, err
	}
	if !d.checkCaller() {
		return nil, d.why.Warnings, errors.New(d.why.Message)
	}
	for _, party := range d.caller.Parties {
		if len(party.Missing) > 0 {
			name := party.Missing[0]
			advice := d.describeClosestRole(name)
			return nil, d.why.Warnings, fmt.Errorf("--roles has no file for the role %s.%s", safetext.Quote(name), advice)
		}
	}
	return d.caller, d.why.Warnings, nil
}

// AppOf returns the application that a token's scopes name. It returns "" if they name none or several, or if the token is not a JWT.
func AppOf(token string) auth.App {
	payload, err := readClaims(controlapi.ExplainRequest{Token: token})
	if err != nil {
		return ""
	}
	d := diagnosis{tenant: tenant.New(tenant.Description{}, &role.Set{}), claims: payload, app: auth.PolicyCenter}
	caller, _ := d.identify("") // this only reads the scopes
	if apps := appsOf(caller.Scopes); len(apps) == 1 {
		return auth.App(apps[0])
	}
	return ""
}
