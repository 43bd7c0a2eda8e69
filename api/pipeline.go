package api

import (
	"fmt"
	"net/http"
	"runtime/debug"

	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/api/internal/render"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// run takes a call through the stages, in order. The first refusal ends it.
func (c *call) run() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.api.config.Logger.Debug("panic", "correlationId", c.CorrelationID, "stack", string(debug.Stack()))
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	for _, stage := range [...]struct {
		name trace.Stage
		run  func(*call) error
	}{
		{trace.InjectedFault, (*call).injectFault},      // only if a test asked for one
		{trace.Authenticate, (*call).authenticate},      // who is calling? 401
		{trace.Route, (*call).route},                    // is there such a path? 404
		{trace.EndpointAccess, (*call).checkEndpoint},   // do the roles allow it? 403, then 405
		{trace.Session, (*call).openSession},            // who is the session user?
		{trace.ResourceAccess, (*call).checkResource},   // does the strategy reach the record? 404
		{trace.FieldsIn, (*call).readInput},             // is the input well formed, and allowed? 400, 403
		{trace.DomainRules, (*call).write},              // permissions and limits; stamp; commit
		{trace.FieldsOut, (*call).renderViewableFields}, // only what the roles may view
	} {
		c.Stage = stage.name
		if err := stage.run(c); err != nil {
			return err
		}
	}
	return nil
}

// call is one request on its way through the pipeline. Each stage fills in what the later ones need.
type call struct {
	// Facts is the part that outlives the request, for the log and for explanations.
	*explain.Facts
	api      *API
	response http.ResponseWriter
	request  *http.Request
	trial    bool

	tables  domain.Tables // a snapshot within the caller's scope
	record  domain.Entity // the one that the path names; after a write, the one to answer with
	fields  role.Fields
	options request.Options
	query   query.Query
	input   field.Input
	view    render.View
	answer  render.Writer
	uses    [4]trace.Use // room for the call's own, and its includes'
}

// serve answers a request, and logs one line whatever the outcome. A nil endpoint is an unknown path.
func (a *API) serve(w http.ResponseWriter, r *http.Request, endpoint *resource.Endpoint, ids []string) {
	detour := takeDetour(r)
	c := a.calls.Get().(*call)
	c.api, c.response, c.request, c.trial = a, w, r, detour != nil && detour.trial
	c.Facts = &explain.Facts{Call: trace.Begin(r), Server: a.explaining, Endpoint: endpoint, IDs: ids}

	c.conclude(c.run())
	if c.trial {
		detour.facts = c.Facts
	} else {
		c.send()
	}

	if buffer := c.answer.Out; cap(buffer) <= maxPooledBuffer {
		*c = call{answer: render.Writer{Out: buffer[:0]}} // the next caller inherits nothing but the room
		a.calls.Put(c)
	}
}

// maxPooledBuffer keeps one large download from staying in memory.
const maxPooledBuffer = 256 << 10
