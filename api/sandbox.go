package api

import (
	"net/http"
	"sync"

	"github.com/cloudapi/cloudapi/api/internal/features/datafile"
	"github.com/cloudapi/cloudapi/api/internal/features/dryrun"
	"github.com/cloudapi/cloudapi/api/internal/features/fieldcheck"
	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/session"
)

// The methods in this file are for package sandbox: dry runs, role reviews and the data file.

// Review is a dry run whose explanation is built only on demand.
type Review interface {
	trace.Explainer
	// Verdict returns the Explanation's Allowed and Reason.
	Verdict() (allowed bool, reason string)
	// Granting returns the role entries that allowed the call and its parts.
	Granting() []*role.Entry
}

// Explain runs a request as a dry run: nothing is committed, logged or recorded. It is for package sandbox.
func (a *API) Explain(r *http.Request) trace.Explanation { return a.dryRun(r, nil).Explain() }

// Review is Explain for many calls in a row. It is for package sandbox.
func (a *API) Review(r *http.Request) Review { return a.dryRun(r, nil) }

// dryRun uses the request's credentials if caller is nil.
func (a *API) dryRun(r *http.Request, caller *auth.Caller) *explain.Call {
	result := &explain.Call{Server: a.explainer}
	call := a.pipeline.Begin(nil, r, a.pipeline.Router.Find(r.URL), &result.Found)
	defer call.Release()
	dryrun.Run(call, a.pipeline.Catalogue, caller, r.Body != http.NoBody)
	return result
}

// ExplainFields checks only a request's fields against a caller's roles. It makes no call and reads no record.
// The result has no step if the fields could not be checked, and its Message then says why. It is for package sandbox.
func (a *API) ExplainFields(r *http.Request, caller *auth.Caller) trace.Explanation {
	result := &explain.Call{Server: a.explainer}
	call := a.pipeline.Begin(nil, r, a.pipeline.Router.Find(r.URL), &result.Found)
	defer call.Release()
	return fieldcheck.Run(call, result, caller, r.Body != http.NoBody)
}

// Authenticate returns the caller that a request's credentials identify. It is for package sandbox.
func (a *API) Authenticate(r *http.Request) (*auth.Caller, error) {
	return a.pipeline.Authenticator.Authenticate(r)
}

// WhyNobodyCould runs a call as a service with full access. If even that call is refused, because a path, a record or a
// field does not exist, it returns the reason and the cause. It is for package sandbox.
func (a *API) WhyNobodyCould(r *http.Request) (reason, cause string) {
	allPowerful, err := a.allPowerfulCaller()
	if err != nil {
		return problem.Internal, err.Error()
	}
	tried := a.dryRun(r, allPowerful)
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
		return p.Failure.Reason, a.describeMistake(p)
	}
	return "", ""
}

func (a *API) describeMistake(p *findings.Part) string {
	cause := p.Failure.Message
	if p.Lookup.Err != nil {
		cause = p.Endpoint.WhatIsMissing(a.config.Store.Read(domain.Everything()), p.IDs)
	}
	if p.Place != "" {
		cause = p.Place + ": " + cause
	}
	return cause
}

// Router returns the server's function for matching a full or short path without /rest. The function returns
// the route's template and ids, or "" for an unknown path. It is for package sandbox.
func (d *Definitions) Router() func(path string) (template string, ids []string) {
	model, _ := d.modelWith(nil) // it can fail only with typelists
	routes := model.router(auth.PolicyCenter)
	return func(path string) (string, []string) {
		route, _ := routes.FindURI(path) // an invalid path has no route
		if route.Endpoint == nil {
			return "", nil
		}
		return route.Endpoint.Path, route.IDs
	}
}

// LoadData stores the records of a data file, all of them or none. author is used for the records that name no author.
// It is for package sandbox.
func (a *API) LoadData(file *userfile.File, author string) error {
	sessions := *a.config.Sessions
	sessions.Plugin = session.ProxyUsers{Default: author}
	actor, err := sessions.Open(&auth.Caller{})
	if err != nil {
		return err
	}
	return datafile.Load(file, datafile.Target{
		Catalogue: a.pipeline.Catalogue,
		Find:      a.findInFile(),
		Store:     a.config.Store,
		Users:     sessions.Users,
		Author:    actor,
	})
}

// findInFile also matches the built-in paths that a definition lacks, so that a data file loads with or without definitions.
func (a *API) findInFile() func(path string) (router.Route, error) {
	replaced := sync.OnceValue(func() *router.Router { return router.New(a.pipeline.Catalogue.Replaced, a.config.Auth.App) })
	return func(path string) (router.Route, error) {
		route, err := a.pipeline.Router.FindURI(path)
		if err != nil || route.Endpoint != nil && route.Endpoint.HoldsChildren() {
			return route, err
		}
		return replaced().FindURI(path)
	}
}
