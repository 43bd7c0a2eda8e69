package pipeline

import (
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"sync"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/anonymous"
	"github.com/cloudapi/cloudapi/api/internal/serving/async"
	"github.com/cloudapi/cloudapi/api/internal/serving/effects"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/query"
	"github.com/cloudapi/cloudapi/api/internal/serving/render"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/session"
)

// maxPooledBuffer is the size of the largest response buffer that is reused, so that a large download does not stay in memory.
const maxPooledBuffer = 256 << 10

// Pipeline holds the dependencies and settings that all calls to one server share.
type Pipeline struct {
	Authenticator *auth.Authenticator
	Sessions      *session.Manager
	Store         domain.Store
	Catalogue     *resource.Catalogue
	Router        *router.Router
	Budget        *request.Budget
	Logger        *slog.Logger
	// AsyncRequests has the results of asynchronous calls.
	AsyncRequests *async.Store
	// AnonymousIssuer is nil if the server has no anonymous users.
	AnonymousIssuer *anonymous.Issuer
	// Documents returns each API definition, by the path that serves it.
	Documents func() (map[string]Document, error)
	// HasDefinitions is set if a tenant's definitions are loaded.
	HasDefinitions bool
	// Refused is the set of leniencies that this server refuses. See leniency.go.
	Refused lenient.Refused
	// IsProduction is set if the deployment's planet class is prod.
	IsProduction bool
	// Effects is nil if the config declares no effects.
	Effects effects.Effects
	// RolesOf, if set, returns the caller whose API roles are checked in place of the real caller's. Learn mode sets it.
	RolesOf func(*auth.Caller) *auth.Caller

	// released holds finished calls, so that their response buffers can be reused.
	released sync.Pool
}

// Call is one HTTP request. It holds the state that the request's parts share.
type Call struct {
	pipeline *Pipeline
	request  *http.Request
	// root is the part for the request itself, as opposed to the parts in its body.
	root part
	// findings collects the result of each stage, for the log line and for explanations.
	findings *findings.Call

	// options are the GW-* headers. The fieldsIn stage reports optionsError, so that a 401 or 403 comes first.
	options      request.Options
	optionsError error
	// share is the amount of Pipeline.Budget that the request's body is using.
	share request.Share

	// accepted is the caller of an asynchronous call, who was authenticated when the call was accepted.
	accepted *auth.Caller
	// roles is the caller whose API roles are checked. See Pipeline.RolesOf.
	roles *auth.Caller
	// store is Pipeline.Store, except for a request in the dry run of a batch.
	store domain.Store
	// tables has only the records that the caller can access. It reads from a snapshot, or from tx once a transaction has begun.
	tables domain.Tables
	tx     *domain.Tx

	// appliedEffects has the effects that the current write has applied. See effects.go.
	appliedEffects []appliedEffects

	// openedAccount is the number of the account that an unauthenticated caller has created. See anonymous.go.
	openedAccount  string
	anonymousToken string

	// repeated is the stored response that the call returns in place of its own, or nil. See async.go.
	repeated *async.Response

	// response holds the body of the part that was rendered last.
	response render.Writer
}

// part is one method on one path, with its query and body. It is either a whole request or one entry in a request's body.
type part struct {
	// Part holds the results of the stages: the endpoint, the operation and each decision. It is embedded, so p.Endpoint means
	// p.Part.Endpoint.
	*findings.Part
	// path is the decoded path, for the 404 message.
	path     string
	rawQuery string
	source   request.Source
	// checksums come from the GW-Checksum header. Each must equal the record's current checksum.
	checksums []string
	// attributesPath is where the attributes are in the body, for error messages.
	attributesPath string
	// inComposite is set for a request or a selection of a composite.
	inComposite bool

	// The resource stage sets location and record. After a write, record is the record that the response shows.
	location     resource.Location
	record       domain.Entity
	asyncRequest *async.Request
	// The fieldsIn stage sets query and body.
	query query.Query
	body  request.Body
}

// Begin prepares a call. The stages write their results to found. In a dry run, w is nil.
// Call Release when the call is no longer needed.
func (p *Pipeline) Begin(w http.ResponseWriter, r *http.Request, route router.Route, found *findings.Call) *Call {
	found.Call = trace.Begin(r)
	found.Root = findings.Part{Method: r.Method, Route: route}

	c, isReused := p.released.Get().(*Call)
	if !isReused {
		c = new(Call)
	}
	c.pipeline = p
	c.store = p.Store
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

// Run takes the call through every stage. Pass the error that it returns to Finish.
func (c *Call) Run() error {
	return c.catchPanic(func() error {
		if err := c.run(); err != nil {
			return err
		}
		return c.issueAnonymousToken()
	})
}

// Release returns the call to the pool. Only the response buffer is reused; every other field is cleared.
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

// catchPanic turns a panic (Go's unchecked exception) into an error, so that the API returns its own 500 and logs the call.
func (c *Call) catchPanic(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.pipeline.Logger.Debug("panic", "correlationId", c.findings.CorrelationID, "stack", string(debug.Stack()))
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return run()
}
