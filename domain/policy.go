package domain

import "time"

// Policy is the insurance policy that a claim is made on. It is immutable.
type Policy struct {
	Record
	Number        string
	AccountNumber string
	ProducerCode  string
	Underwriter   *User
	Insured       Contact
	Effective     time.Time // zero for no start
	Expiration    time.Time // zero for no end; coverage stops at this instant
	// Unverified is set on a policy that a caller created in order to open a claim on an unknown policy number.
	Unverified bool
	// AccountID is set by the store, on a verified policy that has an AccountNumber.
	AccountID string
}

func (*Policy) kind() Kind { return Kind{Table: PolicyTable, Audience: AllInternal, Listed: true} }

func (p *Policy) traits() Traits {
	traits := Traits{Keys: p.Keys()}
	if p.Unverified { // the caller chooses the number only for an unverified policy
		traits.Size = len(p.Number)
	}
	return traits
}

// PolicyOf returns the policy that a claim was opened on.
func (t Tables) PolicyOf(claim *Claim) (*Policy, error) {
	if claim.PolicyID == "" { // this store identifies policies only by number
		return t.Policies.Get(claim.PolicyNumber)
	}
	policy, _, err := t.Of(new(Policy).kind()).Get(claim.PolicyID)
	if err != nil {
		return nil, err
	}
	return policy.(*Policy), nil
}

// Keys returns the keys that strategies use to find the policy and its claims.
func (p *Policy) Keys() []Key {
	keys := make([]Key, 0, 6) // with room for a claim's own key
	keys = append(keys,
		Key{ByPolicyNumber, p.Number}, Key{ByAccountNumber, p.AccountNumber},
		Key{ByProducerCode, p.ProducerCode}, Key{ByInsured, p.Insured.ID},
	)
	if p.Underwriter != nil {
		keys = append(keys, Key{ByUnderwriter, p.Underwriter.Username})
	}
	return keys
}

func (p *Policy) checkInForce(lossDate time.Time) error {
	if lossDate.Before(p.Effective) || !p.Expiration.IsZero() && !lossDate.Before(p.Expiration) {
		return &RuleError{Attribute: "lossDate", Message: "the policy is not in force on the lossDate"}
	}
	return nil
}
