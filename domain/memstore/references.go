package memstore

import "github.com/cloudapi/cloudapi/domain"

// reference says that the record at a position refers to another.
type reference struct {
	target   domain.Ref
	position uint64
}

func (a reference) less(b reference) bool {
	switch {
	case a.target.ID != b.target.ID:
		return a.target.ID < b.target.ID
	case a.target.Table != b.target.Table:
		return a.target.Table < b.target.Table
	}
	return a.position < b.position
}

// refer swaps the references of the record before for those of the record after. Either may be nil.
func (s *state) refer(position uint64, before, after domain.Entity) {
	for _, target := range targetsOf(before) {
		s.references.Delete(reference{target, position})
	}
	for _, target := range targetsOf(after) {
		s.references.Set(reference{target, position})
	}
}

func targetsOf(record domain.Entity) []domain.Ref {
	if record == nil || record.Meta().Attributes == nil {
		return nil
	}
	return record.Meta().Attributes.References()
}

// referredToFromOutside reports whether erasing these records would leave a reference dangling.
func (s *state) referredToFromOutside(records []stored) bool {
	erased := map[uint64]bool{}
	for _, record := range records {
		erased[record.position] = true
	}
	dangling := false
	for _, record := range records {
		target := record.ref()
		s.references.Ascend(reference{target: target}, func(next reference) bool {
			if next.target != target {
				return false
			}
			dangling = dangling || !erased[next.position]
			return !dangling
		})
	}
	return dangling
}
