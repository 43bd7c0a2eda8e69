package api

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// This file is what package sandbox needs to review roles.

// Review is a trial whose explanation is worded only if it is asked for.
type Review interface {
	trace.Explainer
	// Verdict returns the Explanation's Allowed and Reason.
	Verdict() (allowed bool, reason string)
	// Granting returns the role entries that let the call and its parts through.
	Granting() []*role.Entry
}

// Review is Explain for many calls in a row. It is for package sandbox.
func (a *API) Review(r *http.Request) Review { return a.try(r, (*call).run) }

// Authenticate returns who a request's credentials are. It is for package sandbox.
func (a *API) Authenticate(r *http.Request) (*auth.Caller, error) {
	return a.authenticator.Authenticate(r)
}

// WhyNobodyCould tries a call as a service with every right. If even that is refused, for a path, a record or a
// field that does not exist, it returns the reason and the cause. It is for package sandbox.
func (a *API) WhyNobodyCould(r *http.Request) (reason, cause string) {
	unrestricted, err := a.unrestricted()
	if err != nil {
		return problem.Internal, err.Error()
	}
	tried := a.try(r, func(c *call) error {
		c.found.Caller = unrestricted
		c.roles = unrestricted
		return c.runParts()
	})
	if allowed, _ := tried.Verdict(); allowed {
		return "", ""
	}
	for _, p := range append(tried.Found.Inner, &tried.Found.Root) {
		if p.Failure == nil {
			continue
		}
		if p.Failure.Status == http.StatusForbidden && p.Failure.Reason != lenient.Reason { // the session user lacks something
			return "", ""
		}
		return p.Failure.Reason, a.describeSlip(p)
	}
	return "", ""
}

func (a *API) describeSlip(p *findings.Part) string {
	cause := p.Failure.Message
	if p.Reach.Unreached != nil {
		cause = p.Endpoint.WhatIsMissing(a.config.Store.Read(domain.Everything()), p.IDs)
	}
	if p.Place != "" {
		cause = p.Place + ": " + cause
	}
	return cause
}

// Router returns the server's own lookup of a path without /rest, in its full or its short spelling. That gives
// the route's template and its ids, or "" for an unknown path. It is for package sandbox.
func (d *Definitions) Router() func(path string) (template string, ids []string) {
	catalogue, _ := d.model(nil) // only typelists could make it build, and so fail
	router := newRouter(catalogue.Endpoints, auth.PolicyCenter)
	return func(path string) (string, []string) {
		route, _ := router.findURI(path) // a path in error has no route
		if route.Endpoint == nil {
			return "", nil
		}
		return route.Endpoint.Path, route.IDs
	}
}
