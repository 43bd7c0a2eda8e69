package memstore

import (
	"math"

	"github.com/cloudapi/cloudapi/domain"
)

// reference says that the record at a position refers to another.
type reference struct {
	target   domain.Ref
	position uint64
	// claim is the claimOf the referring record.
	claim uint64
}

// noClaim is the position of no record.
const noClaim = math.MaxUint64

func (a reference) less(b reference) bool {
	switch {
	case a.target.ID != b.target.ID:
		return a.target.ID < b.target.ID
	case a.target.Table != b.target.Table:
		return a.target.Table < b.target.Table
	}
	return a.position < b.position
}

// updateReferences replaces the references of the old record with those of the new record. Either record may be nil.
func (s *state) updateReferences(position uint64, before, after domain.Entity) {
	for _, target := range targetsOf(before) {
		s.references.Delete(reference{target: target, position: position})
	}
	targets := targetsOf(after)
	if len(targets) == 0 {
		return
	}
	claim := s.claimOf(row{position: position, entity: after})
	for _, target := range targets {
		s.references.Set(reference{target, position, claim})
	}
}

// claimOf returns the position of the claim that a record is, or belongs to at any depth, or else noClaim.
func (s *state) claimOf(record row) uint64 {
	if _, isClaim := record.entity.(*domain.Claim); isClaim {
		return record.position
	}
	parent, isChild := s.find(record.entity.Meta().Parent())
	if !isChild {
		return noClaim
	}
	return s.claimOf(parent.row)
}

// pointsTo reports whether a reference points to this record, which has the target's id. A claim's records cannot refer to
// a child of another claim. Such a reference points to their own claim's insured, whose id a stored contact may also have.
func (s *state) pointsTo(from reference, record stored) bool {
	if from.claim == noClaim || record.kind.Table == domain.ClaimTable {
		return true
	}
	claim := s.claimOf(record.row)
	return claim == noClaim || claim == from.claim
}

func targetsOf(record domain.Entity) []domain.Ref {
	if record == nil || record.Meta().Attributes == nil {
		return nil
	}
	return record.Meta().Attributes.References()
}

// referredToFromOutside reports whether deleting these records would leave a reference dangling.
func (s *state) referredToFromOutside(records []stored) bool {
	deleted := map[uint64]bool{}
	for _, record := range records {
		deleted[record.position] = true
	}
	dangling := false
	for _, record := range records {
		target := record.ref()
		s.references.Ascend(reference{target: target}, func(next reference) bool {
			if next.target != target {
				return false
			}
			dangling = dangling || !deleted[next.position] && s.pointsTo(next, record)
			return !dangling
		})
	}
	return dangling
}
