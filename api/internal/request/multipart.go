package request

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/internal/hint"
	"github.com/cloudapi/cloudapi/internal/tree"
)

// maxMultipart leaves room for the boundaries and the parts' headers.
const maxMultipart = maxFile + MaxJSON + 64<<10

// readMultipart reads the parts metadata and content, in either order and with or without file names.
// It streams: nothing goes to a temporary file.
func (b *bodyReader) readMultipart(r *http.Request, boundary string) error {
	if r.ContentLength > maxMultipart {
		return tooLarge("The upload is past 1 MiB of metadata, or its file", maxFile)
	}
	var (
		parts   = multipart.NewReader(http.MaxBytesReader(nil, r.Body, maxMultipart), boundary)
		seen    = map[string]bool{}
		content field.Value
	)
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is an upload that was cut off
			break
		} else if err != nil {
			return problem.Bad("", "is not complete multipart/form-data with the boundary that Content-Type names; nothing was stored")
		}
		switch name := part.FormName(); {
		case seen[name]:
			return problem.Bad("part "+name, "is repeated; send it once")
		case name == "metadata":
			seen[name], err = true, b.readMetadata(part)
		case name == "content":
			seen[name] = true
			content, err = readContent(part)
		case !b.SkipUnknown:
			return problem.Bad("part "+hint.Quote(name), "is not known; the parts are metadata and content")
		case len(b.Skipped) < tree.MaxFaults:
			b.Skipped = append(b.Skipped, "part "+hint.Quote(name))
		}
		if err != nil {
			return err
		}
	}

	switch {
	case !seen["metadata"] && (b.kind == resource.Create || !content.Valid):
		return problem.Bad("part metadata", "is required, and must hold %s", envelopeShape)
	case content.Valid && b.body.Input.Sent().Has(b.file.Index):
		return problem.Bad(AttributesPath+"."+b.file.Name, "and the part content both give the file; send one")
	case content.Valid:
		b.body.Input = append(b.body.Input, field.Attribute{Field: b.file, Value: content})
	}
	return nil
}

func (b *bodyReader) readMetadata(part *multipart.Part) error {
	data, err := readAtMost(part, MaxJSON)
	if errors.Is(err, errTooLong) {
		return tooLarge("The part metadata", MaxJSON)
	} else if err != nil {
		return err
	}
	_, parameters, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
	return b.decode(data, parameters["charset"], tree.Limit{Bytes: MaxJSON})
}

func readContent(part *multipart.Part) (field.Value, error) {
	file, err := readAtMost(part, maxFile)
	if errors.Is(err, errTooLong) {
		err = tooLarge(fileSubject, maxFile)
	}
	mediaType, _, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
	return field.Value{Valid: true, Bytes: file, Label: hint.Clip(mediaType, 255)}, err
}
