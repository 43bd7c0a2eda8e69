// Package recorder keeps the most recent calls.
package recorder

import (
	"slices"
	"sync"

	"github.com/cloudapi/cloudapi/internal/trace"
)

const (
	maxCalls = 10_000
	// maxParts limits the parts within those calls, each of which takes about as much memory as a call.
	maxParts = 50_000
	// maxRequestBytes limits the total size of those calls' requests.
	maxRequestBytes = 32 << 20
)

// Recorder is a queue of calls. The zero Recorder is ready to use.
type Recorder struct {
	mu    sync.Mutex
	calls []Recorded
	parts int

	requestBytes int
	// withoutRequest counts the oldest calls, whose requests have been dropped.
	withoutRequest int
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

// Record keeps a call that has no request.
func (r *Recorder) Record(call trace.Explainer) { r.RecordWithRequest(call, nil) }

// RecordWithRequest keeps a call, and drops the oldest calls and requests that no longer fit.
func (r *Recorder) RecordWithRequest(call trace.Explainer, request trace.CapturedRequest) {
	newest := Recorded{Explainer: call, Request: request, parts: call.Logged().Parts}
	if request != nil {
		newest.requestBytes = request.Size()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls = append(r.calls, newest)
	r.parts += newest.parts
	r.requestBytes += newest.requestBytes
	for len(r.calls) > maxCalls || r.parts > maxParts {
		r.dropOldestCall()
	}
	for r.requestBytes > maxRequestBytes {
		r.dropOldestRequest()
	}
}

func (r *Recorder) dropOldestCall() {
	r.parts -= r.calls[0].parts
	r.requestBytes -= r.calls[0].requestBytes
	r.calls[0] = Recorded{}
	r.calls = r.calls[1:]
	r.withoutRequest = max(0, r.withoutRequest-1)
}

func (r *Recorder) dropOldestRequest() {
	oldest := &r.calls[r.withoutRequest]
	r.requestBytes -= oldest.requestBytes
	oldest.Request = nil
	oldest.requestBytes = 0
	r.withoutRequest++
}

// Calls returns the calls, oldest first.
func (r *Recorder) Calls() []Recorded {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.calls)
}

// Reset removes every call.
func (r *Recorder) Reset() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls = nil
	r.parts = 0
	r.requestBytes = 0
	r.withoutRequest = 0
}
