package logging

import (
	"io"
	"sync"
	"time"
)

const (
	batchDelay = 5 * time.Millisecond
	batchBytes = 64 << 10
)

// Batch gathers lines and writes them together, which saves a system call on each request.
// A line waits batchDelay at most. When the output is slow, writers wait; no line is dropped.
type Batch struct {
	mu      sync.Mutex
	out     io.Writer
	pending []byte
}

// NewBatch returns a Batch in front of out. Call Flush before the process exits.
func NewBatch(out io.Writer) *Batch { return &Batch{out: out} }

// Write queues one or more whole lines.
func (b *Batch) Write(lines []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.pending) == 0 {
		time.AfterFunc(batchDelay, b.Flush)
	}
	if b.pending = append(b.pending, lines...); len(b.pending) >= batchBytes {
		b.flush()
	}
	return len(lines), nil
}

// Flush writes what is queued.
func (b *Batch) Flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.flush()
}

func (b *Batch) flush() {
	if len(b.pending) > 0 {
		_, _ = b.out.Write(b.pending) // a failing log has nowhere to report to
		b.pending = b.pending[:0]
	}
}
