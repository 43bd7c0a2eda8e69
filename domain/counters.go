package domain

import (
	"errors"
	"iter"
)

// Counters is the state that a store keeps in addition to its records, so that it never reuses a number or repeats a transaction.
type Counters struct {
	// HighestClaimCount includes the numbers of claims that have been deleted or renumbered.
	HighestClaimCount int
	// Sequences has the last number of each counter of Tx.NextInSequence.
	Sequences map[string]int
	// TransactionIDs yields the IDs of the writes that have committed. It may be nil.
	TransactionIDs iter.Seq[string]
}

// Counters returns the counters of the snapshot. The store's View must have a method of the same name.
func (t Tables) Counters() (Counters, error) {
	if t.view != nil {
		if counting, hasCounters := t.view.View.(interface{ Counters() (Counters, error) }); hasCounters {
			return counting.Counters()
		}
	}
	return Counters{}, errors.New("this store has no counters")
}

// RaiseCounters raises the store's counters to at least these values. The store's View must have a method of the same name.
func (tx *Tx) RaiseCounters(to Counters) error {
	if tx.view != nil {
		if counting, hasCounters := tx.view.View.(interface{ RaiseCounters(to Counters) error }); hasCounters {
			return counting.RaiseCounters(to)
		}
	}
	return errors.New("this store has no counters")
}
