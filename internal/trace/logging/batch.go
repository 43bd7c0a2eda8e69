package logging

import (
	"bytes"
	"io"
	"sync"
	"time"
)

const (
	batchDelay = 5 * time.Millisecond
	batchBytes = 64 << 10
	// pieceBytes is the size of one write. It is one page of a pipe, so that the progress of a slow reader is noticed.
	pieceBytes = 4 << 10
	// maxStall is how long the output may be blocked before lines are dropped.
	maxStall = 2 * time.Second
)

// Batch collects lines and writes them together, which saves a system call on each request.
// While the output is slow, writers wait and nothing is lost. If the output stalls, such as a pipe that
// is never read, lines are dropped and counted until the output accepts data again.
type Batch struct {
	out io.Writer
	// Notice formats the line that says how many lines were dropped. Set it before the first Write.
	Notice func(dropped int) []byte

	mu      sync.Mutex
	pending []byte
	spare   []byte
	// writing is set while a goroutine empties pending. moved is closed when it next makes progress, and movedAt is when it last did.
	writing bool
	moved   chan struct{}
	movedAt time.Time
	// delay starts the next batch.
	delay   *time.Timer
	dropped int
}

// NewBatch returns a Batch that writes to out. Call Flush before the process exits.
func NewBatch(out io.Writer) *Batch {
	return &Batch{out: out, moved: make(chan struct{})}
}

// Write queues one or more whole lines.
func (b *Batch) Write(lines []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.pending) >= batchBytes {
		if !b.awaitProgress() {
			b.dropped += bytes.Count(lines, []byte("\n"))
			return len(lines), nil
		}
	}
	b.pending = append(b.pending, lines...)
	if !b.writing {
		b.writing = true
		b.movedAt = time.Now()
		b.delay = time.AfterFunc(batchDelay, b.writePending)
	}
	return len(lines), nil
}

// Flush returns when all that is queued has been written, or the output has stalled.
func (b *Batch) Flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.writing {
		if !b.awaitProgress() {
			return
		}
	}
}

// awaitProgress releases the lock while it waits. It reports false if the output has stalled.
func (b *Batch) awaitProgress() bool {
	patience := maxStall - time.Since(b.movedAt)
	if patience <= 0 {
		return false
	}
	if b.delay.Stop() { // a goroutine is waiting, so write the batch immediately
		go b.writePending()
	}
	moved := b.moved
	b.mu.Unlock()
	defer b.mu.Lock()
	select {
	case <-moved:
	case <-time.After(patience):
	}
	return true
}

// writePending writes one batch, and schedules the next batch if there is one.
func (b *Batch) writePending() {
	b.mu.Lock()
	batch := b.pending
	b.pending = b.spare[:0]
	b.noteProgress()
	b.mu.Unlock()

	for rest := batch; len(rest) > 0; {
		piece := firstLines(rest)
		_, _ = b.out.Write(piece) // there is nowhere to report a logging error
		rest = rest[len(piece):]
		b.mu.Lock()
		b.noteProgress()
		b.mu.Unlock()
	}

	b.mu.Lock()
	defer b.mu.Unlock()
	b.spare = batch
	if b.dropped > 0 && b.Notice != nil {
		b.pending = append(b.pending, b.Notice(b.dropped)...)
		b.dropped = 0
	}
	b.writing = len(b.pending) > 0
	b.noteProgress()
	if len(b.pending) >= batchBytes {
		go b.writePending()
	} else if b.writing {
		b.delay = time.AfterFunc(batchDelay, b.writePending)
	}
}

func (b *Batch) noteProgress() {
	close(b.moved)
	b.moved = make(chan struct{})
	b.movedAt = time.Now()
}

// firstLines returns about pieceBytes of whole lines.
func firstLines(lines []byte) []byte {
	if len(lines) <= pieceBytes {
		return lines
	}
	if end := bytes.LastIndexByte(lines[:pieceBytes], '\n'); end >= 0 {
		return lines[:end+1]
	}
	return lines[:pieceBytes]
}
