package memstore

import (
	"slices"

	"github.com/cloudapi/cloudapi/domain"
)

// byClaim is the index of a claim's children.
const byClaim domain.Index = "claim"

// reindex keeps the indexes true after one row has changed. A record has its own keys and its claim's;
// a claim has those of its policy, its assigned user, and the vendors of its service requests.
func (s *state) reindex(of kind, before, after row) {
	changed := after
	if after.entity == nil {
		changed = before
	}
	if of == claims {
		keysBefore := s.claimKeys(before.entity)
		if after.entity == nil {
			keysBefore = append(keysBefore, s.vendorKeys(changed.id)...)
		}
		s.rekeyClaim(changed, keysBefore, s.claimKeys(after.entity))
		return
	}

	s.tables[of].rekey(changed.position, ownKeys(before.entity), ownKeys(after.entity))
	claim, onClaim := s.tables[claims].get(changed.entity.Meta().ClaimID)
	if !onClaim {
		return
	}
	if before.entity == nil {
		s.tables[of].rekey(changed.position, nil, s.childKeys(of, claim))
	} else if after.entity == nil {
		s.tables[of].rekey(changed.position, s.childKeys(of, claim), nil)
	}
	if request, ok := after.entity.(*domain.ServiceRequest); ok && !s.tables[claims].has(vendorKey(request), claim.position) {
		s.rekeyClaim(claim, nil, []domain.Key{vendorKey(request)})
	}
	if request, ok := before.entity.(*domain.ServiceRequest); ok && !s.hasRequestOn(claim.id, vendorKey(request)) {
		s.rekeyClaim(claim, []domain.Key{vendorKey(request)}, nil)
	}
}

// rekeyClaim changes some of the keys of a claim, and of all that follows it.
func (s *state) rekeyClaim(claim row, before, after []domain.Key) {
	s.tables[claims].rekey(claim.position, before, after)
	for of := documents; of < kinds; of++ {
		before, after := inherited(of, before), inherited(of, after)
		if slices.Equal(before, after) {
			continue
		}
		for _, child := range slices.Collect(s.tables[of].ofClaim(claim.id)) {
			s.tables[of].rekey(child.position, before, after)
		}
	}
}

// claimKeys returns a claim's keys but for its vendors'.
func (s *state) claimKeys(entity domain.Entity) []domain.Key {
	claim, ok := entity.(*domain.Claim)
	if !ok {
		return nil
	}
	policy, _ := s.policy(claim.PolicyNumber)
	keys := policy.Keys()
	if claim.AssignedUser != nil {
		keys = append(keys, domain.Key{Index: domain.ByAssignedUser, Value: claim.AssignedUser.Username})
	}
	return keys
}

func (s *state) vendorKeys(claimID string) []domain.Key {
	var keys []domain.Key
	for request := range s.tables[serviceRequests].ofClaim(claimID) {
		keys = append(keys, vendorKey(request.entity.(*domain.ServiceRequest)))
	}
	return keys
}

// childKeys returns the keys that a record of one kind has from its claim.
func (s *state) childKeys(of kind, claim row) []domain.Key {
	if of == serviceRequests {
		return s.claimKeys(claim.entity)
	}
	return append(s.claimKeys(claim.entity), s.vendorKeys(claim.id)...)
}

func (s *state) hasRequestOn(claimID string, vendor domain.Key) bool {
	for request := range s.tables[serviceRequests].withAny([]domain.Key{vendor}) {
		if request.entity.Meta().ClaimID == claimID {
			return true
		}
	}
	return false
}

// inherited returns those of a claim's keys that its records of one kind have too.
func inherited(of kind, claimKeys []domain.Key) []domain.Key {
	if of != serviceRequests {
		return claimKeys
	}
	// A vendor does not see another vendor's request.
	return slices.DeleteFunc(slices.Clone(claimKeys), func(key domain.Key) bool { return key.Index == domain.ByVendor })
}

// ownKeys returns the keys that a record has apart from its claim's.
func ownKeys(entity domain.Entity) []domain.Key {
	if entity == nil {
		return nil
	}
	keys := []domain.Key{{Index: byClaim, Value: entity.Meta().ClaimID}}
	switch record := entity.(type) {
	case *domain.ServiceRequest:
		keys = append(keys, vendorKey(record))
	case *domain.Activity:
		if record.AssignedUser != nil {
			keys = append(keys, domain.Key{Index: domain.ByActivityOwner, Value: record.AssignedUser.Username})
		}
	}
	return keys
}

func vendorKey(request *domain.ServiceRequest) domain.Key {
	return domain.Key{Index: domain.ByVendor, Value: request.Specialist.ID}
}
