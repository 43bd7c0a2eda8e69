package request

import (
	"bytes"
	"errors"
	"io"
	"mime"
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/internal/charset"
	"github.com/cloudapi/cloudapi/internal/tree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// MaxJSON is the limit of a JSON body.
const MaxJSON = 1 << 20

const (
	maxFile = 25 << 20
	// maxJSONWithFile has room for the largest file as base64, with line breaks or escapes, or in UTF-16.
	maxJSONWithFile = 72 << 20
)

// HTTP is the Source of a request's own body.
type HTTP struct{ Request *http.Request }

// Read implements Source.
func (h HTTP) Read(expected Expected) (Body, error) {
	if !expected.Operation.TakesBody() {
		return Body{}, nil
	}
	r := h.Request
	if coding := r.Header.Get("Content-Encoding"); coding != "" && !strings.EqualFold(coding, "identity") {
		return Body{}, unsupported("Content-Encoding is not supported. Send the body uncompressed.")
	}
	b := newBodyReader(expected)
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	var err error
	if mediaType == "multipart/form-data" && b.file != nil {
		err = b.readMultipart(r, parameters["boundary"])
	} else {
		err = b.readJSON(r, mediaType, parameters["charset"])
	}
	if err != nil {
		return Body{}, err
	}
	if b.file != nil && len(b.body.Input.Get(b.file.Name).Bytes) > maxFile {
		return Body{}, tooLarge(fileSubject, maxFile)
	}
	return b.finish()
}

const fileSubject = "A document's content"

func tooLarge(subject string, limit int64) error {
	return problem.New(http.StatusRequestEntityTooLarge, problem.TooLarge, "%s is larger than the limit of %s.", subject, userfile.Size(limit))
}

func unsupported(message string) error {
	return problem.New(http.StatusUnsupportedMediaType, problem.UnsupportedMediaType, "%s", message)
}

// errTooLong is what readAtMost returns for a source with more to give.
var errTooLong = errors.New("too long")

// readAtMost grows with what arrives, so a Content-Length alone reserves no memory.
func readAtMost(source io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(source, limit+1))
	var outerLimit *http.MaxBytesError
	if int64(len(data)) > limit || errors.As(err, &outerLimit) {
		return nil, errTooLong
	}
	if err != nil {
		return nil, problem.Bad("", "was cut off, or came too slowly; nothing was stored")
	}
	return data, nil
}

func (b *bodyReader) readJSON(r *http.Request, mediaType, charsetName string) error {
	size, limit := int64(MaxJSON), tree.Limit{Bytes: MaxJSON}
	if b.file != nil {
		size, limit.Except = maxJSONWithFile, []string{"data", "attributes", b.file.Name}
	}
	data, err := []byte(nil), errTooLong
	if r.ContentLength <= size {
		data, err = readAtMost(r.Body, size)
	}
	switch {
	case errors.Is(err, errTooLong) && b.file != nil:
		return tooLarge("The body is past 1 MiB of JSON, or its file", maxFile)
	case errors.Is(err, errTooLong):
		return tooLarge("The JSON body", MaxJSON)
	case err != nil:
		return err
	case len(bytes.TrimSpace(data)) == 0 && b.mayBeEmpty():
		return nil
	case len(bytes.TrimSpace(data)) == 0:
		return b.emptyBody()
	case mediaType != "application/json" && !strings.HasSuffix(mediaType, "+json"):
		return unsupported("The Content-Type must be application/json (or multipart/form-data, for a document).")
	}
	return b.decode(data, charsetName, limit)
}

func (b *bodyReader) decode(data []byte, charsetName string, limit tree.Limit) error {
	text, err := charset.Declared(data, charsetName)
	if errors.Is(err, charset.ErrUnsupported) {
		return unsupported("In Content-Type, " + err.Error() + ".")
	} else if err != nil {
		return problem.Bad("", "cannot be decoded: %v", err)
	}
	root, faults, err := tree.ParseJSON(text, limit)
	if err != nil {
		return tooLarge("The JSON body, its contents aside,", MaxJSON)
	}
	if b.Faults = append(b.Faults, faults...); root != nil {
		b.root(root)
	}
	return nil
}
