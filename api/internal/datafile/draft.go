package datafile

import (
	"cmp"
	"iter"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// draftsAtOnce is how many pass from the goroutine that reads to the one that stores.
const draftsAtOnce = 256

// draft is an item that has been read and not yet stored. It has either a record or faults.
type draft struct {
	item     *parsetree.Node
	record   domain.Entity
	links    []field.SentLink
	faults   []parsetree.Error
	warnings []parsetree.Error
	// state has the values of the type's Declaration.State.
	state field.Input
	// isWithoutParent is set if the file says that the record has no parent, and does not only leave it out.
	isWithoutParent bool
}

// drafter makes drafts. It does not look at the store, so it can work ahead.
type drafter struct {
	catalogue *resource.Catalogue
	users     *domain.Users
	reader    parsetree.Reader
	room      field.Input
}

// draftOf reads an item of a section.
func (d *drafter) draftOf(r *resource.Resource, table *field.Table, item *parsetree.Node) draft {
	attributes, faults := d.reader.Read(item)
	if attributes == nil {
		return draft{faults: faults}
	}
	made := d.decode(r, table, attributes, domain.Ref{})
	made.item = item
	return made
}

func (d *drafter) decode(r *resource.Resource, table *field.Table, attributes *parsetree.Node, parent domain.Ref) draft {
	decoder := field.Decoder{Users: d.users}
	given, stateNode := splitState(attributes)
	d.room = decoder.AppendAttributes(d.room[:0], table, given, "", stateNode == nil)
	faults := decoder.Errors
	for _, link := range decoder.Links {
		if link.RefID != "" {
			faults = append(faults, faultOf(link, "has a refid, which is for requests; give the record an id, and name that"))
		} else if err := d.catalogue.Aim(link.Target); err != nil {
			faults = append(faults, faultOf(link, err.Error()))
		}
	}
	if len(faults) > 0 {
		for i := range faults {
			faults[i].Path = cmp.Or(faults[i].Path, "each item")
		}
		return draft{faults: faults}
	}
	record := r.New()
	record.Meta().SetParent(parent)
	d.room.Apply(record)
	var state field.Input
	if stateNode != nil {
		if state = d.readState(&decoder, r, stateNode, record); len(decoder.Errors) > 0 {
			return draft{faults: decoder.Errors}
		}
	}
	r.Anchor(record)
	return draft{item: attributes, record: record, state: state, links: decoder.Links, warnings: decoder.Warnings}
}

func faultOf(link field.SentLink, message string) parsetree.Error {
	return parsetree.Error{Line: link.Line, Path: link.Path, Message: message}
}

// place returns where a member of the item stands, or else the item.
func (d draft) place(member string) *parsetree.Node {
	attributes, _ := new(parsetree.Reader).Read(d.item) // it has been read once, with no fault
	return cmp.Or(attributes.Member(member), d.item)
}

// draftsOf reads a section on another goroutine, while the caller stores what has been read.
func (d *drafter) draftsOf(r *resource.Resource, table *field.Table, section []*parsetree.Node) iter.Seq2[int, draft] {
	return func(yield func(int, draft) bool) {
		batches := make(chan []draft, 2)
		stop := make(chan struct{})
		go func() {
			defer close(batches)
			for items := range slices.Chunk(section, draftsAtOnce) {
				batch := make([]draft, len(items))
				for i, item := range items {
					batch[i] = d.draftOf(r, table, item)
				}
				select {
				case batches <- batch:
				case <-stop:
					return
				}
			}
		}()
		defer func() {
			close(stop)
			for range batches { // until the goroutine has ended
			}
		}()
		position := 0
		for batch := range batches {
			for _, next := range batch {
				if !yield(position, next) {
					return
				}
				position++
			}
		}
	}
}
