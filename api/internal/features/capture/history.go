package capture

import (
	"sync/atomic"

	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// recentCount is how many different findings a new call is compared with.
const recentCount = 32

// History builds the entry that the sandbox keeps for each call, so that the call can be explained later. It is safe for concurrent use.
//
// The sandbox keeps thousands of entries, and the findings are by far the largest part of one. A client that repeats a kind of
// call gets the same findings each time, even for different records. So entries share equal findings, and only the log line is their own.
type History struct {
	Server *explain.Server

	recent [recentCount]atomic.Pointer[explain.Call]
	added  atomic.Uint32
}

// entry is a trace.Explainer.
type entry struct {
	line   trace.Call
	shared *explain.Call
}

// Entry returns what to keep of a finished call. It copies found, so the caller may reuse it.
func (h *History) Entry(found *findings.Call) trace.Explainer {
	found.Trim()
	for i := range h.recent {
		recent := h.recent[i].Load()
		if recent != nil && found.SameAs(&recent.Found) {
			return &entry{line: found.Call, shared: recent}
		}
	}
	call := &explain.Call{Found: *found, Server: h.Server}
	if found.CanBeShared() {
		oldest := h.added.Add(1) % recentCount
		h.recent[oldest].Store(call)
	}
	return call
}

// Logged implements trace.Explainer.
func (e *entry) Logged() *trace.Call { return &e.line }

// Explain implements trace.Explainer.
func (e *entry) Explain() trace.Explanation {
	call := *e.shared
	call.Found.Call = e.line
	return call.Explain()
}
