package domain

import "time"

// Policy is what a claim is made on. Policies come from the data file and do not change.
type Policy struct {
	Number        string
	AccountNumber string
	ProducerCode  string
	Underwriter   *User
	Insured       Contact
	Effective     time.Time // zero for no start
	Expiration    time.Time // zero for no end; cover stops at this instant
}

// Keys returns what strategies find the policy and its claims by.
func (p *Policy) Keys() []Key {
	keys := []Key{
		{ByPolicyNumber, p.Number}, {ByAccountNumber, p.AccountNumber},
		{ByProducerCode, p.ProducerCode}, {ByInsured, p.Insured.ID},
	}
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
