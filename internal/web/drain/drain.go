// Package drain reads and discards the rest of a request's body before the response is sent. Many clients
// send the whole body before they read anything, and would otherwise see a broken pipe instead of the refusal.
package drain

import (
	"io"
	"net/http"
	"strings"
	"time"
)

const (
	// MaxBody is a little over the largest file as base64. A longer body is not worth waiting for.
	MaxBody = 36 << 20
	// maxPause and maxWait limit the wait for a client that has stopped sending, or that sends very slowly.
	maxPause = 2 * time.Second
	maxWait  = time.Minute
)

// body counts what has been read.
type body struct {
	io.ReadCloser
	read int64
	done bool
}

func (b *body) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	b.read += int64(n)
	b.done = b.done || err != nil
	return n, err
}

// Before returns a request and a writer that drain the body just before the response's first byte.
func Before(w http.ResponseWriter, r *http.Request) (http.ResponseWriter, *http.Request) {
	// HTTP/2 can close one stream without losing the response.
	if r.Body == nil || r.Body == http.NoBody || r.ProtoMajor > 1 || r.ContentLength > MaxBody {
		return w, r
	}
	if _, isWrapped := r.Body.(*body); isWrapped {
		return w, r
	}
	counted := &body{ReadCloser: r.Body}
	r = r.WithContext(r.Context()) // a copy: net/http looks at the original's Body when it responds
	r.Body = counted
	waitsForContinue := strings.EqualFold(r.Header.Get("Expect"), "100-continue")
	return &writer{ResponseWriter: w, body: counted, waitsForContinue: waitsForContinue}, r
}

type writer struct {
	http.ResponseWriter
	body             *body
	waitsForContinue bool
}

// Unwrap is for http.ResponseController.
func (w *writer) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w *writer) WriteHeader(status int) {
	w.drain()
	w.ResponseWriter.WriteHeader(status)
}

func (w *writer) Write(p []byte) (int, error) {
	w.drain()
	return w.ResponseWriter.Write(p)
}

func (w *writer) drain() {
	b := w.body
	if b.done || w.waitsForContinue && b.read == 0 { // reading would ask for the body
		return
	}
	Discard(w.ResponseWriter, b, MaxBody+1-b.read)
	b.done = true
}

// Discard reads up to limit bytes of a body. It gives up on a client that has stopped sending, or that sends very slowly.
func Discard(w http.ResponseWriter, body io.Reader, limit int64) {
	connection := http.NewResponseController(w)
	giveUp := time.Now().Add(maxWait)
	scratch := make([]byte, 8<<10)
	for limit > 0 && time.Now().Before(giveUp) {
		_ = connection.SetReadDeadline(time.Now().Add(maxPause)) // a writer without deadlines has no connection to stall
		count, err := io.ReadFull(body, scratch[:min(limit, int64(len(scratch)))])
		if err != nil {
			return
		}
		limit -= int64(count)
	}
}
