package features

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/features/dryrun"
	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// Authenticate returns the caller that a request's credentials identify.
func (s *Server) Authenticate(r *http.Request) (*auth.Caller, error) {
	return s.Pipeline.Authenticator.Authenticate(r)
}

// DryRun runs a request, but nothing is committed, logged or recorded.
func (s *Server) DryRun(r *http.Request) *explain.Call { return s.DryRunAs(r, nil) }

// DryRunAs checks the caller's own roles, even in learn mode. If caller is nil, it is the same as DryRun.
func (s *Server) DryRunAs(r *http.Request, caller *auth.Caller) *explain.Call {
	result := &explain.Call{Server: s.Explainer}
	call := s.Pipeline.Begin(nil, r, s.Pipeline.Router.Find(r.URL), &result.Found)
	defer call.Release()
	dryrun.Run(call, s.Pipeline.Catalogue, caller, r.Body != http.NoBody)
	return result
}

// WhyNobodyCould runs a call as a service with full access. If even that call is refused, because a path, a record or a
// field does not exist, it returns the reason and the cause.
func (s *Server) WhyNobodyCould(r *http.Request) (reason, cause string) {
	allPowerful, err := s.AllPowerfulCaller()
	if err != nil {
		return problem.Internal, err.Error()
	}
	tried := s.DryRunAs(r, allPowerful)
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
		return p.Failure.Reason, s.describeMistake(p)
	}
	return "", ""
}

func (s *Server) describeMistake(p *findings.Part) string {
	cause := p.Failure.Message
	if p.Lookup.Err != nil {
		cause = p.Endpoint.WhatIsMissing(s.allRecords(), p.IDs)
	}
	if p.Place != "" {
		cause = p.Place + ": " + cause
	}
	return cause
}

func (s *Server) allRecords() domain.Tables { return s.Pipeline.Store.Read(domain.Everything()) }
