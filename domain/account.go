package domain

import (
	"crypto/rand"
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// maxProducerCodes bounds the keys of one account.
const maxProducerCodes = 100

// Account is a customer of the insurer. Reaching one does not open its policies: each is a root of its own.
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

// WithPolicy returns the account as it is once a policy names it.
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

// NewAccountNumber returns sixteen random digits. A token names its account by the number, so a
// counter would hand an old token the next customer's account after a reset.
func NewAccountNumber() string {
	number, _ := rand.Int(rand.Reader, big.NewInt(1e16)) // the system's reader does not fail
	return fmt.Sprintf("%016d", number)
}

// OpenAccount stores a new account, and numbers it.
func (tx *Tx) OpenAccount(account Account) (*Account, error) {
	if len(account.ProducerCodes) > maxProducerCodes {
		return nil, &RuleError{Attribute: "producerCodes", Message: fmt.Sprintf("an account has %d producerCodes at most", maxProducerCodes)}
	}
	account.Number = NewAccountNumber()
	_, err := tx.Of(account.kind()).Put(&account)
	if errors.Is(err, ErrHidden) {
		return nil, &RuleError{Attribute: "producerCodes", Message: "a producer opens an account on its own producerCodes alone", Cause: err}
	}
	if err != nil {
		return nil, err
	}
	return &account, nil
}
