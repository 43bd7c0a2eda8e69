package datafile

import (
	"cmp"
	"iter"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// draftBatchSize is the number of drafts that the parsing goroutine passes to the storing goroutine at a time.
const draftBatchSize = 256

// draft is an item that has been decoded but not yet stored. It has either a record or errors.
type draft struct {
	item     *parsetree.Node
	record   domain.Entity
	links    []field.SentLink
	errs     []parsetree.Error
	warnings []parsetree.Error
	// state has the values of the type's Declaration.State.
	state field.Input
	// isWithoutParent is set if the file says that the record has no parent, as opposed to merely omitting the parent.
	isWithoutParent bool
}

// drafter decodes items into drafts. It does not read the store, so it can run ahead of the goroutine that stores them.
type drafter struct {
	catalogue *resource.Catalogue
	users     *domain.Users
	reader    parsetree.Reader
	// decoder and buffer are reused for each item.
	decoder field.Decoder
	buffer  field.Input
}

// draftOf reads an item of a section.
func (d *drafter) draftOf(r *resource.Resource, table *field.Table, item *parsetree.Node) draft {
	attributes, errs := d.reader.Read(item)
	if attributes == nil {
		return draft{errs: errs}
	}
	made := d.decode(r, table, attributes, domain.Ref{})
	made.item = item
	return made
}

func (d *drafter) decode(r *resource.Resource, table *field.Table, attributes *parsetree.Node, parent domain.Ref) draft {
	d.decoder = field.Decoder{Users: d.users}
	decoder := &d.decoder
	given, stateNode := splitState(attributes)
	d.buffer = decoder.AppendAttributes(d.buffer[:0], table, given, "", stateNode == nil)
	errs := decoder.Errors
	for _, link := range decoder.Links {
		if link.RefID != "" {
			errs = append(errs, errorAt(link, "has a refid, which only requests can use; give the target an id, and refer to that id"))
		} else if err := d.catalogue.ResolveTarget(link.Target); err != nil {
			errs = append(errs, errorAt(link, err.Error()))
		}
	}
	if len(errs) > 0 {
		for i := range errs {
			errs[i].Path = cmp.Or(errs[i].Path, "each item")
		}
		return draft{errs: errs}
	}
	record := r.New()
	record.Meta().SetParent(parent)
	d.buffer.Apply(record)
	var state field.Input
	if stateNode != nil {
		if state = d.readState(decoder, r, stateNode, record); len(decoder.Errors) > 0 {
			return draft{errs: decoder.Errors}
		}
	}
	r.Anchor(record)
	return draft{item: attributes, record: record, state: state, links: decoder.Links, warnings: decoder.Warnings}
}

func errorAt(link field.SentLink, message string) parsetree.Error {
	return parsetree.Error{Line: link.Line, Path: link.Path, Message: message}
}

// place returns the node at which to report an error: the given member if the item has it, and otherwise the item.
func (d draft) place(member string) *parsetree.Node {
	attributes, _ := new(parsetree.Reader).Read(d.item) // the item has already been parsed once without errors
	return cmp.Or(attributes.Member(member), d.item)
}

// draftsOf decodes a section on another goroutine, while the caller stores the drafts that are ready.
func (d *drafter) draftsOf(r *resource.Resource, table *field.Table, section []*parsetree.Node) iter.Seq2[int, draft] {
	return func(yield func(int, draft) bool) {
		batches := make(chan []draft, 2)
		stored := make(chan []draft, 4) // batches to reuse; there are at most two in the channel and one in each goroutine
		stop := make(chan struct{})
		go func() {
			defer close(batches)
			for items := range slices.Chunk(section, draftBatchSize) {
				var batch []draft
				select {
				case batch = <-stored:
				default:
				}
				for _, item := range items {
					batch = append(batch, d.draftOf(r, table, item))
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
			for range batches { // wait until the goroutine has ended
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
			stored <- batch[:0]
		}
	}
}
