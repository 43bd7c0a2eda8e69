package api

import (
	"fmt"
	"net/http"
	"runtime/debug"
	"strconv"

	"github.com/cloudapi/cloudapi/api/internal/anonymous"
	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/render"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/web/drain"
)

// maxPooledBuffer keeps one large download from staying in memory.
const maxPooledBuffer = 256 << 10

// ServeHTTP answers a request, and logs one line whatever the outcome.
func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w, r = drain.Before(w, r)
	c, explained := a.begin(w, r)
	defer a.release(c)

	err := c.guarded(func() error {
		if err := c.injectFault(w); err != nil {
			return err
		}
		if err := c.run(); err != nil {
			return err
		}
		token, err := c.issueAnonymousToken()
		if token != "" {
			w.Header().Set(anonymous.Header, token)
			w.Header().Set("Cache-Control", "no-store")
		}
		return err
	})
	if a.config.Hooks.Record != nil {
		c.lookBehindBadBody()
	}
	c.conclude(err)
	c.setHeaders(w.Header())

	// Whoever has the answer finds the call logged and recorded.
	a.watch(c)
	c.found.End(a.config.Logger, c.found.Status, c.found.Reason)
	a.record(explained)
	w.WriteHeader(c.found.Status)
	_, _ = w.Write(c.answer.Out) // fails only if the client has left
}

// begin makes a call of a request. The second result holds its findings, and outlives it.
func (a *API) begin(w http.ResponseWriter, r *http.Request) (*call, *explain.Call) {
	explained := &explain.Call{Server: a.explaining}
	found := &explained.Found
	found.Call = trace.Begin(r)
	found.Root = findings.Part{Method: r.Method, Route: a.router.find(r.URL)}

	c := a.calls.Get().(*call)
	c.api = a
	c.request = r
	c.found = found
	c.options, c.optionsFault = request.ReadOptions(r.Header)
	c.root = part{
		Part:           &found.Root,
		path:           r.URL.Path,
		rawQuery:       r.URL.RawQuery,
		source:         request.HTTP{Writer: w, Request: r, Budget: a.budget},
		checksums:      c.options.Checksums,
		attributesPath: request.AttributesPath,
	}
	return c, explained
}

// release lets the next call inherit the room for its answer, and nothing else.
func (a *API) release(c *call) {
	if buffer := c.answer.Out; cap(buffer) <= maxPooledBuffer {
		*c = call{answer: render.Writer{Out: buffer[:0]}}
		a.calls.Put(c)
	}
}

// guarded turns a panic into an error.
func (c *call) guarded(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.api.config.Logger.Debug("panic", "correlationId", c.found.CorrelationID, "stack", string(debug.Stack()))
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return run()
}

// conclude fills in the log line from the findings and the pipeline's outcome, and the body of a refusal.
func (c *call) conclude(err error) {
	line := c.found
	c.noteCaller()
	line.Parts = len(line.Inner)
	if c.root.Endpoint != nil {
		line.PathTemplate = c.root.Endpoint.Path
	}
	if err == nil {
		line.Status = c.root.Operation.Status
		return
	}
	failure := c.fail(&c.root, err)
	line.Status = failure.Status
	line.Reason = failure.LogReason()
	c.answer.Out = append(c.answer.Out[:0], failure.Body()...)
}

func (c *call) noteCaller() {
	line := c.found
	if line.Caller == nil { // a panic came before there was one
		line.Caller = &auth.Caller{}
	}
	line.Sub = line.Caller.Subject
	line.ClientID = line.Caller.ClientID
	line.User = line.Caller.User
	if line.Session != nil {
		line.SessionUser = line.Session.User().Username
	}

	skippedInput := line.Ignored
	line.Ignored = ""
	for _, entry := range line.Caller.Ignored {
		note(&line.Ignored, entry+" is not for this server")
	}
	for _, party := range line.Caller.Parties {
		for _, name := range party.Missing {
			note(&line.Ignored, "role "+name+" has no file")
		}
	}
	if skippedInput != "" {
		note(&line.Ignored, skippedInput)
	}
}

func (c *call) setHeaders(header http.Header) {
	header[trace.CorrelationHeader] = []string{c.found.CorrelationID}
	if c.root.Failure != nil {
		c.setRefusalHeaders(header)
	} else {
		c.describeWrite(&c.root, header.Set)
	}
	if c.found.Status != http.StatusNoContent {
		values := []string{"application/json", "nosniff", strconv.Itoa(len(c.answer.Out))} // one allocation for three
		header["Content-Type"] = values[0:1:1]
		header["X-Content-Type-Options"] = values[1:2:2]
		header["Content-Length"] = values[2:]
	}
}

func (c *call) setRefusalHeaders(header http.Header) {
	failure := c.root.Failure
	header.Set(trace.ReasonHeader, failure.Reason)
	for _, challenge := range c.challenges(failure) {
		header.Add("WWW-Authenticate", challenge)
	}
	if c.root.Stage == trace.EndpointAccess && failure.Status == http.StatusMethodNotAllowed {
		header.Set("Allow", allowedMethods(c.root.Endpoint))
	}
}

// describeWrite sets the headers of a part that has written one record.
func (c *call) describeWrite(p *part, set func(name, value string)) {
	if !p.Operation.Writes() || p.record == nil {
		return
	}
	set(request.ChecksumHeader, p.record.Meta().Checksum)
	if p.Operation.Kind != resource.Create {
		return
	}
	if ids, readable := p.Endpoint.ElementIDs(c.tables, p.record, p.IDs); readable {
		set("Location", p.Endpoint.Element.Href(ids))
	}
}

func (c *call) challenges(failure *problem.Error) []string {
	injected := failure.Reason == trace.InjectedReason
	switch {
	case injected && failure.Status == http.StatusUnauthorized: // it stands for a token that the client should replace
		return []string{auth.TokenExpired.Challenge()}
	case injected && failure.Status == http.StatusForbidden:
		return auth.EndpointNotAllowed.Challenges(c.request)
	case failure.Status == http.StatusUnauthorized, failure.Status == http.StatusForbidden:
		return auth.Reason(failure.Reason).Challenges(c.request)
	}
	return nil
}

// note adds to one of the log line's lists, up to a length that the line would keep.
func note(list *string, item string) {
	switch {
	case *list == "":
		*list = item
	case len(*list) < 1024:
		*list += "; " + item
	}
}
