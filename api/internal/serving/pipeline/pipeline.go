// Package pipeline runs every check that an API call must pass, and then executes the call.
// This file lists the stages in order. Each stage has its own file in this folder, which calls the code on the right:
//
//	authenticate.go  Who is calling? (401)                                   auth.Authenticator.Authenticate
//	route.go         Does the path exist? (404)
//	endpoint.go      Do the API roles allow the endpoint and method? (403)   auth.Authorize
//	session.go       Which user is the session user (often a proxy user)?    session.Manager.Open
//	resource.go      Does the strategy give access to the record? (404)      access.Strategy.Scope, and then the store
//	fields_in.go     Is the input valid (400), and are its fields allowed?   auth.Caller.FieldAccess
//	rules.go         Do the business rules and authority limits allow it?    the package domain
//	fields_out.go    Which fields may the response show?                     field/view.go
//
// A call has one or more parts. A part is a method, a path, a query and a body. An ordinary request is one part.
// Each included resource (inclusion.go) and each request of a composite (composite.go) or a batch (batch.go) is another
// part, and goes through the same stages.
//
// If the server is configured to refuse a leniency, the stage that finds the leniency refuses it (leniency.go).
package pipeline

import (
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// run takes a call through the stages, and stops at the first error.
// It is called by Run, which api/serve.go calls for each request. The types Call and part are in call.go.
func (c *Call) run() error {
	if err := c.Authenticate(); err != nil {
		return err
	}
	return c.runPart(&c.root)
}

// runPart checks and executes the root part, which is the request itself. All writes of a call share one transaction.
func (c *Call) runPart(p *part) error {
	// checkAccess reads the body before the transaction begins, so that a slow client cannot block other writers.
	if err := c.checkAccess(p); err != nil {
		return err
	}
	if p.Operation.Kind == resource.Composite {
		return c.runComposite()
	}
	if p.Operation.Kind == resource.Batch {
		return c.runBatch()
	}
	if p.Operation.Writes() {
		return c.inTransaction(func() error { return c.execute(p) })
	}
	return c.execute(p)
}

// checkAccess runs the stages that decide whether a part is allowed. Every part goes through this function.
// It sets p.Stage before each stage, so that an explanation can say which stage refused the part.
func (c *Call) checkAccess(p *part) error {
	p.Stage = trace.Route
	if err := c.checkRoute(p); err != nil {
		return err
	}

	p.Stage = trace.EndpointAccess
	if err := c.checkEndpoint(p); err != nil {
		return err
	}

	p.Stage = trace.Session
	if err := c.openSession(); err != nil {
		return err
	}

	p.Stage = trace.ResourceAccess
	if err := c.checkResource(p); err != nil {
		return err
	}

	p.Stage = trace.FieldsIn
	return c.checkInput(p)
}

// execute runs the last two stages for a part that checkAccess has allowed. It applies the business rules and renders the response.
func (c *Call) execute(p *part) error {
	p.Stage = trace.DomainRules
	if err := c.applyRules(p); err != nil {
		return err
	}

	p.Stage = trace.FieldsOut
	return c.render(p)
}

// inTransaction runs write in a transaction. It commits if write succeeds, and rolls back if write returns an error.
func (c *Call) inTransaction(write func() error) error {
	err := c.store.Write(c.scopeForWrites(), c.findings.Session, c.options.Commit, func(tx *domain.Tx) error {
		c.useTransaction(tx)
		return write()
	})
	if err != nil {
		c.root.Stage = trace.DomainRules // a failed commit is reported as a failure of the rules stage
	}
	return err
}

// useTransaction makes the later stages read through tx, so that they see the call's own uncommitted writes.
func (c *Call) useTransaction(tx *domain.Tx) {
	c.tx = tx
	c.tables = tx.Tables
}
