package request

import (
	"bytes"
	"io"
	"net/http"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/internal/web/drain"
)

const (
	// maxInFlight is how many bytes of large bodies are read at once.
	maxInFlight = 100 << 20
	// earnest is how much of a large body must arrive before it takes its share. A header alone holds nobody up.
	earnest = 64 << 10
)

// Budget makes large bodies take turns, so that many at once cannot fill the memory. A body is large if it has
// over 1 MiB, or many values (share.go).
type Budget struct {
	inFlight *semaphore.Weighted
	values   *semaphore.Weighted
	// buffers are used again, or their garbage would take as much memory as the stored files.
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

// turn is a body that may be read now, into its buffer.
type turn struct {
	body   io.Reader
	buffer *bytes.Buffer
	end    func()
}

// await returns at once for a small body. Nothing in the turn's buffer may be kept after its end.
func (b *Budget) await(w http.ResponseWriter, r *http.Request) (turn, error) {
	small := turn{body: r.Body, buffer: new(bytes.Buffer), end: func() {}}
	size := r.ContentLength
	if size >= 0 && size <= MaxJSON {
		return small, nil
	}
	start := earnest
	if size < 0 { // only reading it tells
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

// restartTimeouts gives a client back the time that it has waited for the server.
func restartTimeouts(w http.ResponseWriter, r *http.Request) {
	server, known := r.Context().Value(http.ServerContextKey).(*http.Server)
	if !known || w == nil {
		return
	}
	connection := http.NewResponseController(w)
	// A writer without deadlines has none to move.
	if server.ReadTimeout > 0 {
		_ = connection.SetReadDeadline(time.Now().Add(server.ReadTimeout))
	}
	if server.WriteTimeout > 0 {
		_ = connection.SetWriteDeadline(time.Now().Add(server.WriteTimeout))
	}
}

func errCutOff() error { return problem.Bad("", "was cut off, or came too slowly; nothing was stored") }
