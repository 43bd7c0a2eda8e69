package pipeline

import (
	"errors"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/render"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/api/internal/variables"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/trace"
)

const (
	maxCompositeAnswer = 40 << 20
	// answerReserve leaves room for every part to be told that the response is full.
	answerReserve = request.MaxParts * 400
)

// errRequestFailed ends the transaction of a composite. The part's own failure says why.
var errRequestFailed = errors.New("a request of the composite failed")

// composite is a call whose body is a list of other calls. Each goes through the stages as a part.
type composite struct {
	*Call
	variables variables.Set
	answers   render.Composite
	cost      cost
	// failed is the request that ended the call, if one did.
	failed *subrequest
}

type subrequest struct {
	part
	given request.Subrequest
}

// runComposite takes the place of execute for the root of a composite.
func (c *Call) runComposite() error {
	c.root.Stage = trace.DomainRules
	if len(c.root.checksums) > 0 {
		return problem.Bad(request.ChecksumHeader, "cannot hold for a whole composite; put data.checksum in a request's body")
	}
	c.root.AccessChecked = true // the rest is for its parts to say
	co := composite{Call: c}
	requests := co.plan(c.root.body.Requests)
	selections := co.plan(c.root.body.Selections)

	co.answers.Begin()
	var err error
	if len(requests) == 0 || c.scopeForWrites().ReadOnly { // checkAccess refuses each write of a read-only caller
		err = co.runRequests(requests)
	} else {
		err = c.inTransaction(func() error { return co.runRequests(requests) })
	}
	if err != nil && co.failed == nil {
		return err
	}

	// The selections read the transaction's last state, committed or not, and hold no writer up.
	co.answers.BeginSelections()
	for _, selection := range selections {
		co.runOrSkip(selection)
	}
	return co.finish()
}

func (co *composite) plan(list []request.Subrequest) []*subrequest {
	var planned []*subrequest
	for _, given := range list {
		found := co.findings.Add(given.Place, given.Method, given.URI)
		planned = append(planned, &subrequest{part{Part: found, attributesPath: request.AttributesPath}, given})
	}
	return planned
}

func (co *composite) runRequests(requests []*subrequest) error {
	for _, sub := range requests {
		co.runOrSkip(sub)
		if sub.Failure == nil {
			continue
		}
		if sub.Failure.Reason == problem.StorageFull { // the limit is the server's, so the whole call gets the 507
			return sub.Failure.At(sub.Place)
		}
		co.failed = sub
	}
	if co.failed != nil {
		return errRequestFailed
	}
	return nil
}

// runOrSkip adds one entry to the response.
func (co *composite) runOrSkip(sub *subrequest) {
	if co.failed != nil {
		co.answers.Skipped()
		return
	}
	if err := co.runSubrequest(sub); err != nil {
		if !co.hasRoomFor(len(co.fail(&sub.part, err).Body())) {
			sub.Failure = answerTooLarge()
		}
		co.answers.Failed(sub.Failure)
	}
	sub.part = part{Part: sub.Part} // a hundred bodies and records need not stay until the end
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

// chargeResult charges for the record that a part has written and for its response, even one that is not included.
func (co *composite) chargeResult(p *part) error {
	if p.Method == http.MethodGet { // a selection has no variables, and blocks no writer
		return co.cost.charge(len(co.response.Out))
	}
	if err := co.cost.chargeRecord(p.record); err != nil {
		return err
	}
	return co.cost.charge(parsetree.TreeSize(co.response.Out))
}

// route expands a part's variables, and finds its path as that of a request is found.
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
		return problem.Bad("uri", "is that of a composite, which cannot stand within one")
	}
	return nil
}

func (co *composite) respond(sub *subrequest) error {
	if !sub.given.IncludeResponse {
		co.answers.Withheld()
		return nil
	}
	headers := map[string]string{}
	size := len(co.response.Out)
	co.describeWrite(&sub.part, func(name, value string) {
		headers[name] = value
		size += len(value)
	})
	if !co.hasRoomFor(size) {
		return answerTooLarge()
	}
	co.answers.Response(sub.Operation.Status, headers, co.response.Out)
	return nil
}

func (co *composite) hasRoomFor(size int) bool {
	return co.answers.Size()+size <= maxCompositeAnswer-answerReserve
}

func answerTooLarge() *problem.Error {
	return problem.New(http.StatusRequestEntityTooLarge, problem.TooLarge,
		"The composite's answer would pass the limit of 40 MiB. Ask for fewer fields, or split the call.")
}

func (co *composite) finish() error {
	answer := co.answers.End(co.failed != nil)
	if co.failed == nil {
		co.root.Stage = trace.FieldsOut
		co.response.Out = answer
		return nil
	}
	failure := co.failed.Failure.At(co.failed.Place)
	failure.Status = http.StatusBadRequest
	failure.Answer = answer
	return failure
}
