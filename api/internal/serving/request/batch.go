package request

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"golang.org/x/net/http/httpguts"
)

const batchShape = `an object such as {"requests":[{"method":"get","path":"/claims"}]}`

// PreferHeader asks for an asynchronous call.
const PreferHeader = "Prefer"

// BatchRequest is one request of a batch. It is the Source of its own body.
type BatchRequest struct {
	// Place is the request's position, such as requests[2].
	Place  string
	Method string
	// Path is relative to the batch's API.
	Path     string
	RawQuery string
	Header   http.Header
	// Body is nil if there is none.
	Body         *parsetree.Node
	AbortsOnFail bool
}

// Read implements Source.
func (r BatchRequest) Read(expected Expected) (Body, error) {
	b := newBodyReader(expected)
	switch {
	case !expected.Operation.TakesBody():
		return Body{}, nil
	case r.Body != nil:
		b.root(r.Body)
	case !b.mayBeEmpty():
		return Body{}, b.emptyBody()
	}
	return b.finish()
}

// Target returns the request's URL, or an error if its path is not within the API, or it tries to change who calls or how.
func (r BatchRequest) Target(basePath string) (*url.URL, error) {
	for _, name := range []string{"Authorization", "GW-User-Context", PreferHeader} {
		if r.Header.Values(name) != nil {
			return nil, problem.Bad("headers", "has %s, which a request in a batch cannot have", name)
		}
	}
	target, err := url.Parse("/rest" + basePath + r.Path)
	switch {
	case !strings.HasPrefix(r.Path, "/") || strings.HasPrefix(r.Path, "//"):
		return nil, problem.Bad("path", "must start with one slash, and be relative to %s", basePath)
	case strings.ContainsAny(r.Path, "?#"):
		return nil, problem.Bad("path", "must be only a path; put the query under query")
	case err != nil:
		return nil, problem.Bad("path", "is not a valid path; percent-encode each %% and control character in an id")
	case slices.Contains(strings.Split(target.Path, "/"), ".."):
		return nil, problem.Bad("path", "has the segment .., but a request cannot leave %s", basePath)
	}
	target.RawQuery = r.RawQuery
	return target, nil
}

// HeaderWithin returns the request's headers, on top of those that it inherits from the batch.
func (r BatchRequest) HeaderWithin(batch http.Header) http.Header {
	if len(r.Header) == 0 && batch.Values(ChecksumHeader) == nil && batch.Values(PreferHeader) == nil {
		return batch
	}
	header := batch.Clone()
	header.Del(ChecksumHeader)
	header.Del(PreferHeader)
	maps.Copy(header, r.Header)
	return header
}

// batch reads everything in each request except its body, which is read after the request's access has been checked.
func (b *bodyReader) batch(root *parsetree.Node) {
	if !b.Object(root, "", batchShape, "requests") {
		return
	}
	requests := b.list(b.Require(root, "", "requests"), "requests")
	if len(requests) > MaxParts {
		b.Fail(root, "requests", "has more than %d entries; split the call", MaxParts)
		return
	}
	for i, node := range requests {
		b.body.Batch = append(b.body.Batch, b.batchRequest(node, "requests["+strconv.Itoa(i)+"]"))
	}
}

func (b *bodyReader) batchRequest(node *parsetree.Node, place string) BatchRequest {
	read := BatchRequest{Place: place}
	if !b.Object(node, place, "a request", "method", "path", "query", "body", "headers", "onFail") {
		return read
	}
	read.Method = b.method(node, place, "in a batch",
		http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete, http.MethodOptions)
	read.Path = b.requiredText(node, place, "path")
	read.RawQuery = b.OptionalText(node, place, "query")
	if body := node.Member("body"); body != nil && body.Kind != parsetree.Null {
		read.Body = body
	}
	switch onFail := b.OptionalText(node, place, "onFail"); onFail {
	case "", "continue":
	case "abort":
		read.AbortsOnFail = true
	default:
		b.Fail(node, place+".onFail", "must be continue or abort")
	}
	for i, header := range b.list(node.Member("headers"), place+".headers") {
		path := place + ".headers[" + strconv.Itoa(i) + "]"
		if !b.Object(header, path, `an object such as {"name":"GW-Checksum","value":"1"}`, "name", "value") {
			continue
		}
		name := b.requiredText(header, path, "name")
		if name != "" && !httpguts.ValidHeaderFieldName(name) {
			b.Fail(header, path+".name", "is not the name of a header")
		}
		if read.Header == nil {
			read.Header = http.Header{}
		}
		read.Header.Add(name, b.OptionalText(header, path, "value"))
	}
	return read
}
