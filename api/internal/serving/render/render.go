// Package render writes response bodies. A record can be written only through a View, so no attribute
// is returned unless the caller's roles may view it.
package render

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/query"
	"github.com/cloudapi/cloudapi/domain"
)

// Linker decides which methods a link lists, and which fields of its target a reference may show.
type Linker interface {
	Allows(endpoint *resource.Endpoint, operation *resource.Operation, ids []string) bool
	CanView(f *resource.TypeField) bool
}

// Writer builds one response body.
type Writer struct {
	Out       []byte
	Catalogue *resource.Catalogue
	// Tables has the records that the caller can access.
	Tables domain.Tables
	Linker Linker
	// Children are the endpoints to include.
	Children []*Children

	// record is the record whose field is being read, and of is its type.
	of     *resource.Resource
	record domain.Entity
}

func (w *Writer) raw(text string)  { w.Out = append(w.Out, text...) }
func (w *Writer) text(text string) { w.Out = field.AppendString(w.Out, text) }
func (w *Writer) number(n int)     { w.Out = strconv.AppendInt(w.Out, int64(n), 10) }

// next writes the comma that comes before every item but the first.
func (w *Writer) next() {
	if last := w.Out[len(w.Out)-1]; last != '{' && last != '[' {
		w.raw(",")
	}
}

func (w *Writer) key(name string) {
	w.next()
	w.text(name)
	w.raw(":")
}

// Element writes the response for one record, which the caller requested or created at the path with these ids.
func (w *Writer) Element(view *View, ids []string, record domain.Entity) {
	w.raw(`{"data":{`)
	w.element(view, ids, record, true)
	w.related(record)
	w.raw("}")
	w.included(view)
	w.raw("}")
}

// Collection writes a page of the collection that has these ids in its path.
func (w *Writer) Collection(view *View, ids []string, page query.Page) {
	w.raw(`{"count":`)
	w.number(len(page.Records))
	w.raw(`,"data":[`)
	for _, record := range page.Records {
		w.next()
		w.raw("{")
		w.element(view, ids, record, view.showsIDs())
		w.related(record)
		w.raw("}")
	}
	w.raw("]")
	w.included(view)
	w.raw(`,"links":{`)
	href := view.Endpoint.Href(ids)
	for _, link := range page.Links {
		w.key(link.Name)
		w.link(href+link.Query, view.Endpoint, ids, nil)
	}
	w.raw("}")
	if page.Total >= 0 {
		w.raw(`,"total":`)
		w.number(page.Total)
	}
	w.raw("}")
}

// Content writes a document's file, which is stored in the field contents.
func (w *Writer) Content(view *View, ids []string, document domain.Entity) {
	of := view.Endpoint.Resource
	w.raw(`{"data":{"attributes":{`)
	contents := *of.File
	contents.Flags &^= field.WriteOnly // WriteOnly keeps the file out of every other response
	if file := w.read(view, &contents, document); file.Valid {
		mimeType := w.read(view, of.Field("mimeType"), document)
		w.key(of.File.Name)
		w.Out = of.File.Type.Append(w.Out, file)
		w.key("responseMimeType")
		w.text(cmp.Or(mimeType.Text, file.Label, "application/octet-stream"))
	}
	w.raw(`},"checksum":`)
	w.text(document.Meta().Checksum)
	w.raw(`,"links":{"self":`)
	w.link(view.Endpoint.Href(ids), view.Endpoint, ids, document)
	w.raw("}}}")
}

// element writes a record's attributes, checksum and links, without the braces around them.
func (w *Writer) element(view *View, pathIDs []string, record domain.Entity, linked bool) {
	w.raw(`"attributes":{`)
	meta := record.Meta()
	for _, f := range view.Endpoint.Resource.Fields {
		if f.Unset(meta) {
			continue
		}
		if value := w.read(view, f, record); value.Valid {
			w.next()
			w.raw(f.Key)
			w.Out = f.AppendJSON(w.Out, value)
		}
	}
	w.raw("}")
	if view.NamedOnly {
		return
	}
	if meta.Checksum != "" {
		w.raw(`,"checksum":`)
		w.text(meta.Checksum)
	}
	w.raw(`,"links":{`)
	if ids, readable := view.Endpoint.ElementIDs(w.Tables, record, pathIDs); linked && readable {
		element := view.Endpoint.Element
		w.raw(`"self":`)
		w.link(element.Href(ids), element, ids, record)
	}
	w.raw("}")
}

// link writes the link to a record, or to a collection if record is nil.
func (w *Writer) link(href string, endpoint *resource.Endpoint, ids []string, record domain.Entity) {
	w.raw(`{"href":`)
	w.text(href)
	w.raw(`,"methods":[`)
	for _, operation := range endpoint.Operations {
		if operation.Kind != resource.Read && resource.IsInsured(record) {
			continue
		}
		if w.Linker.Allows(endpoint, operation, ids) {
			w.next()
			w.text(strings.ToLower(operation.Method))
		}
	}
	w.raw("]}")
}
