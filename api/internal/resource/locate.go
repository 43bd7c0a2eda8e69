package resource

import (
	"fmt"
	"slices"

	"github.com/cloudapi/cloudapi/domain"
)

// ErrOtherParent is a record that the path puts under the wrong parent.
var ErrOtherParent = fmt.Errorf("%w under this parent", domain.ErrNotFound)

// Location is what a path names.
type Location struct {
	// Parent is zero, and Owner nil, if the path names none.
	Parent domain.Ref
	Owner  domain.Entity
	// Record is nil for a collection.
	Record domain.Entity
	// Via is the key through which the scope reaches the last of them that has an id.
	Via domain.Key
	// Implied has the singletons in the path that nothing has stored yet, outermost first.
	Implied []Implied
}

// Locate follows the ids of a path. Each must exist, be reached by tables, and belong to the one before it.
func (e *Endpoint) Locate(tables domain.Tables, ids []string) (Location, error) {
	var at Location
	for _, step := range e.Parents {
		id := ""
		if step.Find == nil {
			id = ids[0]
			ids = ids[1:]
		}
		if err := at.step(tables, step, id); err != nil {
			return Location{}, err
		}
		at.Parent = step.Resource.Ref(at.Record.Meta().ID)
		at.Owner = at.Record
		at.Record = nil
	}
	if !e.NamesRecord {
		return at, nil
	}
	id := ""
	if len(ids) > 0 {
		id = ids[0]
	}
	if err := at.step(tables, Step{e.Resource, e.Find, e.Only}, id); err != nil {
		return Location{}, err
	}
	return at, nil
}

func (at *Location) step(tables domain.Tables, to Step, id string) (err error) {
	if to.Find != nil {
		at.Record, err = to.Find(tables, at.Owner, id)
		if empty, isEmpty := at.Record.(*domain.Record); isEmpty && empty.Version == 0 {
			at.Implied = append(at.Implied, Implied{to.Resource, empty})
		}
		return err
	}
	at.Record, at.Via, err = to.Resource.In(tables).Get(id)
	switch {
	case err != nil:
		return err
	case at.Owner != nil && !belongsTo(tables, at.Record, at.Parent):
		return ErrOtherParent
	case to.Only != nil && !to.Only(at.Record):
		return domain.ErrNotFound
	}
	return nil
}

// IsRoot reports whether a table is that of claims, accounts or policies, whose records have no parent.
func IsRoot(table string) bool {
	return table == domain.ClaimTable || table == domain.AccountTable || table == domain.PolicyTable
}

// belongsTo is true of a record's parent; and of the root above that, as a note on an activity is the claim's too.
func belongsTo(tables domain.Tables, record domain.Entity, owner domain.Ref) bool {
	parent := listedUnder(record)
	if parent == owner {
		return true
	}
	if parent == (domain.Ref{}) || !IsRoot(owner.Table) {
		return false
	}
	between, _, err := tables.Of(domain.Kind{Table: parent.Table}).Get(parent.ID)
	return err == nil && listedUnder(between) == owner
}

func listedUnder(record domain.Entity) domain.Ref {
	if policy, isPolicy := record.(*domain.Policy); isPolicy && policy.AccountID != "" {
		return domain.Ref{Table: domain.AccountTable, ID: policy.AccountID}
	}
	return record.Meta().Parent()
}

// ElementIDs returns the ids with which Element reads a record that was found at this endpoint. pathIDs are
// this endpoint's, if they are known. It reports false if there is no such path, or if tables does not reach a parent in it.
func (e *Endpoint) ElementIDs(tables domain.Tables, record domain.Entity, pathIDs []string) ([]string, bool) {
	switch {
	case e.Element == nil:
		return nil, false
	case !e.OnBranch || len(pathIDs) != e.IDCount:
		return e.Element.idsFromParents(tables, record)
	case e.NamesRecord:
		return pathIDs, true
	}
	return append(slices.Clip(pathIDs), record.Meta().ID), true
}

func (e *Endpoint) idsFromParents(tables domain.Tables, record domain.Entity) ([]string, bool) {
	var ids []string
	if e.Find == nil {
		ids = append(ids, record.Meta().ID)
	}
	for i, step := range slices.Backward(e.Parents) {
		parent := record.Meta().Parent()
		if parent.Table != step.Resource.Kind.Table {
			return nil, false
		}
		if step.Find == nil {
			ids = append(ids, parent.ID)
		}
		if i == 0 {
			break
		}
		var err error
		if record, _, err = step.Resource.In(tables).Get(parent.ID); err != nil {
			return nil, false
		}
	}
	slices.Reverse(ids)
	return ids, len(ids) == e.IDCount
}
