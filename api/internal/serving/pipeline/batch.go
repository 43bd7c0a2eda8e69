package pipeline

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/render"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// batch is a call whose body lists requests. Each goes through the stages as a separate part, and commits by itself.
type batch struct {
	*Call
	responses render.Batch
	cost      cost
	// buffer is reused for the response of each request.
	buffer []byte
	// A dry run writes to a copy of the store if it can, so that each request sees what the earlier ones would have committed.
	isDryRun     bool
	writesToCopy bool
}

type scratchStore interface{ Scratch() domain.Store }

// runBatch is used instead of execute for the root part of a batch. The call succeeds even if its requests fail.
func (c *Call) runBatch() error {
	c.root.AccessChecked = true // each request has its own access checks
	b := batch{Call: c, isDryRun: c.options.Commit.Discard}
	if copier, canCopy := c.store.(scratchStore); canCopy && b.isDryRun {
		c.store = copier.Scratch()
		b.writesToCopy = true
	}
	b.responses.HeaderNames = []string{"*all"}
	if given := c.root.query.Values()["includeResponseHeaders"]; given != nil {
		b.responses.HeaderNames = strings.Split(strings.ReplaceAll(strings.Join(given, ","), " ", ""), ",")
	}
	b.responses.Begin()
	isAborted := false
	for _, given := range c.root.body.Batch {
		found := c.findings.Add(given.Place, given.Method, c.root.Endpoint.BasePath+given.Path)
		if isAborted {
			b.responses.Skipped()
			continue
		}
		b.runRequest(given, found)
		isAborted = found.Failure != nil && given.AbortsOnFail
	}
	c.root.Stage = trace.FieldsOut
	c.response.Out = b.responses.End()
	return nil
}

// runRequest runs a request as a call of its own, with the batch's caller and session, and adds its response.
func (b *batch) runRequest(given request.BatchRequest, found *findings.Part) {
	sub := &Call{pipeline: b.pipeline, store: b.store, findings: b.findings, roles: b.roles}
	sub.request = &http.Request{Method: given.Method, Header: given.HeaderWithin(b.request.Header)}
	sub.response.Out = b.buffer[:0]
	sub.root = part{Part: found, source: given, attributesPath: request.AttributesPath}
	err := b.route(sub, given)
	if err == nil {
		err = b.checkAndExecute(sub)
	}
	if err != nil {
		if !b.hasRoomFor(len(sub.fail(&sub.root, err).Body())) {
			found.Failure = responseTooLarge()
		}
		sub.response.Out = append(sub.response.Out[:0], found.Failure.Body()...)
	}
	header := http.Header{}
	sub.describeOutcome(header)
	if sub.status() != http.StatusNoContent {
		header.Set("Content-Type", jsonType)
	}
	b.buffer = sub.response.Out
	if given.Method == http.MethodHead {
		sub.response.Out = nil
	}
	b.responses.Response(sub.status(), header, sub.response.Out)
}

func (b *batch) route(sub *Call, given request.BatchRequest) error {
	p := &sub.root
	p.Stage = trace.Route
	basePath := b.root.Endpoint.BasePath
	target, err := given.Target(basePath)
	if err != nil {
		return err
	}
	p.Route = b.pipeline.Router.Find(target)
	p.path = strings.TrimPrefix(target.Path, "/rest")
	p.rawQuery = target.RawQuery
	if p.Endpoint != nil && slices.ContainsFunc(p.Endpoint.Operations, (*resource.Operation).HasParts) {
		return problem.Bad("path", "is the path of a batch or a composite, which cannot be in a batch")
	}
	sub.options, sub.optionsError = request.ReadOptions(sub.request.Header)
	if b.isDryRun && !b.writesToCopy {
		sub.DiscardWrites()
	}
	p.checksums = sub.options.Checksums
	return sub.checkNotSpoofing()
}

func (b *batch) checkAndExecute(sub *Call) error {
	p := &sub.root
	sub.tables = sub.store.Read(b.findings.Scope) // it sees what the earlier requests have committed
	if err := b.cost.charge(0); err != nil {
		return err
	}
	if err := sub.checkAccess(p); err != nil {
		return err
	}
	if !p.Operation.Writes() {
		return b.executeWithinLimits(sub)
	}
	if err := sub.inTransaction(func() error { return b.executeWithinLimits(sub) }); err != nil {
		return err
	}
	if b.isDryRun {
		return nil
	}
	return sub.issueAnonymousToken()
}

// executeWithinLimits runs inside a write's transaction, so that a request that gets a 413 has not committed.
func (b *batch) executeWithinLimits(sub *Call) error {
	p := &sub.root
	if err := sub.execute(p); err != nil {
		return err
	}
	if p.Operation.Writes() {
		if err := b.cost.chargeRecord(p.record); err != nil {
			return err
		}
	}
	if err := b.cost.charge(len(sub.response.Out)); err != nil {
		return err
	}
	if !b.hasRoomFor(len(sub.response.Out)) {
		return responseTooLarge()
	}
	return nil
}

func (b *batch) hasRoomFor(size int) bool {
	return b.responses.Size()+size <= maxCompositeResponse-2*responseReserve
}
