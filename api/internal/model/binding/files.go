package binding

import (
	"cmp"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// fileOf returns the field in which a type stores an uploaded file. base may be nil.
func fileOf(base *resource.Resource) *field.Field {
	if base != nil && base.File != nil {
		return base.File
	}
	stored := &field.Field{Name: "*contents", Type: field.Base64{}} // no attribute can have this name
	return &field.Field{
		Name: "contents",
		Type: stored.Type,
		Get:  func(record domain.Entity) field.Value { return field.ValuesOf(record).Get(stored.Name) },
		Set:  func(record domain.Entity, file field.Value) { field.SetValue(record, stored, file) },
	}
}

// readFromFile makes a field of a download show the owner's file.
func readFromFile(f *field.Field, base *resource.Resource) {
	file := fileOf(base)
	switch f.Name {
	case "contents":
		f.Type = field.Base64{}
		f.Get = file.Get
	case "responseMimeType":
		f.Type = field.String{}
		f.Get = func(record domain.Entity) field.Value {
			uploaded := file.Get(record)
			if !uploaded.Valid {
				return field.Value{}
			}
			return field.TextValue(cmp.Or(mimeTypeOf(record), uploaded.Label, "application/octet-stream"))
		}
	default:
		f.Get = nothing
	}
}

func mimeTypeOf(record domain.Entity) string {
	if document, isDocument := record.(*domain.Document); isDocument {
		return document.MimeType
	}
	return field.ValuesOf(record).Get("mimeType").Text
}
