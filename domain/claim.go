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
	// PolicyID is set by the store. Several unverified policies may have one number.
	PolicyID string
	// AwaitsAssignment is set on a draft whose AssignedUser is only its author. Submitting or assigning it clears that.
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

// ClaimNumber formats the number of a claim in this state. A draft's is temporary.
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
		claim.AssignedUser = tx.actor.User() // or its author could not access the draft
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

// SubmitClaim opens a draft, numbers it, and gives it an adjuster unless somebody has it.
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

// AssignClaim hands a claim to a user.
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

// CancelClaim erases a draft with all that belongs to it, whether the scope sees that or not.
// It returns no claim.
func (tx *Tx) CancelClaim(claim Claim) (*Claim, error) {
	if err := claim.checkState("cancelled", ClaimDraft); err != nil {
		return nil, err
	}
	if err := tx.Claims.Delete(claim.ID); err != nil {
		return nil, err
	}
	return nil, tx.eraseLeftChildren(claim.ID)
}

func (c *Claim) checkState(done, state string) error {
	if c.State != state {
		return &RuleError{Message: fmt.Sprintf("only a claim in the state %s can be %s", state, done)}
	}
	return nil
}
