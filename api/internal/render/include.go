package render

import (
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/domain"
)

// Children is one included endpoint, under its own View.
type Children struct {
	View
	found []child
}

type child struct {
	record   domain.Entity
	parentID string
}

// related writes which children a record has, up to a full page of each kind, and keeps them for included.
func (w *Writer) related(parent domain.Entity) {
	if len(w.Children) == 0 {
		return
	}
	w.raw(`,"related":{`)
	for _, children := range w.Children {
		w.key(children.Endpoint.LastSegment())
		w.relatedOfOneKind(parent, children)
	}
	w.raw("}")
}

func (w *Writer) relatedOfOneKind(parent domain.Entity, children *Children) {
	of := children.Endpoint.Resource
	count := 0
	hasMore := false
	w.raw(`{"data":[`)
	for record := range children.Endpoint.Under(w.Tables, parent) {
		if count == query.MaxPageSize {
			hasMore = true
			break
		}
		count++
		children.found = append(children.found, child{record, parent.Meta().ID})
		w.next()
		w.raw("{")
		if id := w.read(&children.View, of.ID, record); id.Valid {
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

// included writes the children. A child's link may hold its parent's id too.
func (w *Writer) included(parents *View) {
	if len(w.Children) == 0 {
		return
	}
	w.raw(`,"included":{`)
	for _, children := range w.Children {
		w.key(children.Endpoint.Resource.Name)
		w.includedOfOneKind(children, children.showsIDs() && parents.showsIDs())
	}
	w.raw("}")
}

func (w *Writer) includedOfOneKind(children *Children, linked bool) {
	written := map[string]bool{} // several claims may have one policy
	w.raw("[")
	for _, found := range children.found {
		id := found.record.Meta().ID
		if written[id] {
			continue
		}
		written[id] = true
		w.next()
		w.raw("{")
		w.element(&children.View, []string{found.parentID}, found.record, linked)
		w.raw("}")
	}
	w.raw("]")
}
