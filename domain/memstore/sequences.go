package memstore

import "maps"

// NextInSequence is for domain.Tx. The counters are part of the state, so a rollback and a reset undo them too.
func (v *view) NextInSequence(name string) int {
	sequences := map[string]int{}
	maps.Copy(sequences, v.state.sequences)
	sequences[name]++
	v.state.sequences = sequences
	return sequences[name]
}
