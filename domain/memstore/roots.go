package memstore

import (
	"errors"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/domain"
)

// The store has special cases for the root types: they have numbers, and a claim has its policy's keys. See also accounts.go.

// numberedPolicy can hold the row itself, since a policy never changes.
type numberedPolicy struct {
	number string
	policy *stored
}

func (a numberedPolicy) less(b numberedPolicy) bool { return a.number < b.number }

func (s *state) policyNumbered(number string) (stored, bool) {
	current, exists := s.policies.Get(numberedPolicy{number: number})
	if !exists {
		return stored{}, false
	}
	return *current.policy, true
}

func (s *state) hasVerifiedPolicy(number string) bool {
	current, exists := s.policyNumbered(number)
	return exists && !current.entity.(*domain.Policy).Unverified
}

// noteNumber keeps track of the numbers that are in use.
func (s *state) noteNumber(written stored) {
	switch record := written.entity.(type) {
	case *domain.Policy:
		if !s.hasVerifiedPolicy(record.Number) {
			s.policies.Set(numberedPolicy{record.Number, new(written)})
		}
	case *domain.Claim:
		lastPart := record.Number[strings.LastIndexByte(record.Number, '-')+1:]
		if count, err := strconv.ParseInt(lastPart, 10, 32); err == nil {
			s.highestClaimCount = max(s.highestClaimCount, int(count))
		}
	}
}

func (s *state) nextClaimCount() int { return s.highestClaimCount + 1 }

// policyOf returns the policy of a claim, and nil for any other record. A claim has the keys of its policy.
func (s *state) policyOf(entity domain.Entity) *domain.Policy {
	claim, isClaim := entity.(*domain.Claim)
	if !isClaim {
		return nil
	}
	policy, _ := s.policyNumbered(claim.PolicyNumber)
	if policy.ref().ID != claim.PolicyID { // a later policy has taken the number
		policy, _ = s.find(domain.Ref{Table: domain.PolicyTable, ID: claim.PolicyID})
	}
	return policy.entity.(*domain.Policy)
}

// admitRoot checks that the scope may create a record that has no parent. It ties a claim to its policy.
func (v *view) admitRoot(kind domain.Kind, entity domain.Entity) error {
	switch record := entity.(type) {
	case *domain.Claim:
		policy, err := v.Policies().Get(record.PolicyNumber)
		if err != nil {
			return err
		}
		if !v.namesItsPolicy(record) {
			record.PolicyID = policy.ID
		}
		return nil
	case *domain.Account:
		return v.admitAccount(record)
	case *domain.Policy:
		if !record.Unverified {
			return v.admitVerified(record)
		}
	}
	if !v.canAccessRoots(kind) {
		return domain.ErrHidden
	}
	return nil
}

// namesItsPolicy reports whether a new claim has the id of a policy with its policy number, as an exported claim may.
func (v *view) namesItsPolicy(claim *domain.Claim) bool {
	if !v.scope.All || claim.PolicyID == "" {
		return false
	}
	named, exists := v.state.find(domain.Ref{Table: domain.PolicyTable, ID: claim.PolicyID})
	return exists && named.entity.(*domain.Policy).Number == claim.PolicyNumber
}

func (v *view) admitVerified(policy *domain.Policy) error {
	if !v.scope.All {
		return domain.ErrReadOnly
	}
	if v.state.hasVerifiedPolicy(policy.Number) {
		return errors.New("another policy has this policyNumber")
	}
	return nil
}

// keepPolicy stops an update from moving a claim to another policy.
func keepPolicy(before, after domain.Entity) {
	if claim, isClaim := after.(*domain.Claim); isClaim {
		claim.PolicyNumber = before.(*domain.Claim).PolicyNumber
		claim.PolicyID = before.(*domain.Claim).PolicyID
	}
}

// policies is a domain.Policies.
type policies struct{ *view }

func (p policies) Get(number string) (*domain.Policy, error) {
	policy, exists := p.state.policyNumbered(number)
	if !exists {
		return nil, domain.ErrNotFound
	}
	if !p.scope.All && !p.scope.AnyPolicy {
		if _, named := p.ownKey(policy, true); !named {
			return nil, domain.ErrHidden
		}
	}
	return policy.entity.(*domain.Policy), nil
}

func (p policies) Add(policy domain.Policy) error {
	if p.actor == nil || !p.scope.All {
		return domain.ErrReadOnly
	}
	kind := domain.TraitsOf(&policy).Kind
	if policy.ID == "" {
		policy.ID = domain.NewID()
	} else if _, taken := p.state.find(domain.Ref{Table: kind.Table, ID: policy.ID}); taken {
		return errors.New("another policy has this id")
	}
	if err := p.admitRoot(kind, &policy); err != nil {
		return err
	}
	p.insertPolicy(kind, &policy)
	return nil
}
