package pipeline

import (
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"sync"

	"github.com/cloudapi/cloudapi/api/internal/anonymous"
	"github.com/cloudapi/cloudapi/api/internal/effects"
	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/api/internal/render"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/api/internal/router"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/session"
)

// maxPooledBuffer keeps one large download from staying in memory.
const maxPooledBuffer = 256 << 10

// Pipeline holds what all calls to one server share.
type Pipeline struct {
	Authenticator *auth.Authenticator
	Sessions      *session.Manager
	Store         domain.Store
	Catalogue     *resource.Catalogue
	Router        *router.Router
	Budget        *request.Budget
	Logger        *slog.Logger
	// AnonymousIssuer is nil if the server has no anonymous users.
	AnonymousIssuer *anonymous.Issuer
	// Documents returns the text of each API definition, in pieces, by the path that serves it.
	Documents func() (map[string][][]byte, error)
	// HasDefinitions is set if a tenant's definitions are loaded.
	HasDefinitions bool
	// Refused has the leniencies that this server does not allow.
	Refused lenient.Refused
	// Effects is nil if the config declares none.
	Effects effects.Effects
	// RolesOf, if set, returns the caller whose API roles are checked in place of the real caller's. Learn mode sets it.
	RolesOf func(*auth.Caller) *auth.Caller

	released sync.Pool
}

// Call is one request, and holds what its parts share.
type Call struct {
	pipeline *Pipeline
	request  *http.Request
	// root is the request's own part.
	root part
	// findings collects the result of each stage, for the log line and for explanations.
	findings *findings.Call

	// options are the GW-* headers. The fieldsIn stage reports optionsError, so that a 401 or 403 comes first.
	options      request.Options
	optionsError error
	// share is what the request's body has taken of Pipeline.Budget.
	share request.Share

	// roles is the caller whose API roles are checked. See Pipeline.RolesOf.
	roles *auth.Caller
	// tables has the records that the caller can access: a snapshot, or the state of tx once that has begun.
	tables domain.Tables
	tx     *domain.Tx

	// appliedEffects belongs to the write that is running.
	appliedEffects []appliedEffects

	// openedAccount is the number of the account that a caller with no credentials has opened.
	openedAccount  string
	anonymousToken string

	// response holds the body of the part that was rendered last.
	response render.Writer
}

// part is one method on one path, with its query and body: a whole request, or one entry in a request's body.
type part struct {
	// Part has what the stages found: the endpoint, the operation and each decision.
	*findings.Part
	// path is the decoded path, for the 404 message.
	path     string
	rawQuery string
	source   request.Source
	// checksums are those that the record must have.
	checksums []string
	// attributesPath is where the attributes are in the body, for error messages.
	attributesPath string

	// The resource stage sets location and record. After a write, record is the one to respond with.
	location resource.Location
	record   domain.Entity
	// The fieldsIn stage sets query and body.
	query query.Query
	body  request.Body
}

// Begin prepares a call, which writes its results to found. w is nil in a dry run. Call Release afterwards.
func (p *Pipeline) Begin(w http.ResponseWriter, r *http.Request, route router.Route, found *findings.Call) *Call {
	found.Call = trace.Begin(r)
	found.Root = findings.Part{Method: r.Method, Route: route}

	c, isReused := p.released.Get().(*Call)
	if !isReused {
		c = new(Call)
	}
	c.pipeline = p
	c.request = r
	c.findings = found
	c.options, c.optionsError = request.ReadOptions(r.Header)
	c.root = part{
		Part:           &found.Root,
		path:           r.URL.Path,
		rawQuery:       r.URL.RawQuery,
		source:         request.HTTP{Writer: w, Request: r, Budget: p.Budget, Share: &c.share},
		checksums:      c.options.Checksums,
		attributesPath: request.AttributesPath,
	}
	return c
}

// Run takes the call through every stage. Pass its error to Finish.
func (c *Call) Run() error {
	return c.catchPanic(func() error {
		if err := c.run(); err != nil {
			return err
		}
		return c.issueAnonymousToken()
	})
}

// Release lets a later call reuse this call's response buffer, and nothing else.
func (c *Call) Release() {
	c.share.Release()
	buffer := c.response.Out
	if cap(buffer) > maxPooledBuffer {
		return
	}
	pipeline := c.pipeline
	*c = Call{response: render.Writer{Out: buffer[:0]}}
	pipeline.released.Put(c)
}

// catchPanic turns a panic into an error, so that the caller gets the API's own 500 and the call is logged.
func (c *Call) catchPanic(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.pipeline.Logger.Debug("panic", "correlationId", c.findings.CorrelationID, "stack", string(debug.Stack()))
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return run()
}
