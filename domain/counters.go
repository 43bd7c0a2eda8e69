package domain

import (
	"errors"
	"iter"
)

// Counters is what a store remembers beside its records, so that it repeats no number and no transaction.
type Counters struct {
	// HighestClaimCount includes the numbers of claims that have been erased or renumbered.
	HighestClaimCount int
	// Sequences has the last number of each counter of Tx.NextInSequence.
	Sequences map[string]int
	// TransactionIDs yields those of the writes that have committed. It may be nil.
	TransactionIDs iter.Seq[string]
}

// Counters returns those of the snapshot. It asks the store's View, which must have a method of the same name.
func (t Tables) Counters() (Counters, error) {
	if t.view != nil {
		if counting, hasCounters := t.view.View.(interface{ Counters() (Counters, error) }); hasCounters {
			return counting.Counters()
		}
	}
	return Counters{}, errors.New("this store has no counters")
}

// RaiseCounters makes the store's counters at least these. It asks the store's View, which must have a method of the same name.
func (tx *Tx) RaiseCounters(to Counters) error {
	if tx.view != nil {
		if counting, hasCounters := tx.view.View.(interface{ RaiseCounters(to Counters) error }); hasCounters {
			return counting.RaiseCounters(to)
		}
	}
	return errors.New("this store has no counters")
}
