package api

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// This file, trial.go, learn.go and use.go are what the sandbox adds to the API: faults, recording, trials and
// learn mode. They stand around the pipeline, and no stage knows of them.

// injectFault lets a test's fault delay or answer the call, before it begins.
func (c *call) injectFault(w http.ResponseWriter) error {
	intercept := c.api.config.Hooks.Intercept
	if intercept == nil {
		return nil
	}
	c.root.Stage = trace.InjectedFault
	target := trace.Target{IDs: c.root.IDs}
	if c.root.Endpoint != nil {
		target.Templates = c.root.Endpoint.Templates
	}
	injection := intercept(w, c.request, target)
	c.found.Injected = injection.Fired
	if injection.Status == 0 {
		return nil
	}
	_ = c.authenticate() // the fault answers whoever calls; this only puts the caller's name in the log
	return problem.New(injection.Status, trace.InjectedReason,
		"This failure was injected by a fault; DELETE /sandbox/faults removes them all.")
}

// watch looks at a call that has ended, before it is logged.
func (a *API) watch(c *call) {
	c.noteWhatWasRelaxed()
	if report := a.config.Hooks.Use; report != nil && c.found.ClientID != "" {
		if uses := usesOf(c.found, c.uses[:0]); len(uses) > 0 {
			report(c.found.ClientID, uses)
		}
	}
}

func (a *API) record(explained *explain.Call) {
	if record := a.config.Hooks.Record; record != nil {
		explained.Found.Trim()
		record(explained)
	}
}
