package domain

import (
	"errors"
	"regexp"

	"github.com/shopspring/decimal"
)

// Currency is the only supported currency.
const Currency = "usd"

// The approval statuses of a check set.
const (
	Approved   = "approved"
	Unapproved = "unapproved"
	Rejected   = "rejected"
)

// CheckSet is a payment on a claim.
type CheckSet struct {
	Record
	Amount         decimal.Decimal
	PayTo          string
	ApprovalStatus string
	RequestingUser *User
	// LaterAmount is the sum of a recurring payment's checks after the first. It counts towards authority limits.
	LaterAmount decimal.Decimal
	// TotalUnknown is set if a payment recurs an unknown number of times. It is then over every limit.
	TotalUnknown bool
}

const checkSetTable = "CheckSet"

func (*CheckSet) kind() Kind { return Kind{Table: checkSetTable} }

func (s *CheckSet) traits() Traits { return Traits{Size: len(s.PayTo)} }

// plainAmount does not allow exponents, because a few bytes could then describe a number of any size.
var plainAmount = regexp.MustCompile(`^\d{1,15}(\.\d{1,2}0{0,8})?$`)

// ParseAmount reads an amount of money that is not negative.
func ParseAmount(text string) (decimal.Decimal, error) {
	if !plainAmount.MatchString(text) {
		return decimal.Zero, errors.New(`must be an amount such as "100.00": no sign or separator, at most 15 digits and 2 decimals`)
	}
	return decimal.NewFromString(text)
}

// CreateCheckSet stores a payment on an open claim. If the payment would take the claim's approved payments over the session user's
// authority limit, it is stored as unapproved, and an approval activity is created. That is not an error.
//
// tx.actor is the session (session/session.go). Its Require method checks a system permission, and its
// Authorize method checks the authority limit.
func (tx *Tx) CreateCheckSet(set CheckSet) (*CheckSet, error) {
	if err := tx.actor.Require(CreatePayments); err != nil {
		return nil, err
	}
	claim, _, err := tx.Claims.Get(set.Parent().ID)
	if err != nil {
		return nil, err
	}
	if err := claim.checkState("paid", ClaimOpen); err != nil {
		return nil, err
	}
	set.ID = NewID()
	set.RequestingUser = tx.actor.User()
	set.ApprovalStatus = Approved
	if tx.checkAuthority(&set) != nil {
		set.ApprovalStatus = Unapproved
		if err := tx.askForApproval(&set); err != nil {
			return nil, err
		}
	}
	return tx.CheckSets.Put(set)
}

func (tx *Tx) askForApproval(set *CheckSet) error {
	approval := Activity{
		Pattern:    "approve_payment",
		Subject:    "Review a payment",
		Status:     ActivityOpen,
		Type:       ActivityApproval,
		CheckSetID: set.ID,
	}
	if total, isKnown := tx.approvedTotalWith(set); isKnown {
		approval.AssignedUser = tx.users.approver(total)
	}
	approval.ID = NewID()
	approval.SetParent(set.Parent())
	_, err := tx.Activities.Put(approval)
	return err
}

// Approve approves the payment of an approval activity, within the session user's limit.
func (tx *Tx) Approve(activity Activity) (*Activity, error) { return tx.decide(activity, Approved) }

// Reject rejects the payment of an approval activity.
func (tx *Tx) Reject(activity Activity) (*Activity, error) { return tx.decide(activity, Rejected) }

func (tx *Tx) decide(activity Activity, status string) (*Activity, error) {
	if err := tx.actor.Require(OwnActivities); err != nil {
		return nil, err
	}
	if activity.CheckSetID == "" {
		return nil, &RuleError{Message: "only the approval activity of a payment can be approved or rejected"}
	}
	if err := activity.checkOpen(); err != nil {
		return nil, err
	}
	stored, _, err := tx.unscoped.CheckSets.Get(activity.CheckSetID) // the approver needs no access to the claim
	if err != nil {
		return nil, err
	}
	if status == Approved {
		if err := tx.checkApproval(stored); err != nil {
			return nil, err
		}
	}
	set := *stored
	set.ApprovalStatus = status
	activity.Status = ActivityComplete
	if _, err := tx.unscoped.CheckSets.Put(set); err != nil {
		return nil, err
	}
	return tx.Activities.Put(activity)
}

func (tx *Tx) checkApproval(set *CheckSet) error {
	if err := tx.checkAuthority(set); err != nil {
		return err
	}
	claim, _, err := tx.unscoped.Claims.Get(set.Parent().ID)
	if err != nil {
		return err
	}
	return claim.checkState("paid", ClaimOpen)
}

// checkAuthority returns an error if a check set would take its claim's approved payments over the session user's limit.
func (tx *Tx) checkAuthority(set *CheckSet) error {
	total, isKnown := tx.approvedTotalWith(set)
	if !isKnown {
		return &AuthorityError{User: tx.actor.User()}
	}
	return tx.actor.Authorize(total)
}

func (tx *Tx) approvedTotalWith(set *CheckSet) (total decimal.Decimal, isKnown bool) {
	total = set.Amount.Add(set.LaterAmount)
	isKnown = !set.TotalUnknown
	for other := range tx.unscoped.CheckSets.List(set.Parent().ID) {
		if other.ApprovalStatus == Approved {
			total = total.Add(other.Amount).Add(other.LaterAmount)
			isKnown = isKnown && !other.TotalUnknown
		}
	}
	return total, isKnown
}
