package memstore

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/btree"

	"github.com/cloudapi/cloudapi/domain"
)

// What a record costs beyond its text, with its index entries. They are estimates for the storage limit.
const (
	recordOverhead        = 700
	transactionIDOverhead = 48
)

// kind names one of the tables.
type kind int

const (
	claims kind = iota
	documents
	activities
	serviceRequests
	checkSets
	kinds
)

// byClaim is the index of a claim's children.
const byClaim domain.Index = "claim"

// state is everything that is stored. Once it is published, nothing in it changes.
type state struct {
	policies          *btree.BTreeG[*domain.Policy]
	tables            [kinds]table
	transactionIDs    *btree.BTreeG[string]
	lastPosition      uint64
	highestClaimCount int
	bytes             int64
}

func newState() *state {
	s := &state{
		policies:       newTree(func(a, b *domain.Policy) bool { return a.Number < b.Number }),
		transactionIDs: newTree(func(a, b string) bool { return a < b }),
	}
	for i := range s.tables {
		s.tables[i] = newTable()
	}
	return s
}

func (s *state) copy() *state {
	copied := *s
	copied.policies, copied.transactionIDs = s.policies.Copy(), s.transactionIDs.Copy()
	for i := range s.tables {
		copied.tables[i] = s.tables[i].copy()
	}
	return &copied
}

func (s *state) policy(number string) (*domain.Policy, bool) {
	return s.policies.Get(&domain.Policy{Number: number})
}

// replace swaps the row before for after, either of which may be empty, and keeps the indexes true.
func (s *state) replace(of kind, before, after row) {
	changed := after
	if after.entity == nil {
		changed = before
	}
	claimID := changed.entity.Meta().ClaimID
	if of == claims {
		claimID = changed.id
	}
	table := &s.tables[of]

	keysBefore := s.claimKeys(claimID)
	table.rekey(changed.position, ownKeys(before.entity), ownKeys(after.entity))
	if after.entity == nil {
		table.rekey(changed.position, inherited(of, keysBefore), nil)
		table.remove(before)
	} else {
		table.put(after)
		if before.entity == nil {
			table.rekey(changed.position, nil, inherited(of, keysBefore))
		}
	}
	if of == claims || of == serviceRequests { // only these two decide who reaches a claim
		s.rekeyClaim(claimID, keysBefore, s.claimKeys(claimID))
	}

	s.bytes += size(after.entity) - size(before.entity)
	if claim, ok := after.entity.(*domain.Claim); ok {
		count, err := strconv.ParseInt(claim.Number[strings.LastIndexByte(claim.Number, '-')+1:], 10, 32)
		if err == nil {
			s.highestClaimCount = max(s.highestClaimCount, int(count))
		}
	}
}

// rekeyClaim moves a claim and all that follows it from one set of keys to another.
func (s *state) rekeyClaim(claimID string, before, after []domain.Key) {
	if slices.Equal(before, after) {
		return
	}
	if claim, ok := s.tables[claims].get(claimID); ok {
		s.tables[claims].rekey(claim.position, before, after)
	}
	for of := documents; of < kinds; of++ {
		for _, child := range slices.Collect(s.tables[of].ofClaim(claimID)) {
			s.tables[of].rekey(child.position, inherited(of, before), inherited(of, after))
		}
	}
}

// claimKeys returns the keys through which a claim is reached; none if there is no such claim.
func (s *state) claimKeys(claimID string) []domain.Key {
	found, ok := s.tables[claims].get(claimID)
	if !ok {
		return nil
	}
	claim := found.entity.(*domain.Claim)
	policy, _ := s.policy(claim.PolicyNumber)
	keys := policy.Keys()
	if claim.AssignedUser != nil {
		keys = append(keys, domain.Key{Index: domain.ByAssignedUser, Value: claim.AssignedUser.Username})
	}
	for request := range s.tables[serviceRequests].ofClaim(claimID) {
		if key := vendorKey(request.entity.(*domain.ServiceRequest)); !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	return keys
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

// size counts the attributes whose length a caller chooses.
func size(entity domain.Entity) int64 {
	var text int
	switch r := entity.(type) {
	case nil:
		return 0
	case *domain.Claim:
		text = len(r.Description) + len(r.InsuredTaxID) + len(r.PolicyNumber)
	case *domain.Document:
		text = len(r.Name) + len(r.Description) + len(r.Author) + len(r.MimeType) + len(r.DocUID) + len(r.Contents) + len(r.ContentsType)
	case *domain.Activity:
		text = len(r.Subject) + len(r.Description)
	case *domain.ServiceRequest:
		text = len(r.Instruction) + len(r.Specialist.ID) + len(r.Specialist.DisplayName)
	case *domain.CheckSet:
		text = len(r.PayTo)
	}
	return recordOverhead + int64(text)
}
