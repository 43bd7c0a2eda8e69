package domain

import (
	"crypto/rand"
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// maxProducerCodes limits the number of index keys that one account can have.
const maxProducerCodes = 100

// Account is a customer of the insurer. Access to an account does not give access to its policies,
// because a policy is a root record and not a child of the account.
type Account struct {
	Record
	Number        string
	ProducerCodes []string
	// Active and FirstInsured are set by the store, when a policy first names the account.
	Active       bool
	FirstInsured Contact
	// Implied is set on an account that exists only because a policy names it.
	Implied bool
}

func (*Account) kind() Kind { return Kind{Table: AccountTable, Audience: Customers, Listed: true} }

func (a *Account) traits() Traits {
	traits := Traits{Keys: append(Keys(ByProducerCode, a.ProducerCodes...), Key{ByAccountNumber, a.Number})}
	for _, code := range a.ProducerCodes {
		traits.Size += len(code)
	}
	return traits
}

// WithPolicy returns a copy of the account, updated for a policy that refers to it.
func (a Account) WithPolicy(policy *Policy) *Account {
	a.Active = true
	if a.FirstInsured.ID == "" {
		a.FirstInsured = policy.Insured
	}
	isNewCode := policy.ProducerCode != "" && !slices.Contains(a.ProducerCodes, policy.ProducerCode)
	if a.Implied && isNewCode && len(a.ProducerCodes) < maxProducerCodes {
		a.ProducerCodes = append(slices.Clone(a.ProducerCodes), policy.ProducerCode)
	}
	return &a
}

// NewAccountNumber returns sixteen random digits. A token identifies its account by number. With sequential
// numbers, a token from before a reset could access the account of a new customer.
func NewAccountNumber() string {
	number, _ := rand.Int(rand.Reader, big.NewInt(1e16)) // rand.Reader never fails
	return fmt.Sprintf("%016d", number)
}

// OpenAccount stores a new account, and gives it an account number.
func (tx *Tx) OpenAccount(account Account) (*Account, error) {
	if len(account.ProducerCodes) > maxProducerCodes {
		return nil, &RuleError{Attribute: "producerCodes",
			Message: fmt.Sprintf("an account can have at most %d producerCodes", maxProducerCodes)}
	}
	account.Number = NewAccountNumber()
	_, err := tx.Of(account.kind()).Put(&account)
	if errors.Is(err, ErrHidden) {
		return nil, &RuleError{Attribute: "producerCodes", Cause: err,
			Message: "a producer can open an account only with its own producerCodes"}
	}
	if err != nil {
		return nil, err
	}
	return &account, nil
}
