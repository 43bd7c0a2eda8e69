package resource

import (
	"fmt"
	"slices"

	"github.com/cloudapi/cloudapi/domain"
)

// ErrOtherParent is the error for a path that puts a record under the wrong parent.
var ErrOtherParent = fmt.Errorf("%w under this parent", domain.ErrNotFound)

// Location contains the records that a path identifies.
type Location struct {
	// Parent is zero, and Owner is nil, if the path has no parent.
	Parent domain.Ref
	Owner  domain.Entity
	// Record is nil for a collection.
	Record domain.Entity
	// Via is the key that gives the scope access to the last record in the path that has an id.
	Via domain.Key
	// Implied has the singletons in the path that have not been stored yet, outermost first.
	Implied []Implied
}

// Locate looks up the ids in a path. Each record must exist, be accessible through tables, and belong to the record before it.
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
	case !to.Admits(at.Record):
		return domain.ErrNotFound
	}
	return nil
}

// IsRoot reports whether a table holds claims, accounts or policies. Those records have no parent.
func IsRoot(table string) bool {
	return table == domain.ClaimTable || table == domain.AccountTable || table == domain.PolicyTable
}

// belongsTo reports whether owner is the record's parent, or the root above that parent. For example, a note on an activity
// also belongs to the claim.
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

// ElementIDs returns the path ids that Element needs to read a record that was found at this endpoint. pathIDs are this
// endpoint's ids, if they are known. The result is false if there is no such path, or if a parent in it is not accessible
// through tables.
func (e *Endpoint) ElementIDs(tables domain.Tables, record domain.Entity, pathIDs []string) ([]string, bool) {
	switch {
	case e.Element == nil:
		return nil, false
	case !e.SharesPathWithElement || len(pathIDs) != e.IDCount:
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
