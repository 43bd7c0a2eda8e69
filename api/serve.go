package api

import (
	"cmp"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/features/capture"
	"github.com/cloudapi/cloudapi/api/internal/features/dryrun"
	"github.com/cloudapi/cloudapi/api/internal/features/learn"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/web/drain"
)

// ServeHTTP handles a request, and logs one line whatever the outcome.
func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w, r = drain.Before(w, r)
	a.pipeline.Router.Serve(w, r, a.serveRoute)
}

// serveRoute is what Gin calls with the endpoint and the ids that it matched.
func (a *API) serveRoute(w http.ResponseWriter, r *http.Request, route router.Route) {
	if r.Header[request.PreferHeader] != nil {
		a.serveAsPreferred(w, r, route)
		return
	}
	a.serveAtOnce(w, r, route)
}

func (a *API) serveAtOnce(w http.ResponseWriter, r *http.Request, route router.Route) {
	a.serveCall(w, r, incoming{route: route, injection: a.findFault(r, route)})
}

// incoming is what is known about a call before it runs.
type incoming struct {
	route     router.Route
	injection trace.Injection
	// The other fields are for a call that asked to be asynchronous (async.go). refusal, if set, is why it is not accepted.
	caller        *auth.Caller
	refusal       error
	asyncID       string
	correlationID string
}

// serveCall runs the pipeline, and around it the sandbox's hooks: faults, learn mode, usage and recording.
func (a *API) serveCall(w http.ResponseWriter, r *http.Request, next incoming) {
	route := next.route
	injection := &next.injection
	found := findings.New()
	defer found.Release()
	hooks := &a.config.Hooks
	var recording *capture.Recording
	if hooks.Record != nil {
		r, recording = capture.Begin(r)
	}
	call := a.pipeline.Begin(w, r, route, found)
	defer call.Release()

	call.KeepCaller(next.caller)
	found.AsyncRequestID = next.asyncID
	found.CorrelationID = cmp.Or(next.correlationID, found.CorrelationID)
	found.Injected = injection.Fired
	isAfterReset := !injection.Await(w, r)
	found.Dropped = injection.Drop
	err := failureOf(injection, isAfterReset, call)
	if err == nil && next.refusal != nil {
		_ = call.Authenticate() // it has succeeded before
		found.Root.Stage = trace.Route
		err = next.refusal
	}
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
	if hooks.Record != nil && !isAfterReset { // such a call belongs to the test before the reset
		hooks.Record(a.history.Entry(found), recording.Finish(w, r, route, a.redaction))
	}
	if !injection.Intervene(w) {
		call.Respond(w)
	}
}

// findFault returns what a fault that a test has set up does to a call.
func (a *API) findFault(r *http.Request, route router.Route) trace.Injection {
	intercept := a.config.Hooks.Intercept
	if intercept == nil {
		return trace.Injection{}
	}
	target := trace.Target{IDs: route.IDs}
	if route.Endpoint != nil {
		target.Templates = route.Endpoint.Templates
	}
	return intercept(r, target)
}

// failureOf returns the error of a call that a fault keeps from running, or nil.
func failureOf(injection *trace.Injection, isAfterReset bool, call *pipeline.Call) error {
	status := injection.Status
	message := "This failure was injected by a fault; DELETE /sandbox/faults removes all faults."
	switch {
	case isAfterReset:
		message = trace.EndedByReset
	case injection.Drop == trace.DropBefore:
		status = http.StatusServiceUnavailable // it is never sent
		message = "A fault closed the connection before the call ran."
	case status == 0:
		return nil
	}
	_ = call.Authenticate() // this only puts the caller's name in the log
	call.Findings().Root.Stage = trace.InjectedFault
	return problem.New(status, trace.InjectedReason, "%s", message)
}

func (a *API) reportUsage(found *findings.Call) {
	if uses := learn.Uses(found); len(uses) > 0 {
		a.config.Hooks.Use(found.ClientID, uses)
	}
}
