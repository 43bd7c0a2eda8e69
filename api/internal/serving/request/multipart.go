package request

import (
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/web/drain"
)

// upload holds the state of a multipart body while it is being read.
type upload struct {
	*bodyReader
	buffer  *bytes.Buffer
	seen    map[string]bool
	content field.Value
}

// readMultipart reads the parts named metadata and content, in either order and with or without file names.
// It does not use temporary files.
func (b *bodyReader) readMultipart(from turn, boundary string) error {
	// Go's parser treats a body that ends inside a part's headers as complete, unless the reader ends with an error.
	// The added line break completes a final boundary that has no line break.
	body := io.MultiReader(from.body, strings.NewReader("\r\n"), failing{io.ErrUnexpectedEOF})
	parts := multipart.NewReader(http.MaxBytesReader(nil, io.NopCloser(body), drain.MaxBody), boundary)
	u := upload{bodyReader: b, buffer: from.buffer, seen: map[string]bool{}}
	for {
		part, err := parts.NextPart()
		if err == io.EOF { // not errors.Is, because a wrapped EOF means that the upload was cut off
			return u.finishUpload()
		}
		if err != nil {
			return problem.Bad("", "is not complete multipart/form-data with the boundary that Content-Type names; nothing was stored")
		}
		if err := u.readPart(part); err != nil {
			return err
		}
	}
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

func (u *upload) readPart(part *multipart.Part) error {
	name := part.FormName()
	switch {
	case name == "":
		return problem.Bad("Content-Disposition", `of a part must have the form form-data; name="content"; filename="my file.txt", `+
			"with each value in quotes; nothing was stored")
	case u.seen[name]:
		return problem.Bad("part "+name, "is repeated; send it once")
	case name == "metadata":
		u.seen[name] = true
		return u.readMetadata(part)
	case name == "content":
		u.seen[name] = true
		return u.readContent(part)
	case !u.SkipUnknown:
		return problem.Bad("part "+safetext.Quote(name), "is unknown; the parts must be named metadata and content")
	case len(u.Skipped) < parsetree.MaxErrors:
		u.Skipped = append(u.Skipped, "part "+safetext.Quote(name))
	}
	return nil
}

func (u *upload) finishUpload() error {
	switch {
	case !u.seen["metadata"] && (u.kind == resource.Create && !u.mayBeEmpty() || !u.seen["content"]):
		return problem.Bad("part metadata", "is required, and must contain %s", envelopeShape)
	case !u.content.Valid:
		return nil
	case !u.inlineFile:
		u.body.File = u.content
		return nil
	case u.body.Input.Sent().Has(u.file.Index):
		return problem.Bad(AttributesPath+"."+u.file.Name, "and the part named content both contain the file; send only one of them")
	}
	u.body.Input = append(u.body.Input, field.Attribute{Field: u.file, Value: u.content})
	u.body.Uploaded = true
	return nil
}

func (u *upload) readMetadata(part *multipart.Part) error {
	data, err := u.readDecoded(part, MaxJSON, "The part metadata")
	if err != nil {
		return err
	}
	_, parameters, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
	return u.decode(data, parameters["charset"], parsetree.Limit{Bytes: MaxJSON})
}

func (u *upload) readContent(part *multipart.Part) error {
	file, err := u.readDecoded(part, maxFile, fileSubject)
	if err != nil {
		return err
	}
	_, disposition, _ := mime.ParseMediaType(part.Header.Get("Content-Disposition"))
	if fileName, named := disposition["filename"]; named && fileName == "" && len(file) == 0 {
		return nil // a form in which no file was chosen
	}
	mediaType, _, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
	u.content = field.Value{Valid: true, Bytes: append([]byte{}, file...), Label: safetext.Clip(mediaType, 255)}
	return nil
}

// readDecoded returns a part's bytes in the upload's buffer, which the next part overwrites.
func (u *upload) readDecoded(part *multipart.Part, limit int64, subject string) ([]byte, error) {
	if err := checkUncompressed(part.Header.Get("Content-Encoding")); err != nil {
		return nil, err
	}
	var source io.Reader = part
	encoding := part.Header.Get("Content-Transfer-Encoding") // the parser has already decoded quoted-printable
	switch strings.ToLower(encoding) {
	case "", "binary", "8bit", "7bit":
	case "base64":
		source = base64.NewDecoder(base64.StdEncoding, part)
	default:
		return nil, problem.Bad("Content-Transfer-Encoding", "of a part is %s; use binary, base64 or quoted-printable",
			safetext.Quote(encoding))
	}
	data, err := readAtMost(u.buffer, source, limit)
	switch {
	case errors.Is(err, errTooLong):
		return nil, tooLarge(subject, limit)
	case err != nil && source != io.Reader(part):
		return nil, problem.Bad("part "+part.FormName(),
			"was cut off, or is not valid base64 although its Content-Transfer-Encoding is base64; nothing was stored")
	}
	return data, err
}
