package memstore

import (
	"maps"

	"github.com/cloudapi/cloudapi/domain"
)

// Counters is for domain.Tables. They reveal information about all records, so they require a scope with full access.
func (v *view) Counters() (domain.Counters, error) {
	if !v.scope.All {
		return domain.Counters{}, domain.ErrHidden
	}
	return domain.Counters{
		HighestClaimCount: v.state.highestClaimCount,
		Sequences:         maps.Clone(v.state.sequences),
		TransactionIDs:    v.state.transactionIDs.Scan,
	}, nil
}

// RaiseCounters is for domain.Tx.
func (v *view) RaiseCounters(to domain.Counters) error {
	if v.actor == nil || !v.scope.All {
		return domain.ErrReadOnly
	}
	s := v.state
	s.highestClaimCount = max(s.highestClaimCount, to.HighestClaimCount)
	sequences := map[string]int{}
	maps.Copy(sequences, s.sequences)
	for name, last := range to.Sequences {
		sequences[name] = max(sequences[name], last)
	}
	s.sequences = sequences
	if to.TransactionIDs == nil {
		return nil
	}
	for id := range to.TransactionIDs {
		if _, isKnown := s.transactionIDs.Set(id); !isKnown {
			s.bytes += transactionIDOverhead + int64(len(id))
		}
	}
	return nil
}
