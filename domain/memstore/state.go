package memstore

import (
	"strconv"
	"strings"

	"github.com/tidwall/btree"

	"github.com/cloudapi/cloudapi/domain"
)

// What things cost beyond their text. They are estimates for the storage limit.
const (
	recordOverhead        = 450
	postingOverhead       = 56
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

// replace swaps the row before for after, either of which may be empty.
func (s *state) replace(of kind, before, after row) {
	if after.entity == nil {
		s.tables[of].remove(before)
	} else {
		s.tables[of].put(after)
	}
	s.reindex(of, before, after)

	s.bytes += size(after.entity) - size(before.entity)
	if claim, ok := after.entity.(*domain.Claim); ok {
		count, err := strconv.ParseInt(claim.Number[strings.LastIndexByte(claim.Number, '-')+1:], 10, 32)
		if err == nil {
			s.highestClaimCount = max(s.highestClaimCount, int(count))
		}
	}
}

// storedBytes counts the indexes too: a claim's documents have an entry for each of its vendors.
func (s *state) storedBytes() int64 {
	total := s.bytes
	for i := range s.tables {
		total += postingOverhead * int64(s.tables[i].index.Len())
	}
	return total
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
