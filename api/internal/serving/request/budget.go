package request

import (
	"bytes"
	"io"
	"net/http"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/web/drain"
)

const (
	// maxInFlight limits the total size of the large bodies that are being read at the same time.
	maxInFlight = 100 << 20
	// minBytesBeforeTurn is how much of a large body must arrive before memory is reserved for it, so that a client that sends only
	// headers cannot block other clients.
	minBytesBeforeTurn = 64 << 10
)

// Budget makes large bodies take turns, so that many concurrent requests cannot exhaust the memory.
// A body is large if it is over 1 MiB or has many values (share.go).
type Budget struct {
	inFlight *semaphore.Weighted
	values   *semaphore.Weighted
	// buffers are reused, because otherwise their garbage would use as much memory as the stored files.
	buffers sync.Pool
}

// NewBudget returns a Budget for one server.
func NewBudget() *Budget {
	return &Budget{
		inFlight: semaphore.NewWeighted(maxInFlight),
		values:   semaphore.NewWeighted(maxValuesInFlight),
		buffers:  sync.Pool{New: func() any { return new(bytes.Buffer) }},
	}
}

// turn is permission to read a body into a buffer. Calling end releases the reserved memory.
type turn struct {
	body   io.Reader
	buffer *bytes.Buffer
	end    func()
}

// await waits until there is room to read a body. For a small body it returns immediately.
// The caller must not keep any part of the turn's buffer after calling end.
func (b *Budget) await(w http.ResponseWriter, r *http.Request) (turn, error) {
	small := turn{body: r.Body, buffer: new(bytes.Buffer), end: func() {}}
	size := r.ContentLength
	if size >= 0 && size <= MaxJSON {
		return small, nil
	}
	start := minBytesBeforeTurn
	if size < 0 { // no Content-Length, so read enough to find out whether the body is large
		start = MaxJSON + 1
		size = drain.MaxBody
	}
	arrived, err := io.ReadAll(io.LimitReader(r.Body, int64(start)))
	if err != nil {
		return turn{}, errCutOff()
	}
	small.body = io.MultiReader(bytes.NewReader(arrived), r.Body)
	if len(arrived) < start {
		return small, nil
	}

	if !b.inFlight.TryAcquire(size) {
		if b.inFlight.Acquire(r.Context(), size) != nil {
			return turn{}, errCutOff()
		}
		restartTimeouts(w, r)
	}
	buffer := b.buffers.Get().(*bytes.Buffer)
	buffer.Reset()
	buffer.Grow(int(size) + bytes.MinRead)
	end := func() {
		b.buffers.Put(buffer)
		b.inFlight.Release(size)
	}
	return turn{body: small.body, buffer: buffer, end: end}, nil
}

// restartTimeouts restarts the read and write timeouts, so that time spent waiting for the server does not count against the client.
func restartTimeouts(w http.ResponseWriter, r *http.Request) {
	server, known := r.Context().Value(http.ServerContextKey).(*http.Server)
	if !known || w == nil {
		return
	}
	connection := http.NewResponseController(w)
	// The errors are ignored, because they only mean that the writer does not support deadlines.
	if server.ReadTimeout > 0 {
		_ = connection.SetReadDeadline(time.Now().Add(server.ReadTimeout))
	}
	if server.WriteTimeout > 0 {
		_ = connection.SetWriteDeadline(time.Now().Add(server.WriteTimeout))
	}
}

func errCutOff() error { return problem.Bad("", "was cut off, or came too slowly; nothing was stored") }
