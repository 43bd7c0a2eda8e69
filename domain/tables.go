package domain

import "iter"

// Tables is the state as one Scope sees it. Of gives any table; the fields give the rules their Go types.
type Tables struct {
	Policies        Policies
	Claims          Table[Claim]
	Documents       Table[Document]
	Activities      Table[Activity]
	ServiceRequests Table[ServiceRequest]
	CheckSets       Table[CheckSet]

	view *view
}

// View is what a Store gives to NewTables: its state within one Scope.
type View interface {
	Policies() Policies
	Records(kind Kind) Records
}

// view makes a View one pointer, so that wrapping it for each table allocates nothing.
type view struct{ View }

// NewTables is for implementations of Store.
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
// between calls: change a copy, and Put that.
type Records interface {
	// Get also returns the key through which the scope reaches the record, if it needs one.
	Get(id string) (Entity, Key, error)
	// List yields the records in creation order: those of one parent, or all if parent is zero.
	List(parent Ref) iter.Seq[Entity]
	// Admits returns an ErrHidden if the Kind's Audience rules the scope out of creating a record under parent.
	Admits(parent Ref) error
	// Put creates or replaces the record with this ID, and has the Actor stamp it. It keeps its argument.
	Put(record Entity) (Entity, error)
	// Delete erases a record with all its children, whether the scope reaches those or not.
	Delete(id string) error
}

// Policies holds the policies on which a scope may open a claim.
type Policies interface {
	// Get returns the verified policy with this number, or else the latest unverified one.
	Get(number string) (*Policy, error)
	Add(policy Policy) error
}

// Table is the Records of one Go type.
type Table[T any] interface {
	Get(id string) (*T, Key, error)
	// List yields the records of one claim, or all if claimID is empty.
	List(claimID string) iter.Seq[*T]
	Put(record T) (*T, error)
	Delete(id string) error
}

// pointerTo is the Entity of the record type T.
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
