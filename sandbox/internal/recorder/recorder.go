// Package recorder keeps the most recent calls.
package recorder

import (
	"slices"
	"sync"

	"github.com/cloudapi/cloudapi/internal/trace"
)

const capacity = 10_000

// Recorder is a ring of calls. The zero Recorder is ready.
type Recorder struct {
	mu     sync.Mutex
	calls  []trace.Explainer
	oldest int
}

// Record keeps a call, in place of the oldest once the ring is full.
func (r *Recorder) Record(call trace.Explainer) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.calls) < capacity {
		r.calls = append(r.calls, call)
		return
	}
	r.calls[r.oldest] = call
	r.oldest = (r.oldest + 1) % capacity
}

// Calls returns the calls, oldest first.
func (r *Recorder) Calls() []trace.Explainer {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Concat(r.calls[r.oldest:], r.calls[:r.oldest])
}

// Reset forgets every call.
func (r *Recorder) Reset() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls, r.oldest = nil, 0
}
