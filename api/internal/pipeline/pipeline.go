// Package pipeline runs every check that an API call must pass, and then carries the call out.
// This file lists the stages in order. Each stage is in the file that has its name:
//
//	authenticate.go  Who is calling? (401)
//	route.go         Does the path exist? (404)
//	endpoint.go      Do the caller's API roles allow the endpoint and the method? (403, and only then 405)
//	session.go       Which user is the session user?
//	resource.go      Does the resource access strategy allow the record? (404)
//	fields_in.go     Is the input valid (400), and do the roles allow its fields? (403)
//	rules.go         Business rules, system permissions, the authority limit and the audit fields
//	fields_out.go    Which fields may the response show?
//
// A call has one or more parts. A part is a method, a path, a query and a body. An ordinary request is one part.
// Each included resource (inclusion.go) and each subrequest of a composite (composite.go) is another part,
// and goes through the same stages.
package pipeline

import (
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// run takes a call through the stages. The first error ends it.
// api/serve.go starts it, through Run. The types Call and part are in call.go.
func (c *Call) run() error {
	if err := c.Authenticate(); err != nil {
		return err
	}
	return c.runPart(&c.root)
}

// runPart runs the request's own part. All writes of a call share one transaction.
func (c *Call) runPart(p *part) error {
	// This reads the body before the transaction begins, so that a slow client blocks no other writer.
	if err := c.checkAccess(p); err != nil {
		return err
	}
	if p.Operation.Kind == resource.Composite {
		return c.runComposite()
	}
	if p.Operation.Writes() {
		return c.inTransaction(func() error { return c.execute(p) })
	}
	return c.execute(p)
}

// checkAccess runs the stages that decide whether a part is allowed. Every part goes through it.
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
	if err := c.checkLeniencies(p, c.lenienciesOfCaller(p)); err != nil {
		return err
	}
	if err := c.checkResource(p); err != nil {
		return err
	}

	p.Stage = trace.FieldsIn
	return c.checkInput(p)
}

// execute runs the stages that carry out an allowed part.
func (c *Call) execute(p *part) error {
	p.Stage = trace.DomainRules
	if err := c.applyRules(p); err != nil {
		return err
	}
	p.AccessChecked = true
	if err := c.checkStorage(p); err != nil {
		return err
	}

	p.Stage = trace.FieldsOut
	return c.render(p)
}

// inTransaction commits everything that write does, or nothing.
func (c *Call) inTransaction(write func() error) error {
	err := c.pipeline.Store.Write(c.scopeForWrites(), c.findings.Session, c.options.Commit, func(tx *domain.Tx) error {
		c.useTransaction(tx)
		return write()
	})
	if err != nil {
		c.root.Stage = trace.DomainRules // the commit belongs to that stage
	}
	return err
}

func (c *Call) useTransaction(tx *domain.Tx) {
	c.tx = tx
	c.tables = tx.Tables
}
