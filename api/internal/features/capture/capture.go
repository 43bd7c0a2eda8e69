// Package capture keeps a copy of each API request for the recorded calls, with its secrets redacted.
package capture

import (
	"bytes"
	"errors"
	"io"
	"mime"
	"net/http"
	"slices"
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
	// Redaction is done on demand, because it needs a second parse and most calls are never viewed.
	query string
	// headers has a name and a value on alternate lines. Authorization has no value, unless the call has a copy of it.
	headers   string
	body      []byte
	bodyBytes int64
	charset   string

	endpoint *resource.Endpoint
	model    *Model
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
func (rec *Recording) Finish(w http.ResponseWriter, r *http.Request, route router.Route, model *Model) *Request {
	captured := &Request{query: strings.Clone(r.URL.RawQuery), endpoint: route.Endpoint, model: model}
	if rec != nil {
		rec.keepBody(w, r, captured)
	}
	captured.headers = packHeaders(r, captured.body)
	return captured
}

func (rec *Recording) keepBody(w http.ResponseWriter, r *http.Request, captured *Request) {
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
	}
}

// packHeaders leaves out the credentials unless redaction will need them, because a token is most of the size of a request.
func packHeaders(r *http.Request, body []byte) string {
	var room [512]byte // most requests' headers fit, so this allocates once
	lines := room[:0]
	for name, values := range r.Header {
		value := strings.Join(values, ", ")
		if name == "Authorization" && !hasCopy(r, body, name, withoutScheme(value)) {
			value = ""
		}
		lines = append(lines, name...)
		lines = append(lines, '\n')
		lines = append(lines, strings.ReplaceAll(value, "\n", " ")...)
		lines = append(lines, '\n')
	}
	return string(lines)
}

// withoutScheme turns "Bearer x" into "x". It searches forwards, because a backward search through a token takes 5% of a read.
func withoutScheme(value string) string {
	for {
		_, after, hasSpace := strings.Cut(value, " ")
		if !hasSpace {
			return value
		}
		value = after
	}
}

// hasCopy reports whether a request has the secret of a header in another place too.
func hasCopy(r *http.Request, body []byte, header, secret string) bool {
	for name, values := range r.Header {
		if name != header && slices.ContainsFunc(values, func(value string) bool { return strings.Contains(value, secret) }) {
			return true
		}
	}
	isInURL := strings.Contains(r.URL.Path, secret) || len(r.URL.RawQuery) >= len(secret) && strings.Contains(decode(r.URL.RawQuery), secret)
	return isInURL || len(body) >= len(secret) && bytes.Contains(body, []byte(secret))
}

// Size implements trace.CapturedRequest.
func (r *Request) Size() int {
	return overhead + len(r.query) + len(r.headers) + cap(r.body) + len(r.charset)
}

// Redacted implements trace.CapturedRequest.
func (r *Request) Redacted() (*trace.Request, func(string) string) {
	secrets := &redactor{Model: r.model, copies: map[string]string{}}
	shown := &trace.Request{Query: secrets.hideInQuery(r.query), Headers: secrets.hideInHeaders(r.headers), BodyBytes: r.bodyBytes}
	body := r.parseBody()
	if body != nil {
		secrets.hideInBody(body, r.endpoint)
	}

	copies := secrets.copyHider()
	shown.Query = copies.Replace(shown.Query)
	for name, value := range shown.Headers {
		shown.Headers[name] = copies.Replace(value)
	}
	if body != nil {
		hideCopies(body, copies)
		shown.Body = parsetree.AppendJSON(nil, body, nil)
	}
	return shown, func(text string) string { return secrets.hideInText(copies.Replace(text)) }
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
