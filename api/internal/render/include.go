package render

import (
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/domain"
)

// Children is one included collection, under its own View.
type Children struct {
	View
	records []domain.Entity
}

// related writes which children a claim has, up to a full page of each kind, and keeps them for included.
func (w *Writer) related(claim domain.Entity, all []*Children) {
	if len(all) == 0 {
		return
	}
	w.raw(`,"related":{`)
	for _, children := range all {
		of := children.Endpoint.Resource
		count, hasMore := 0, false
		w.key(children.Endpoint.LastSegment())
		w.raw(`{"data":[`)
		for child := range of.List(w.Tables, claim.Meta().ID) {
			if hasMore = count == query.MaxPageSize; hasMore {
				break
			}
			count++
			children.records = append(children.records, child)
			w.next()
			w.raw("{")
			if id := children.read(of.ID, child); id.Valid {
				w.key("id")
				w.text(id.Text)
			}
			w.key("type")
			w.text(of.Name)
			w.raw("}")
		}
		w.raw(`],"count":`)
		w.number(count)
		if hasMore {
			w.raw(`,"hasMore":true`)
		}
		w.raw("}")
	}
	w.raw("}")
}

// included writes the children. A child's link may hold its claim's id too.
func (w *Writer) included(claims *View) {
	if len(w.Children) == 0 {
		return
	}
	w.raw(`,"included":{`)
	for _, children := range w.Children {
		w.key(children.Endpoint.Resource.Name)
		w.elements(&children.View, children.records, children.showsIDs() && claims.showsIDs(), nil)
	}
	w.raw("}")
}
