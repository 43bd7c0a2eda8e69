package api

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/features/capture"
	"github.com/cloudapi/cloudapi/api/internal/features/dryrun"
	"github.com/cloudapi/cloudapi/api/internal/features/learn"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/web/drain"
)

// ServeHTTP handles a request, and logs one line whatever the outcome.
func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w, r = drain.Before(w, r)
	a.pipeline.Router.Serve(w, r, a.serveRoute)
}

// serveRoute is what Gin calls with the endpoint and the ids that it matched.
// It runs the pipeline, and around it the sandbox's hooks: faults, learn mode, usage and recording.
func (a *API) serveRoute(w http.ResponseWriter, r *http.Request, route router.Route) {
	found := findings.New()
	defer found.Release()
	hooks := &a.config.Hooks
	var recording *capture.Recording
	if hooks.Record != nil {
		r, recording = capture.Begin(r)
	}
	call := a.pipeline.Begin(w, r, route, found)
	defer call.Release()

	err := a.injectFault(w, r, call)
	if err == nil {
		err = call.Run()
	}
	if hooks.Record != nil {
		dryrun.CheckInvalidBody(call, a.pipeline.Catalogue)
	}
	call.Finish(err)
	learn.NoteRefusals(call)
	if hooks.Use != nil && found.ClientID != "" {
		a.reportUsage(found)
	}

	// The call is logged and recorded before the response is sent, so a test that has the response can find both.
	call.SetHeaders(w.Header())
	found.End(a.config.Logger, found.Status, found.Reason)
	if hooks.Record != nil {
		hooks.Record(a.history.Entry(found), recording.Finish(w, r, route, a.pipeline.Router))
	}
	call.Respond(w)
}

// injectFault lets a fault that a test has set up delay the call, or make it fail.
func (a *API) injectFault(w http.ResponseWriter, r *http.Request, call *pipeline.Call) error {
	intercept := a.config.Hooks.Intercept
	if intercept == nil {
		return nil
	}
	found := call.Findings()
	target := trace.Target{IDs: found.Root.IDs}
	if found.Root.Endpoint != nil {
		target.Templates = found.Root.Endpoint.Templates
	}
	injection := intercept(w, r, target)
	found.Injected = injection.Fired
	if injection.Status == 0 {
		return nil
	}
	_ = call.Authenticate() // the fault applies to any caller; this only puts the caller's name in the log
	found.Root.Stage = trace.InjectedFault
	return problem.New(injection.Status, trace.InjectedReason,
		"This failure was injected by a fault; DELETE /sandbox/faults removes all faults.")
}

func (a *API) reportUsage(found *findings.Call) {
	if uses := learn.Uses(found); len(uses) > 0 {
		a.config.Hooks.Use(found.ClientID, uses)
	}
}
