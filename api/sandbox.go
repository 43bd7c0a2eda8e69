package api

import (
	"errors"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// This file, learn.go and use.go are what the sandbox adds to the API: faults, recording, trials and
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

// Explain runs a request through the pipeline as a trial: nothing is kept, logged or recorded.
// It is for package sandbox.
func (a *API) Explain(r *http.Request) trace.Explanation {
	c, explained := a.begin(r)
	defer a.release(c)
	c.options.Commit.Discard = true
	if r.Body == http.NoBody {
		c.root.source = omittedBody{&c.root}
	}

	err := c.guarded(c.run)
	if c.root.BodyOmitted && c.someBodyMightMend(err) {
		err = nil
		c.root.Stage = trace.FieldsOut
	}
	c.conclude(err)
	c.noteWhatWasRelaxed()
	return explained.Explain()
}

// omittedBody is the body of a trial that gives none. The question is then about access, and not about one body.
type omittedBody struct{ of *part }

func (o omittedBody) Read(expected request.Expected) (request.Body, error) {
	operation := expected.Operation
	o.of.BodyOmitted = operation.TakesBody() && operation.Kind != resource.Action
	return request.Body{}, nil
}

func (c *call) someBodyMightMend(err error) bool {
	broken, isRule := errors.AsType[*domain.RuleError](err)
	reachesAny := c.found.Scope.All || len(c.found.Scope.Keys) > 0
	return isRule && broken.Attribute != "" && reachesAny
}
