package request

import (
	"bytes"
	"errors"
	"io"
	"mime"
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/internal/charset"
	"github.com/cloudapi/cloudapi/internal/tree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

const (
	maxJSON = 1 << 20
	maxFile = 25 << 20
	// maxJSONWithFile has room for the largest file as base64, with line breaks or escapes, or in UTF-16.
	maxJSONWithFile = 72 << 20

	attributesPath = "data.attributes"
	envelopeShape  = `an object such as {"data":{"attributes":{...}}}`
)

// Body is a well-formed request body.
type Body struct {
	Input    field.Input
	Checksum string
	// Skipped has the unknown properties, when the caller asked for those to be passed over.
	Skipped []string
}

// ReadBody reads the body of a write. It is parsed once, and all its faults are reported together.
func ReadBody(r *http.Request, of *resource.Resource, operation *resource.Operation, skipUnknown bool) (Body, error) {
	b := bodyReader{Decoder: field.Decoder{SkipUnknown: skipUnknown}, table: of.Table, file: of.File, kind: operation.Kind}
	if operation.Kind == resource.Action {
		b.table, b.file = operation.Arguments, nil
	}
	if coding := r.Header.Get("Content-Encoding"); coding != "" && !strings.EqualFold(coding, "identity") {
		return Body{}, unsupported("Content-Encoding is not supported. Send the body uncompressed.")
	}
	var err error
	if mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType == "multipart/form-data" && b.file != nil {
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
	if len(b.Faults) > 0 {
		return Body{}, problem.Faults(b.Faults)
	}
	b.body.Skipped = b.Skipped
	return b.body, nil
}

type bodyReader struct {
	field.Decoder
	table *field.Table
	file  *field.Field
	kind  resource.Kind
	body  Body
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
	size, limit := int64(maxJSON), tree.Limit{Bytes: maxJSON}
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
		return tooLarge("The JSON body", maxJSON)
	case err != nil:
		return err
	case len(bytes.TrimSpace(data)) == 0 && b.kind == resource.Action:
		return nil
	case len(bytes.TrimSpace(data)) == 0:
		return problem.Bad("", "is empty; it must be %s", envelopeShape)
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
		return tooLarge("The JSON body, its contents aside,", maxJSON)
	}
	if b.Faults = append(b.Faults, faults...); root != nil {
		b.envelope(root)
	}
	return nil
}

func (b *bodyReader) envelope(root *tree.Node) {
	// An action may leave out any part of the envelope.
	member := func(parent *tree.Node, path, key string) *tree.Node {
		if b.kind == resource.Action && parent.Member(key) == nil {
			return nil
		}
		return b.Require(parent, path, key)
	}
	if !b.Object(root, "", envelopeShape, "data") {
		return
	}
	data := member(root, "", "data")
	if data == nil || !b.Object(data, "data", "an object", "attributes", "checksum") {
		return
	}
	if checksum := data.Member("checksum"); checksum != nil && checksum.Kind != tree.Null {
		var isText bool
		if b.body.Checksum, isText = b.Text(checksum, "data.checksum"); isText && b.body.Checksum == "" {
			b.Fail(checksum, "data.checksum", "must not be empty")
		}
	}
	if attributes := member(data, "data", "attributes"); attributes != nil {
		b.body.Input = b.Attributes(b.table, attributes, attributesPath, b.kind == resource.Create)
	}
}
