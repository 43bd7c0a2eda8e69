// Package capture keeps a copy of each API request for the recorded calls, with its secrets redacted.
package capture

import (
	"bytes"
	"errors"
	"io"
	"mime"
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/internal/text/charset"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/web/drain"
)

const (
	// maxBody is the longest body that is kept.
	maxBody = 16 << 10
	// overhead estimates what a Request uses in addition to its strings.
	overhead = 160
)

// Request is a trace.CapturedRequest.
type Request struct {
	// query and headers are redacted immediately. headers has a name and a value on alternate lines.
	query   string
	headers string
	// body is redacted on demand, because redaction needs a second parse and most bodies are never viewed.
	body      []byte
	bodyBytes int64
	charset   string

	endpoint *resource.Endpoint
	router   *router.Router
}

// Recording is a request whose body is being copied as the pipeline reads it.
type Recording struct {
	io.ReadCloser
	kept     []byte
	size     int64
	hasEnded bool
	isWhole  bool
}

// Begin returns a request whose body is recorded as it is read. The Recording is nil if there is no body.
func Begin(r *http.Request) (*http.Request, *Recording) {
	if r.Body == nil || r.Body == http.NoBody {
		return r, nil
	}
	recording := &Recording{ReadCloser: r.Body}
	recorded := *r // a copy, because net/http looks at the original's Body when it responds
	recorded.Body = recording
	return &recorded, recording
}

func (rec *Recording) Read(buffer []byte) (int, error) {
	count, err := rec.ReadCloser.Read(buffer)
	rec.size += int64(count)
	if rec.size <= maxBody {
		rec.kept = append(rec.kept, buffer[:count]...)
	}
	if err != nil && !rec.hasEnded {
		rec.hasEnded = true
		rec.isWhole = errors.Is(err, io.EOF)
	}
	return count, err
}

// Finish returns the captured request. It reads the body if the pipeline did not, such as after a 403. rec may be nil.
func (rec *Recording) Finish(w http.ResponseWriter, r *http.Request, route router.Route, routes *router.Router) *Request {
	captured := &Request{query: redactQuery(r.URL.RawQuery), headers: redactHeaders(r.Header)}
	if rec == nil {
		return captured
	}
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	mayBeKept := r.ContentLength <= maxBody && !strings.HasPrefix(mediaType, "multipart/")
	waitsForContinue := rec.size == 0 && strings.EqualFold(r.Header.Get("Expect"), "100-continue") // reading would ask for the body
	lengthIsUnknown := r.ContentLength < 0
	if !rec.hasEnded && !waitsForContinue && (mayBeKept || lengthIsUnknown) {
		drain.Discard(w, rec, drain.MaxBody-rec.size)
	}

	captured.bodyBytes = max(rec.size, r.ContentLength)
	if mayBeKept && rec.isWhole && rec.size <= maxBody {
		captured.body = bytes.Clone(rec.kept)
		captured.charset = trace.Keep(parameters["charset"])
		captured.endpoint = route.Endpoint
		captured.router = routes
	}
	return captured
}

// Size implements trace.CapturedRequest.
func (r *Request) Size() int {
	return overhead + len(r.query) + len(r.headers) + cap(r.body) + len(r.charset)
}

// Redacted implements trace.CapturedRequest.
func (r *Request) Redacted() *trace.Request {
	shown := &trace.Request{Query: r.query, Headers: map[string]string{}, BodyBytes: r.bodyBytes}
	lines := strings.Split(r.headers, "\n")
	for i := 0; i+1 < len(lines); i += 2 {
		shown.Headers[lines[i]] = lines[i+1]
	}
	if body := r.parseBody(); body != nil {
		r.redactBody(body)
		shown.Body = parsetree.AppendJSON(nil, body, nil)
	}
	return shown
}

// parseBody returns nil for a body that is not valid JSON.
func (r *Request) parseBody() *parsetree.Node {
	text, err := charset.Declared(r.body, r.charset)
	if err != nil || len(text) == 0 {
		return nil
	}
	root, mistakes, _ := parsetree.ParseJSON(text, parsetree.Limit{Bytes: len(text)})
	if len(mistakes) > 0 {
		return nil
	}
	return root
}
