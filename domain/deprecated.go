package domain

import (
	"errors"
	"fmt"
	"iter"
	"slices"
)

// CreateServiceRequest stores a new service request.
//
// Deprecated: it applies no business rule. Set the record's ID and Progress, and call Put.
func (tx *Tx) CreateServiceRequest(request ServiceRequest) (*ServiceRequest, error) {
	request.ID = NewID()
	request.Progress = ProgressRequested
	return tx.ServiceRequests.Put(request)
}

// The rest of this file supports a Store that sets or replaces the fields of Tables itself, instead of only calling NewTables.

// notFromView returns nil if the records of this kind come from the View.
func (t Tables) notFromView(kind Kind) Records {
	switch kind.Table {
	case ClaimTable:
		return asRecords(t.Claims, t.view)
	case documentTable:
		return asRecords(t.Documents, t.view)
	case activityTable:
		return asRecords(t.Activities, t.view)
	case serviceRequestTable:
		return asRecords(t.ServiceRequests, t.view)
	case checkSetTable:
		return asRecords(t.CheckSets, t.view)
	}
	if t.view == nil {
		return absentTable(kind.Table)
	}
	return nil
}

func asRecords[T any, E pointerTo[T]](table Table[T], from *view) Records {
	if own, isOwn := table.(typedTable[T, E]); isOwn && own.view == from {
		return nil
	}
	return untypedTable[T, E]{table}
}

type untypedTable[T any, E pointerTo[T]] struct{ Table[T] }

func (untypedTable[T, E]) Admits(Ref) error { return nil }

func (t untypedTable[T, E]) Get(id string) (Entity, Key, error) {
	record, key, err := t.Table.Get(id)
	if err != nil {
		return nil, key, err
	}
	return E(record), key, nil
}

func (t untypedTable[T, E]) List(parent Ref) iter.Seq[Entity] {
	return func(yield func(Entity) bool) {
		for record := range t.Table.List(parent.ID) {
			if !yield(E(record)) {
				return
			}
		}
	}
}

func (t untypedTable[T, E]) Put(record Entity) (Entity, error) {
	stored, err := t.Table.Put(*record.(E))
	if err != nil {
		return nil, err
	}
	return E(stored), nil
}

// absentTable is empty, and cannot be written.
type absentTable string

func (absentTable) Get(string) (Entity, Key, error) { return nil, Key{}, ErrNotFound }
func (absentTable) List(Ref) iter.Seq[Entity]       { return slices.Values([]Entity(nil)) }
func (absentTable) Admits(Ref) error                { return nil }
func (absentTable) Delete(string) error             { return ErrNotFound }

func (t absentTable) Put(Entity) (Entity, error) {
	return nil, fmt.Errorf("the store has no table %s; create its Tables with domain.NewTables", string(t))
}

// deleteRemainingChildren is for a store whose Delete does not delete the children of a claim.
func (tx *Tx) deleteRemainingChildren(claimID string) error {
	return errors.Join(
		deleteOfClaim(tx.unscoped.Documents, claimID),
		deleteOfClaim(tx.unscoped.Activities, claimID),
		deleteOfClaim(tx.unscoped.ServiceRequests, claimID),
	)
}

func deleteOfClaim[T any, E pointerTo[T]](table Table[T], claimID string) error {
	for _, record := range slices.Collect(table.List(claimID)) {
		if err := table.Delete(E(record).Meta().ID); err != nil {
			return err
		}
	}
	return nil
}
