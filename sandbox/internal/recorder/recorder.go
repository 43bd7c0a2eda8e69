// Package recorder keeps the most recent calls.
package recorder

import (
	"sync"

	"github.com/cloudapi/cloudapi/internal/trace"
)

const (
	maxCalls = 10_000
	// maxParts bounds the parts within those calls, each of which takes about as much room as a call.
	maxParts = 50_000
)

// Recorder is a queue of calls. The zero Recorder is ready.
type Recorder struct {
	mu    sync.Mutex
	calls []recorded
	parts int
}

// recorded repeats the count of parts, so that dropping an old call does not read it.
type recorded struct {
	call  trace.Explainer
	parts int
}

// Record keeps a call, and drops the oldest ones that no longer fit.
func (r *Recorder) Record(call trace.Explainer) {
	r.mu.Lock()
	defer r.mu.Unlock()
	newest := recorded{call, call.Logged().Parts}
	r.calls = append(r.calls, newest)
	r.parts += newest.parts
	for len(r.calls) > maxCalls || r.parts > maxParts {
		r.parts -= r.calls[0].parts
		r.calls[0] = recorded{}
		r.calls = r.calls[1:]
	}
}

// Calls returns the calls, oldest first.
func (r *Recorder) Calls() []trace.Explainer {
	r.mu.Lock()
	defer r.mu.Unlock()
	calls := make([]trace.Explainer, len(r.calls))
	for i, kept := range r.calls {
		calls[i] = kept.call
	}
	return calls
}

// Reset forgets every call.
func (r *Recorder) Reset() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls = nil
	r.parts = 0
}
