package domain

import "iter"

// Tables gives access to the records within one Scope. The fields are typed tables for the business rules. Of returns any table.
type Tables struct {
	Policies        Policies
	Claims          Table[Claim]
	Documents       Table[Document]
	Activities      Table[Activity]
	ServiceRequests Table[ServiceRequest]
	CheckSets       Table[CheckSet]

	view *view
}

// View is the state of a Store within one Scope. A Store passes it to NewTables.
type View interface {
	Policies() Policies
	Records(kind Kind) Records
}

// view wraps a View in a single pointer, so that creating each typedTable needs no allocation.
type view struct{ View }

// NewTables returns the Tables of a View. It is for implementations of Store.
func NewTables(scoped View) Tables {
	v := &view{scoped}
	return Tables{
		Policies:        scoped.Policies(),
		Claims:          typedTable[Claim, *Claim]{v},
		Documents:       typedTable[Document, *Document]{v},
		Activities:      typedTable[Activity, *Activity]{v},
		ServiceRequests: typedTable[ServiceRequest, *ServiceRequest]{v},
		CheckSets:       typedTable[CheckSet, *CheckSet]{v},
		view:            v,
	}
}

// Of returns the records of one kind.
func (t Tables) Of(kind Kind) Records {
	if records := t.notFromView(kind); records != nil {
		return records
	}
	return t.view.Records(kind)
}

// Records holds the records of one Kind within a scope. The records that it returns are shared
// between calls: to change a record, copy it and Put the copy.
type Records interface {
	// Get returns a record, and the key that gives the scope access to it, if the scope needs a key.
	Get(id string) (Entity, Key, error)
	// List yields the records in creation order: those of one parent, or all if parent is zero.
	List(parent Ref) iter.Seq[Entity]
	// Admits returns an ErrHidden if the Kind's Audience does not allow the scope to create a record under parent.
	Admits(parent Ref) error
	// Put creates or replaces the record with this ID, and has the Actor set its audit fields. The store
	// keeps the argument, so do not change it afterwards.
	Put(record Entity) (Entity, error)
	// Delete deletes a record and all its children, including children that the scope cannot access.
	Delete(id string) error
}

// Policies holds the policies on which a scope may open a claim.
type Policies interface {
	// Get returns the verified policy with this number, or else the latest unverified one.
	Get(number string) (*Policy, error)
	Add(policy Policy) error
}

// Table is like Records, for records of one Go type.
type Table[T any] interface {
	Get(id string) (*T, Key, error)
	// List yields the records of one claim, or all if claimID is empty.
	List(claimID string) iter.Seq[*T]
	Put(record T) (*T, error)
	Delete(id string) error
}

// pointerTo is the pointer type *T, which implements Entity.
type pointerTo[T any] interface {
	*T
	typed
}

type typedTable[T any, E pointerTo[T]] struct{ view *view }

func (t typedTable[T, E]) records() Records { return t.view.Records(E(nil).kind()) }

func (t typedTable[T, E]) Get(id string) (*T, Key, error) {
	record, key, err := t.records().Get(id)
	if err != nil {
		return nil, key, err
	}
	return record.(E), key, nil
}

func (t typedTable[T, E]) List(claimID string) iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for record := range t.records().List(claimRef(claimID)) {
			if !yield(record.(E)) {
				return
			}
		}
	}
}

func (t typedTable[T, E]) Put(record T) (*T, error) {
	stored, err := t.records().Put(E(&record))
	if err != nil {
		return nil, err
	}
	return stored.(E), nil
}

func (t typedTable[T, E]) Delete(id string) error { return t.records().Delete(id) }
