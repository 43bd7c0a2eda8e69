package domain

import (
	"fmt"
	"time"
)

// The states of a claim.
const (
	ClaimDraft  = "draft"
	ClaimOpen   = "open"
	ClaimClosed = "closed"
)

// Claim is an insurance claim.
type Claim struct {
	Record
	Number       string
	PolicyNumber string
	State        string
	Description  string
	LossCause    string
	LossType     string
	FaultRating  string
	InsuredTaxID string
	Insured      Contact
	AssignedUser *User
	LossDate     time.Time
	ReportedDate time.Time
	CloseDate    time.Time
	// PolicyID is set by the store. Several unverified policies may have the same number.
	PolicyID string
	// AwaitsAssignment is set on a draft that is assigned to its author only by default. Submitting or assigning the claim clears it.
	AwaitsAssignment bool
}

func (*Claim) kind() Kind { return Kind{Table: ClaimTable, Listed: true} }

func (c *Claim) traits() Traits {
	traits := Traits{Size: len(c.Description) + len(c.InsuredTaxID) + len(c.PolicyNumber)}
	if c.AssignedUser != nil {
		traits.Keys = Keys(ByAssignedUser, c.AssignedUser.Username)
	}
	return traits
}

// ClaimNumber formats the number of a claim in this state. A draft has a temporary number.
func ClaimNumber(state string, count int) string {
	if state == ClaimDraft {
		return fmt.Sprintf("999-99-%06d", count)
	}
	return fmt.Sprintf("000-00-%06d", count)
}

// CreateClaim stores a draft on a policy that the scope allows.
func (tx *Tx) CreateClaim(claim Claim) (*Claim, error) {
	policy, err := tx.Policies.Get(claim.PolicyNumber)
	if err != nil {
		return nil, &RuleError{Attribute: "policyNumber", Message: "there is no policy with this policyNumber", Cause: err}
	}
	if err := policy.checkInForce(claim.LossDate); err != nil {
		return nil, err
	}
	claim.ID = NewID()
	claim.State = ClaimDraft
	claim.Insured = policy.Insured
	claim.Number = ClaimNumber(ClaimDraft, tx.nextClaimCount())
	if !tx.actor.IsProxy() {
		claim.AssignedUser = tx.actor.User() // otherwise the author could not access the draft
		claim.AwaitsAssignment = true
	}
	return tx.Claims.Put(claim)
}

// UpdateClaim stores a changed claim.
func (tx *Tx) UpdateClaim(claim Claim) (*Claim, error) {
	stored, _, err := tx.Claims.Get(claim.ID)
	if err != nil {
		return nil, err
	}
	if !claim.LossDate.Equal(stored.LossDate) {
		policy, err := tx.unscoped.PolicyOf(stored)
		if err != nil {
			return nil, err
		}
		if err := policy.checkInForce(claim.LossDate); err != nil {
			return nil, err
		}
	}
	return tx.Claims.Put(claim)
}

// SubmitClaim opens a draft and gives it a permanent number. If the claim is unassigned, it is assigned to an adjuster.
func (tx *Tx) SubmitClaim(claim Claim) (*Claim, error) {
	if err := claim.checkState("submitted", ClaimDraft); err != nil {
		return nil, err
	}
	claim.State = ClaimOpen
	claim.AwaitsAssignment = false
	claim.Number = ClaimNumber(ClaimOpen, tx.nextClaimCount())
	if claim.AssignedUser == nil {
		claim.AssignedUser = tx.users.adjuster()
	}
	return tx.Claims.Put(claim)
}

// AssignClaim assigns a claim to a user.
func (tx *Tx) AssignClaim(claim Claim, to Assignment) (*Claim, error) {
	if claim.State == ClaimClosed {
		return nil, &RuleError{Message: "only a claim in the state draft or open can be assigned"}
	}
	var err error
	if claim.AssignedUser, err = tx.assignee(to); err != nil {
		return nil, err
	}
	claim.AwaitsAssignment = false
	return tx.Claims.Put(claim)
}

// CloseClaim closes an open claim.
func (tx *Tx) CloseClaim(claim Claim) (*Claim, error) {
	if err := claim.checkState("closed", ClaimOpen); err != nil {
		return nil, err
	}
	claim.State = ClaimClosed
	claim.CloseDate = tx.actor.Now()
	return tx.Claims.Put(claim)
}

// ReopenClaim opens a closed claim again.
func (tx *Tx) ReopenClaim(claim Claim) (*Claim, error) {
	if err := claim.checkState("reopened", ClaimClosed); err != nil {
		return nil, err
	}
	claim.State = ClaimOpen
	claim.CloseDate = time.Time{}
	return tx.Claims.Put(claim)
}

// CancelClaim deletes a draft and all its children, including children that the scope cannot access. The returned claim is always nil.
func (tx *Tx) CancelClaim(claim Claim) (*Claim, error) {
	if err := claim.checkState("cancelled", ClaimDraft); err != nil {
		return nil, err
	}
	if err := tx.Claims.Delete(claim.ID); err != nil {
		return nil, err
	}
	return nil, tx.deleteRemainingChildren(claim.ID)
}

func (c *Claim) checkState(done, state string) error {
	if c.State != state {
		return &RuleError{Message: fmt.Sprintf("only a claim in the state %s can be %s", state, done)}
	}
	return nil
}
