// Package render writes the envelopes of answers straight into a buffer. A record can only be written
// through a View, so no attribute gets out without the caller's allowlist.
package render

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
)

// View is how one caller sees the records of one endpoint. The zero View shows nothing.
type View struct {
	Endpoint *resource.Endpoint
	Viewable role.FieldSet
	// Masked fields show their last four digits.
	Masked role.FieldSet
	// Unwanted fields were not asked for, and Bare drops the checksum and links as well.
	Unwanted role.FieldSet
	Bare     bool

	// Written gathers the fields that have been written.
	Written role.FieldSet
}

// Writer builds one answer.
type Writer struct {
	Out []byte
	// May reports whether the caller may use an operation, for a link's methods.
	May func(endpoint *resource.Endpoint, operation *resource.Operation, ids []string) bool
	// Children are the collections to include, which Tables has.
	Children []*Children
	Tables   domain.Tables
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
	w.Out = append(append(append(w.Out, '"'), name...), '"', ':')
}

// Element writes the answer for one record, which the caller named or made.
func (w *Writer) Element(view *View, record domain.Entity) {
	w.raw(`{"data":`)
	w.element(view, record, true, w.Children)
	w.included(view)
	w.raw("}")
}

// Collection writes a page of the collection that has these ids in its path.
func (w *Writer) Collection(view *View, ids []string, page query.Page) {
	w.raw(`{"count":`)
	w.number(len(page.Records))
	w.raw(`,"data":`)
	w.elements(view, page.Records, view.showsIDs(), w.Children)
	w.included(view)
	w.raw(`,"links":{`)
	href := view.Endpoint.Href(ids)
	for _, link := range page.Links {
		w.key(link.Name)
		w.link(href+link.Query, view.Endpoint, ids)
	}
	w.raw("}")
	if page.Total >= 0 {
		w.raw(`,"total":`)
		w.number(page.Total)
	}
	w.raw("}")
}

// Content writes a document's file, which is its field contents.
func (w *Writer) Content(view *View, ids []string, document domain.Entity) {
	of := view.Endpoint.Resource
	w.raw(`{"data":{"attributes":{`)
	if file := view.read(of.File, document); file.Valid {
		w.key(of.File.Name)
		w.Out = of.File.Type.Append(w.Out, file)
		w.key("responseMimeType")
		w.text(cmp.Or(view.read(of.Field("mimeType"), document).Text, file.Label, "application/octet-stream"))
	}
	w.raw(`},"checksum":`)
	w.text(document.Meta().Checksum)
	w.raw(`,"links":{"self":`)
	w.link(view.Endpoint.Href(ids), view.Endpoint, ids)
	w.raw("}}}")
}

// read is the one place where a value leaves a record for an answer.
func (v *View) read(f *field.Field, record domain.Entity) field.Value {
	if !(v.Viewable &^ v.Unwanted).Has(f.Index) {
		return field.Value{}
	}
	value := f.Get(record)
	if value.Valid {
		v.Written = v.Written.With(f.Index)
	}
	if v.Masked.Has(f.Index) {
		value.Text = mask(value.Text)
	}
	return value
}

// mask hides all but the last four digits, and the dashes.
func mask(text string) string {
	runes, shown := []rune(text), 0
	for i := len(runes) - 1; i >= 0; i-- {
		if unicode.IsDigit(runes[i]) && shown < 4 {
			shown++
		} else if runes[i] != '-' {
			runes[i] = '*'
		}
	}
	return string(runes)
}

// showsIDs reports whether the records in a list may have links, which hold their ids.
func (v *View) showsIDs() bool { return v.Viewable.Has(v.Endpoint.Resource.ID.Index) }

func (w *Writer) elements(view *View, records []domain.Entity, linked bool, children []*Children) {
	w.raw("[")
	for _, record := range records {
		w.next()
		w.element(view, record, linked, children)
	}
	w.raw("]")
}

func (w *Writer) element(view *View, record domain.Entity, linked bool, children []*Children) {
	w.raw(`{"attributes":{`)
	for _, f := range view.Endpoint.Resource.Fields {
		if f.Is(field.WriteOnly) {
			continue
		}
		if value := view.read(f, record); value.Valid {
			w.key(f.Name)
			w.Out = f.Type.Append(w.Out, value)
		}
	}
	w.raw("}")
	if !view.Bare {
		w.key("checksum")
		w.text(record.Meta().Checksum)
		w.raw(`,"links":{`)
		if linked {
			element, ids := view.Endpoint.Element, ElementIDs(view.Endpoint, record)
			w.key("self")
			w.link(element.Href(ids), element, ids)
		}
		w.raw("}")
	}
	w.related(record, children)
	w.raw("}")
}

// ElementIDs returns the ids in the path at which a record from this endpoint is read.
func ElementIDs(endpoint *resource.Endpoint, record domain.Entity) []string {
	meta := record.Meta()
	if endpoint.Element.UnderClaim {
		return []string{meta.ClaimID, meta.ID}
	}
	return []string{meta.ID}
}

func (w *Writer) link(href string, endpoint *resource.Endpoint, ids []string) {
	w.raw(`{"href":`)
	w.text(href)
	w.raw(`,"methods":[`)
	for _, operation := range endpoint.Operations {
		if w.May(endpoint, operation, ids) {
			w.next()
			w.text(strings.ToLower(operation.Method))
		}
	}
	w.raw("]}")
}
