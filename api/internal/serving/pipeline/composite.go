package pipeline

import (
	"errors"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/render"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/api/internal/serving/variables"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/trace"
)

const (
	maxCompositeResponse = 40 << 20
	// responseReserve leaves room for a "response too large" error for every part.
	responseReserve = request.MaxParts * 400
)

// errRequestFailed rolls back a composite's transaction. The cause is in the Failure of the part that failed.
var errRequestFailed = errors.New("a request of the composite failed")

// composite is a call whose body lists subrequests: requests, which write, and selections, which read. Each subrequest goes
// through the stages as a separate part.
type composite struct {
	*Call
	variables variables.Set
	responses render.Composite
	cost      cost
	// failed is the request whose failure ended the call, or nil.
	failed *subrequest
}

type subrequest struct {
	part
	given request.Subrequest
}

// runComposite is used instead of execute for the root part of a composite.
func (c *Call) runComposite() error {
	c.root.Stage = trace.DomainRules
	if len(c.root.checksums) > 0 {
		return problem.Bad(request.ChecksumHeader, "cannot apply to a whole composite; put data.checksum in a request's body")
	}
	c.root.AccessChecked = true // each subrequest has its own access checks
	co := composite{Call: c}
	requests := co.plan(c.root.body.Requests)
	selections := co.plan(c.root.body.Selections)

	co.responses.Begin()
	var err error
	// A read-only caller needs no transaction, because checkAccess refuses each of its writes.
	if len(requests) == 0 || c.scopeForWrites().ReadOnly {
		err = co.runRequests(requests)
	} else {
		err = c.inTransaction(func() error { return co.runRequests(requests) })
	}
	if err != nil && co.failed == nil {
		return err
	}

	// The selections read the transaction's final state, whether or not it was committed. They do not block other writers.
	co.responses.BeginSelections()
	for _, selection := range selections {
		co.runOrSkip(selection)
	}
	return co.finish()
}

func (co *composite) plan(list []request.Subrequest) []*subrequest {
	var planned []*subrequest
	for _, given := range list {
		found := co.findings.Add(given.Place, given.Method, given.URI)
		planned = append(planned, &subrequest{part{Part: found, attributesPath: request.AttributesPath, inComposite: true}, given})
	}
	return planned
}

func (co *composite) runRequests(requests []*subrequest) error {
	for _, sub := range requests {
		co.runOrSkip(sub)
		if sub.Failure == nil {
			continue
		}
		if sub.Failure.Reason == problem.StorageFull { // the storage limit is server-wide, so the whole call gets the 507
			return sub.Failure.At(sub.Place)
		}
		co.failed = sub
	}
	if co.failed != nil {
		return errRequestFailed
	}
	return nil
}

// runOrSkip adds one entry to the response. After a request has failed, the remaining subrequests are skipped.
func (co *composite) runOrSkip(sub *subrequest) {
	if co.failed != nil {
		co.responses.Skipped()
		return
	}
	if err := co.runSubrequest(sub); err != nil {
		if !co.hasRoomFor(len(co.fail(&sub.part, err).Body())) {
			sub.Failure = responseTooLarge()
		}
		co.responses.Failed(sub.Failure)
	}
	sub.part = part{Part: sub.Part} // free the body and the record, since a composite can have 100 parts
}

func (co *composite) runSubrequest(sub *subrequest) error {
	p := &sub.part
	p.Stage = trace.Route
	if err := co.route(sub); err != nil {
		return err
	}
	if err := co.checkAccess(p); err != nil {
		return err
	}
	if err := co.execute(p); err != nil {
		return err
	}
	if err := co.chargeResult(p); err != nil {
		return err
	}
	if err := co.variables.Read(co.response.Out, sub.given.Vars); err != nil {
		return err
	}
	return co.respond(sub)
}

// chargeResult adds a part's written record and its response to the call's cost (cost.go).
// The response counts even if it is not included in the composite's response.
func (co *composite) chargeResult(p *part) error {
	if p.Method == http.MethodGet { // a selection sets no variables and does not block writers
		return co.cost.charge(len(co.response.Out))
	}
	if err := co.cost.chargeRecord(p.record); err != nil {
		return err
	}
	return co.cost.charge(parsetree.TreeSize(co.response.Out))
}

// route expands the variables in a subrequest, and matches its path with the same router that matches ordinary requests.
func (co *composite) route(sub *subrequest) error {
	expanded, err := co.variables.Expand(sub.given.Template, request.MaxJSON)
	if err != nil {
		return err
	}
	if err := co.cost.charge(expanded.Added); err != nil {
		return err
	}
	sub.path = expanded.URI
	sub.rawQuery = expanded.RawQuery
	sub.source = request.Parsed{Root: expanded.Body}
	if sub.Route, err = co.pipeline.Router.FindURI(expanded.URI); err != nil {
		return problem.Bad("uri", "%v", err)
	}
	if sub.Endpoint != nil && sub.Endpoint.Has(resource.Composite) {
		return problem.Bad("uri", "is the path of a composite, and composites cannot be nested")
	}
	if sub.Endpoint != nil && (sub.Endpoint.Has(resource.Batch) || sub.Endpoint.Has(resource.AsyncResponse)) {
		return problem.Bad("uri", "is the path of a batch or of an asynchronous response, which cannot be in a composite")
	}
	return nil
}

func (co *composite) respond(sub *subrequest) error {
	if !sub.given.IncludeResponse {
		co.responses.Withheld()
		return nil
	}
	headers := map[string]string{}
	size := len(co.response.Out)
	co.describeWrite(&sub.part, func(name, value string) {
		headers[name] = value
		size += len(value)
	})
	if !co.hasRoomFor(size) {
		return responseTooLarge()
	}
	co.responses.Response(sub.Operation.Status, headers, co.response.Out)
	return nil
}

func (co *composite) hasRoomFor(size int) bool {
	return co.responses.Size()+size <= maxCompositeResponse-responseReserve
}

func responseTooLarge() *problem.Error {
	return problem.New(http.StatusRequestEntityTooLarge, problem.TooLarge,
		"The call's response would exceed the limit of 40 MiB. Ask for fewer fields, or split the call.")
}

func (co *composite) finish() error {
	body := co.responses.End(co.failed != nil)
	if co.failed == nil {
		co.root.Stage = trace.FieldsOut
		co.response.Out = body
		return nil
	}
	failure := co.failed.Failure.At(co.failed.Place)
	failure.Status = http.StatusBadRequest
	failure.CustomBody = body
	return failure
}
