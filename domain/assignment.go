package domain

// Assignment says who a claim or an activity is assigned to. This server has no groups, so an
// Assignment with only a GroupID is assigned automatically.
type Assignment struct {
	Auto       bool
	GroupID    string
	UserID     string
	ClaimOwner bool // for an activity: the claim's adjuster
}

func (tx *Tx) assignee(to Assignment) (*User, error) {
	if to.UserID == "" {
		if adjuster := tx.users.adjuster(); adjuster != nil {
			return adjuster, nil
		}
		return nil, &RuleError{Message: "no user has the system permission actown, so automatic assignment is not possible; send a userId"}
	}
	if to.Auto {
		return nil, &RuleError{Attribute: "autoAssign", Message: "send autoAssign or userId, not both"}
	}
	if user := tx.users.Find(to.UserID); user != nil {
		return user, nil
	}
	return nil, &RuleError{Attribute: "userId", Message: "there is no user with this userId"}
}
