package render

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/serving/query"
	"github.com/cloudapi/cloudapi/domain"
)

// Children is one included endpoint, with its own View.
type Children struct {
	View
	// Owner, if not nil, is the record that the children belong to, instead of the record that is being written.
	Owner domain.Entity
	Query *query.Query
	found []child
}

type child struct {
	record   domain.Entity
	parentID string
}

// related writes the ids of a record's children, up to one full page of each type, and saves the children for included.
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
	if children.Owner != nil {
		parent = children.Owner
	}
	of := children.Endpoint.Resource
	page, hasMore := children.Query.ChildPage(children.Endpoint.Under(w.Tables, parent))
	w.raw(`{"data":[`)
	for _, record := range page.Records {
		children.found = append(children.found, child{record, parent.Meta().ID})
		w.next()
		w.raw("{")
		if children.showsIDs() {
			children.Written = children.Written.With(of.ID.Index)
			w.key("id")
			w.text(record.Meta().ID)
		}
		w.key("type")
		w.text(of.Name)
		w.raw("}")
	}
	w.raw(`],"count":`)
	w.number(len(page.Records))
	if hasMore {
		w.raw(`,"hasMore":true`)
	}
	if page.Total >= 0 {
		w.raw(`,"total":`)
		w.number(page.Total)
	}
	w.raw("}")
}

// included writes the children. A child's link may hold its parent's id too.
func (w *Writer) included(parents *View) {
	if len(w.Children) == 0 {
		return
	}
	w.raw(`,"included":{`)
	var names []string // two endpoints may have one type
	for _, children := range w.Children {
		if name := children.Endpoint.Resource.Name; !slices.Contains(names, name) {
			names = append(names, name)
			w.key(name)
			w.includedOfOneType(name, parents)
		}
	}
	w.raw("}")
}

func (w *Writer) includedOfOneType(name string, parents *View) {
	written := map[string]bool{} // several claims may have one policy
	w.raw("[")
	for _, children := range w.Children {
		if children.Endpoint.Resource.Name != name {
			continue
		}
		for _, found := range children.found {
			if id := found.record.Meta().ID; !written[id] {
				written[id] = true
				w.next()
				w.raw("{")
				w.element(&children.View, children.pathIDs(found), found.record, children.showsIDs() && parents.showsIDs())
				w.raw("}")
			}
		}
	}
	w.raw("]")
}

// pathIDs returns nil unless the parent's id is the only id in the children's path.
func (c *Children) pathIDs(found child) []string {
	if len(c.Endpoint.Parents) != 1 || c.Endpoint.OwnerIndex() != 0 {
		return nil
	}
	return []string{found.parentID}
}
