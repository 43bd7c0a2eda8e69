// Package recorder keeps the most recent calls.
package recorder

import (
	"slices"
	"sync"

	"github.com/cloudapi/cloudapi/internal/trace"
)

// These limit a recorder and its siblings together.
const (
	maxCalls = 10_000
	// maxParts limits the parts within those calls, each of which takes about as much memory as a call.
	maxParts = 50_000
	// maxRequestBytes limits the total size of those calls' requests.
	maxRequestBytes = 32 << 20
)

// Recorder is a queue of calls. The zero Recorder is ready to use.
type Recorder struct {
	once  sync.Once
	group *group

	calls []Recorded
	used  amounts
	// withoutRequest counts the oldest calls, whose requests have been dropped.
	withoutRequest int
	// dropped counts the calls that were dropped since calls was last copied.
	dropped  int
	isClosed bool
	// revision counts the changes of used.
	revision uint64
}

type amounts struct{ calls, parts, requestBytes int }

// group is a recorder with its siblings. When they reach a limit, the one that uses most of it drops its oldest call.
type group struct {
	mu sync.Mutex
	// members has the recorders that have calls.
	members map[*Recorder]bool
	used    amounts
}

// Recorded is one call.
type Recorded struct {
	trace.Explainer
	// Request is nil for a call to the hub, and once it has been dropped.
	Request trace.CapturedRequest
	// These repeat the call's sizes, so that dropping an old call does not have to read it from memory.
	parts        int
	requestBytes int
}

func (r *Recorder) sharedGroup() *group {
	r.once.Do(func() {
		if r.group == nil {
			r.group = &group{members: map[*Recorder]bool{}}
		}
	})
	return r.group
}

// NewSibling returns an empty recorder that shares this recorder's limits.
func (r *Recorder) NewSibling() *Recorder { return &Recorder{group: r.sharedGroup()} }

// Record keeps a call that has no request.
func (r *Recorder) Record(call trace.Explainer) { r.RecordWithRequest(call, nil) }

// RecordWithRequest keeps a call, and drops the oldest calls and requests that no longer fit.
func (r *Recorder) RecordWithRequest(call trace.Explainer, request trace.CapturedRequest) {
	newest := Recorded{Explainer: call, Request: request, parts: call.Logged().Parts}
	if request != nil {
		newest.requestBytes = request.Size()
	}
	g := r.sharedGroup()
	g.mu.Lock()
	defer g.mu.Unlock()
	if r.isClosed {
		return
	}
	if len(r.calls) == 0 {
		g.members[r] = true
	}
	r.calls = append(r.calls, newest)
	r.count(amounts{1, newest.parts, newest.requestBytes})
	for g.used.calls > maxCalls {
		g.largest(r, func(a amounts) int { return a.calls }).dropOldestCall()
	}
	for g.used.parts > maxParts {
		g.largest(r, func(a amounts) int { return a.parts }).dropOldestCall()
	}
	for g.used.requestBytes > maxRequestBytes {
		g.largest(r, func(a amounts) int { return a.requestBytes }).dropOldestRequest()
	}
}

func (r *Recorder) count(change amounts) {
	r.revision++
	for _, total := range []*amounts{&r.used, &r.group.used} {
		total.calls += change.calls
		total.parts += change.parts
		total.requestBytes += change.requestBytes
	}
}

// largest returns the member that uses most of one limit. likely is tried first, which usually saves the search.
func (g *group) largest(likely *Recorder, amountOf func(amounts) int) *Recorder {
	if 2*amountOf(likely.used) >= amountOf(g.used) {
		return likely
	}
	for member := range g.members {
		if amountOf(member.used) > amountOf(likely.used) {
			likely = member
		}
	}
	return likely
}

func (r *Recorder) dropOldestCall() {
	r.count(amounts{-1, -r.calls[0].parts, -r.calls[0].requestBytes})
	r.calls[0] = Recorded{}
	r.calls = r.calls[1:]
	r.withoutRequest = max(0, r.withoutRequest-1)
	r.dropped++
	if r.dropped > len(r.calls) { // a recorder that was once busy must not keep its room
		r.calls = slices.Clone(r.calls)
		r.dropped = 0
	}
}

func (r *Recorder) dropOldestRequest() {
	oldest := &r.calls[r.withoutRequest]
	r.count(amounts{requestBytes: -oldest.requestBytes})
	oldest.Request = nil
	oldest.requestBytes = 0
	r.withoutRequest++
}

// Calls returns the calls, oldest first.
func (r *Recorder) Calls() []Recorded {
	g := r.sharedGroup()
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.Clone(r.calls)
}

// Revision returns a number that grows whenever the calls change.
func (r *Recorder) Revision() uint64 {
	g := r.sharedGroup()
	g.mu.Lock()
	defer g.mu.Unlock()
	return r.revision
}

// Reset removes every call.
func (r *Recorder) Reset() { r.clear(false) }

// Close removes every call, and keeps no later one.
func (r *Recorder) Close() { r.clear(true) }

func (r *Recorder) clear(closes bool) {
	g := r.sharedGroup()
	g.mu.Lock()
	defer g.mu.Unlock()
	r.count(amounts{-r.used.calls, -r.used.parts, -r.used.requestBytes})
	r.calls = nil
	r.withoutRequest = 0
	r.isClosed = r.isClosed || closes
	delete(g.members, r)
}
