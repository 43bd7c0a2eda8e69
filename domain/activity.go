package domain

import "time"

// The statuses and types of an activity.
const (
	ActivityOpen     = "open"
	ActivityComplete = "complete"
	ActivityGeneral  = "general"
	ActivityApproval = "approval"
)

// Activity is a task on a claim.
type Activity struct {
	Record
	Pattern      string
	Subject      string
	Description  string
	Priority     string
	Status       string
	Type         string
	DueDate      time.Time
	AssignedUser *User
	CheckSetID   string // the payment that an approval activity approves or rejects
}

const activityTable = "Activity"

func (*Activity) kind() Kind { return Kind{Table: activityTable, Listed: true} }

func (a *Activity) traits() Traits {
	traits := Traits{Size: len(a.Subject) + len(a.Description)}
	if a.AssignedUser != nil {
		traits.Keys = Keys(ByActivityOwner, a.AssignedUser.Username)
	}
	return traits
}

// CreateActivity stores a new activity, and assigns it to the claim's adjuster if the claim has one.
func (tx *Tx) CreateActivity(activity Activity) (*Activity, error) {
	activity.ID = NewID()
	activity.Status = ActivityOpen
	activity.Type = ActivityGeneral
	if parent := activity.Parent(); parent.ID != "" && parent.Table != ClaimTable { // accounts and jobs can have activities too
		return tx.Activities.Put(activity)
	}
	claim, _, err := tx.Claims.Get(activity.Parent().ID)
	if err != nil {
		return nil, err
	}
	if claim.AssignedUser == nil {
		return tx.Activities.Put(activity)
	}
	return tx.assignTo(activity, claim.AssignedUser, true)
}

// AssignActivity assigns an open activity to a user. An empty Assignment assigns it to the session user.
func (tx *Tx) AssignActivity(activity Activity, to Assignment) (*Activity, error) {
	if err := activity.checkOpen(); err != nil {
		return nil, err
	}
	switch {
	case to == Assignment{}:
		return tx.assignTo(activity, tx.actor.User(), false)
	case !to.ClaimOwner:
		owner, err := tx.assignee(to)
		if err != nil {
			return nil, err
		}
		return tx.assignTo(activity, owner, false)
	case to != Assignment{ClaimOwner: true}:
		return nil, &RuleError{Attribute: "claimOwner", Message: "send claimOwner alone, without another argument"}
	case activity.Parent().Table != ClaimTable:
		return nil, &RuleError{Attribute: "claimOwner", Message: "claimOwner requires an activity that is on a claim"}
	}
	claim, _, err := tx.unscoped.Claims.Get(activity.Parent().ID) // the activity's owner may have no access to the claim
	if err != nil {
		return nil, err
	}
	if claim.AssignedUser == nil {
		return nil, &RuleError{Attribute: "claimOwner", Message: "claimOwner requires a claim that is assigned"}
	}
	return tx.assignTo(activity, claim.AssignedUser, true)
}

func (tx *Tx) assignTo(activity Activity, owner *User, ofClaim bool) (*Activity, error) {
	if !owner.Has(OwnActivities) {
		return nil, &PermissionError{User: owner, Permission: OwnActivities, OfClaim: ofClaim}
	}
	activity.AssignedUser = owner
	return tx.Activities.Put(activity)
}

// CompleteActivity completes an open activity. An approval activity must be approved or rejected instead.
func (tx *Tx) CompleteActivity(activity Activity) (*Activity, error) {
	if activity.Type == ActivityApproval {
		return nil, &RuleError{Message: "an approval activity cannot be completed; use approve or reject"}
	}
	if err := activity.checkOpen(); err != nil {
		return nil, err
	}
	activity.Status = ActivityComplete
	return tx.Activities.Put(activity)
}

func (a *Activity) checkOpen() error {
	if a.Status != ActivityOpen {
		return &RuleError{Message: "this action requires an activity with the status open"}
	}
	return nil
}
