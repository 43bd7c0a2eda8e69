package resource

import (
	"fmt"
	"iter"

	"github.com/cloudapi/cloudapi/domain"
)

// ErrOtherParent is a record that the path puts under the wrong parent.
var ErrOtherParent = fmt.Errorf("%w under this parent", domain.ErrNotFound)

// Location is what a path names.
type Location struct {
	// Parent is zero if the path names none.
	Parent domain.Ref
	// Record is nil for a collection.
	Record domain.Entity
	// Via is the key through which the scope reaches the last of them.
	Via domain.Key
}

// Locate follows the ids of a path. Each must exist, be reached by tables, and belong to the one before it.
func (e *Endpoint) Locate(tables domain.Tables, ids []string) (Location, error) {
	var at Location
	for i, parent := range e.Parents {
		if err := at.step(tables, parent, ids[i]); err != nil {
			return Location{}, err
		}
		at.Parent = parent.Ref(at.Record.Meta().ID)
	}
	name := ""
	if len(ids) > len(e.Parents) {
		name = ids[len(ids)-1]
	}

	var err error
	switch {
	case e.find != nil:
		at.Record, err = e.find(tables, at.Record, name)
	case e.NamesRecord:
		err = at.step(tables, e.Resource, name)
		if err == nil && e.only != nil && !e.only(at.Record) {
			err = domain.ErrNotFound
		}
	default:
		at.Record = nil
	}
	if err != nil {
		return Location{}, err
	}
	return at, nil
}

func (at *Location) step(tables domain.Tables, to *Resource, id string) error {
	record, via, err := to.In(tables).Get(id)
	if err != nil {
		return err
	}
	if at.Parent != (domain.Ref{}) && record.Meta().Parent() != at.Parent {
		return ErrOtherParent
	}
	at.Record = record
	at.Via = via
	return nil
}

// List yields the records of a collection, under the parent that Locate found.
func (e *Endpoint) List(tables domain.Tables, parent domain.Ref) iter.Seq[domain.Entity] {
	records := e.Resource.In(tables).List(parent)
	if e.only == nil {
		return records
	}
	return func(yield func(domain.Entity) bool) {
		for record := range records {
			if e.only(record) && !yield(record) {
				return
			}
		}
	}
}

// Under yields what the endpoint has for one parent: the records of a collection, or its one record.
func (e *Endpoint) Under(tables domain.Tables, parent domain.Entity) iter.Seq[domain.Entity] {
	if e.find == nil {
		return e.List(tables, e.Parents[len(e.Parents)-1].Ref(parent.Meta().ID))
	}
	return func(yield func(domain.Entity) bool) {
		if record, err := e.find(tables, parent, ""); err == nil {
			yield(record)
		}
	}
}

// ElementIDs returns the ids with which Element reads a record that was found at this endpoint, by pathIDs.
// It reports false if there is no such path, or if tables does not reach a parent in it.
func (e *Endpoint) ElementIDs(tables domain.Tables, record domain.Entity, pathIDs []string) ([]string, bool) {
	if e.Element == nil {
		return nil, false
	}
	if e.Element.find != nil {
		return pathIDs, e.Element == e
	}
	parents := e.Element.Parents
	ids := make([]string, len(parents)+1)
	ids[len(parents)] = record.Meta().ID
	for i := len(parents) - 1; i >= 0; i-- {
		ids[i] = record.Meta().Parent().ID
		if i == 0 {
			break
		}
		parent, _, err := parents[i].In(tables).Get(ids[i])
		if err != nil {
			return nil, false
		}
		record = parent
	}
	return ids, true
}
