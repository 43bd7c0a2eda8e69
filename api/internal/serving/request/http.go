package request

import (
	"bytes"
	"errors"
	"io"
	"mime"
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/text/charset"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/internal/web/drain"
)

// MaxJSON is the limit of a JSON body.
const MaxJSON = 1 << 20

const (
	maxFile = 25 << 20
	// maxJSONWithFile has room for the largest file as base64, with line breaks or escapes, or in UTF-16.
	maxJSONWithFile = 72 << 20
)

// HTTP is the Source of a request's own body. Writer may be nil.
type HTTP struct {
	Writer  http.ResponseWriter
	Request *http.Request
	Budget  *Budget
	// Share is where Read records how much of the Budget the body uses. Release it after the call has run.
	Share *Share
}

// Read implements Source.
func (h HTTP) Read(expected Expected) (Body, error) {
	if !expected.Operation.TakesBody() {
		return Body{}, nil
	}
	r := h.Request
	if err := checkUncompressed(r.Header.Get("Content-Encoding")); err != nil {
		return Body{}, err
	}
	b := newBodyReader(expected)
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	isUpload := mediaType == "multipart/form-data" && b.file != nil
	if err := b.checkHeaders(r, isUpload, parameters["boundary"]); err != nil {
		return Body{}, err
	}

	from := turn{body: r.Body, buffer: new(bytes.Buffer)}
	var err error
	if isUpload || b.inlineFile {
		if from, err = h.Budget.await(h.Writer, r); err != nil {
			return Body{}, err
		}
		defer from.end()
	}
	if isUpload {
		err = b.readMultipart(from, parameters["boundary"])
	} else {
		err = b.readJSON(h, from, mediaType, parameters["charset"])
	}
	if err != nil {
		return Body{}, err
	}
	if b.inlineFile && len(b.body.Input.Get(b.file.Name).Bytes) > maxFile {
		return Body{}, tooLarge(fileSubject, maxFile)
	}
	return b.finish()
}

// checkHeaders makes the checks that do not require reading the body.
func (b *bodyReader) checkHeaders(r *http.Request, isUpload bool, boundary string) error {
	switch {
	case isUpload && boundary == "" && strings.Contains(strings.ToLower(r.Header.Get("Content-Type")), "boundary="):
		return problem.Bad("Content-Type", `has an invalid boundary; quote a boundary that contains = or another separator: boundary="a=b"`)
	case isUpload && boundary == "":
		return problem.Bad("Content-Type", "is multipart/form-data with no boundary; do not set the header yourself, and your HTTP library will add one")
	case isUpload && r.ContentLength > drain.MaxBody:
		return tooLarge("The upload has more than 1 MiB of metadata, or its file", maxFile)
	case !isUpload && r.ContentLength > b.maxJSON():
		return b.jsonTooLarge()
	}
	return nil
}

func checkUncompressed(coding string) error {
	if coding != "" && !strings.EqualFold(coding, "identity") {
		return unsupported("Content-Encoding is not supported. Send the body uncompressed.")
	}
	return nil
}

const fileSubject = "A document's content"

func tooLarge(subject string, limit int64) error {
	return problem.New(http.StatusRequestEntityTooLarge, problem.TooLarge, "%s is larger than the limit of %s.", subject, userfile.Size(limit))
}

func unsupported(message string) error {
	return problem.New(http.StatusUnsupportedMediaType, problem.UnsupportedMediaType, "%s", message)
}

// errTooLong is returned by readAtMost if the source is longer than the limit.
var errTooLong = errors.New("too long")

// readAtMost reads the source into the buffer, replacing the buffer's content. The result shares the buffer's memory.
func readAtMost(buffer *bytes.Buffer, source io.Reader, limit int64) ([]byte, error) {
	buffer.Reset()
	size, err := buffer.ReadFrom(io.LimitReader(source, limit+1))
	var outerLimit *http.MaxBytesError
	if size > limit || errors.As(err, &outerLimit) {
		return nil, errTooLong
	}
	if err != nil {
		return nil, errCutOff()
	}
	return buffer.Bytes(), nil
}

func (b *bodyReader) maxJSON() int64 {
	if b.inlineFile {
		return maxJSONWithFile
	}
	return MaxJSON
}

func (b *bodyReader) jsonTooLarge() error {
	if b.inlineFile {
		return tooLarge("The body has more than 1 MiB of JSON, or its file", maxFile)
	}
	return tooLarge("The JSON body", MaxJSON)
}

func (b *bodyReader) readJSON(h HTTP, from turn, mediaType, charsetName string) error {
	limit := parsetree.Limit{Bytes: MaxJSON}
	if b.inlineFile {
		limit.Except = []string{"data", "attributes", b.file.Name}
		limit.ExceptedText = &b.File
	}
	data, err := readAtMost(from.buffer, from.body, b.maxJSON())
	switch {
	case errors.Is(err, errTooLong):
		return b.jsonTooLarge()
	case err != nil:
		return err
	case len(bytes.TrimSpace(data)) == 0 && b.mayBeEmpty():
		return nil
	case len(bytes.TrimSpace(data)) == 0:
		return b.emptyBody()
	case mediaType != "application/json" && !strings.HasSuffix(mediaType, "+json"):
		return unsupported("The Content-Type must be application/json (or multipart/form-data, for a document).")
	}
	if err := h.Share.reserve(h.Budget, h.Writer, h.Request, data); err != nil {
		return err
	}
	return b.decode(data, charsetName, limit)
}

func (b *bodyReader) decode(data []byte, charsetName string, limit parsetree.Limit) error {
	text, err := charset.Declared(data, charsetName)
	if errors.Is(err, charset.ErrUnsupported) {
		return unsupported("In Content-Type, " + err.Error() + ".")
	} else if err != nil {
		return problem.Bad("", "cannot be decoded: %v", err)
	}
	root, errs, err := parsetree.ParseJSON(text, limit)
	if err != nil {
		return tooLarge("The JSON body, excluding the contents attribute,", MaxJSON)
	}
	if b.Errors = append(b.Errors, errs...); root != nil {
		b.root(root)
	}
	return nil
}

// CheckWellFormed returns the error of a JSON body that cannot be parsed. It accepts an empty body, and any other type of content.
func CheckWellFormed(body []byte, contentType string) error {
	mediaType, parameters, _ := mime.ParseMediaType(contentType)
	if len(bytes.TrimSpace(body)) == 0 || mediaType != "application/json" && !strings.HasSuffix(mediaType, "+json") {
		return nil
	}
	text, err := charset.Declared(body, parameters["charset"])
	if err != nil {
		return problem.Bad("", "cannot be decoded: %v", err)
	}
	if _, mistakes, _ := parsetree.ParseJSON(text, parsetree.Limit{Bytes: len(text)}); len(mistakes) > 0 {
		return problem.BadBody(mistakes)
	}
	return nil
}
