package api

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/api/internal/render"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// run takes a call through the stages. The first refusal ends it.
//
//	a call:  authenticate -> one or more parts, in one transaction -> commit
//	a part:  route -> endpoint access -> session -> resource access -> fields in -> rules -> fields out
func (c *call) run() error {
	c.root.Stage = trace.Authenticate // who is calling? 401
	if err := c.authenticate(); err != nil {
		return err
	}
	return c.runParts()
}

func (c *call) runParts() error {
	root := &c.root
	// The body is read here, before the transaction, so that a slow client holds nobody up.
	if err := c.admit(root); err != nil {
		return err
	}
	if root.Operation.Kind == resource.Composite {
		return c.runComposite()
	}
	if root.Operation.Writes() {
		return c.inTransaction(func() error { return c.perform(root) })
	}
	return c.perform(root)
}

// admit runs the stages that decide whether a part may happen. Every part goes through it: the request itself,
// each entry that it includes (inclusion.go), and each request and selection of a composite (composite.go).
func (c *call) admit(p *part) (err error) {
	p.Stage = trace.Route // is there such a path? 404
	if p.Endpoint == nil {
		return c.noSuchPath(p)
	}
	if err = c.tolerate(p, lenienciesOfRoute(p)); err != nil { // only a strict server refuses these
		return err
	}

	p.Stage = trace.EndpointAccess // do the roles allow it? 403, and only then 405
	if p.Decision, err = checkEndpoint(c.roles, p.Method, p.Route); err != nil {
		return err
	}
	if p.Operation, err = findOperation(p.Method, p.Endpoint); err != nil {
		return err
	}

	p.Stage = trace.Session // who is the session user?
	if err = c.openSession(); err != nil {
		return err
	}

	p.Stage = trace.ResourceAccess // does the strategy reach the record? 404
	if p.Reach, err = c.checkResource(p); err != nil {
		return err
	}

	p.Stage = trace.FieldsIn // is the input well formed? 400. Do the roles allow its fields? 403
	if p.Demands, err = c.readInput(p); err != nil {
		return err
	}
	if p.Fields, err = checkFields(c.roles, p.Route, p.Demands); err != nil {
		return err
	}
	return c.tolerate(p, c.lenienciesOfInput(p))
}

// perform runs the stages that carry an admitted part out.
func (c *call) perform(p *part) (err error) {
	p.Stage = trace.DomainRules // business rules, system permissions and the authority limit; then the stamp
	if err = c.applyRules(p); err != nil {
		return err
	}
	p.Settled = true

	p.Stage = trace.FieldsOut // only what the roles may view
	p.Shown, err = c.render(p)
	return err
}

// inTransaction keeps all that write does, or nothing.
func (c *call) inTransaction(write func() error) error {
	err := c.api.config.Store.Write(c.found.Scope, c.found.Session, c.options.Commit, func(tx *domain.Tx) error {
		c.use(tx)
		return write()
	})
	if err != nil {
		c.root.Stage = trace.DomainRules // the commit belongs to that stage
	}
	return err
}

func (c *call) use(tx *domain.Tx) {
	c.tx = tx
	c.tables = tx.Tables
}

// call is one request: what its parts share.
type call struct {
	api     *API
	request *http.Request
	root    part
	found   *findings.Call

	// options are the headers that steer the call. Their fault waits for the stage that reads input.
	options      request.Options
	optionsFault error
	// roles holds the API roles that decide. They are the caller's own, unless API.rolesOf says otherwise.
	roles *auth.Caller
	// tables is what the caller's strategy reaches: a snapshot, or the state of tx once that has begun.
	tables domain.Tables
	tx     *domain.Tx
	// openedAccount is the number of the account that a caller with no credentials has opened.
	openedAccount string

	// answer holds the body of the part that was rendered last.
	answer render.Writer
	// uses is room for usesOf, so that a plain call allocates none.
	uses [1]trace.Use
}

// part is one method on one path, with its query and body: a whole request, or one entry in the body of one.
type part struct {
	*findings.Part
	// path is the decoded one, for the message that there is none such.
	path     string
	rawQuery string
	source   request.Source
	// checksums are those that the record must have. attributesPath is where its attributes stand, for messages.
	checksums      []string
	attributesPath string

	// What the stages hand on.
	at     resource.Location
	record domain.Entity // the one that the path names; after a write, the one to answer with
	query  query.Query
	body   request.Body
}
