package memstore

import (
	"crypto/rand"
	"errors"
	"iter"
	"slices"
	"strconv"

	"github.com/cloudapi/cloudapi/domain"
)

// A policy belongs to an account, but is not its child. An account's keys therefore give no access to its policies.

func accountKind() domain.Kind { return domain.TraitsOf(&domain.Account{}).Kind }

func (s *state) accountNumbered(number string) (stored, bool) {
	if t, exists := s.tables[domain.AccountTable]; exists {
		for account := range t.withAny(domain.Keys(domain.ByAccountNumber, number)) {
			return stored{account, t.kind}, true
		}
	}
	return stored{}, false
}

// policiesOn yields the rows of the policies that name an account.
func policiesOn(account *domain.Account, policies *table) iter.Seq[row] {
	return policies.withAny(domain.Keys(domain.ByAccountNumber, account.Number))
}

// mayOpenAccounts reports whether there is any account that the scope could create.
func (v *view) mayOpenAccounts() bool {
	isProducer := slices.ContainsFunc(v.scope.Keys, func(key domain.Key) bool { return key.Index == domain.ByProducerCode })
	return v.scope.Internal || v.scope.OpensAccounts || isProducer
}

func (v *view) admitAccount(account *domain.Account) error {
	if _, taken := v.state.accountNumbered(account.Number); taken {
		return errors.New("another account has this accountNumber")
	}
	if v.scope.Internal || v.scope.OpensAccounts {
		return nil
	}
	codes := domain.Keys(domain.ByProducerCode, account.ProducerCodes...)
	if len(codes) == 0 || len(without(codes, v.scope.Keys)) > 0 {
		return domain.ErrHidden
	}
	return nil
}

// insertPolicy stores a policy, and puts a verified one on the account that it names.
func (v *view) insertPolicy(kind domain.Kind, policy *domain.Policy) {
	policy.AccountID = ""
	v.insert(kind, policy)
	if policy.Unverified || policy.AccountNumber == "" {
		return
	}
	s := v.state
	// The account and keys derived from a policy do not count against the storage limit, so that they cannot make a data file too large.
	bytesBefore := s.storedBytes()
	account, exists := s.accountNumbered(policy.AccountNumber)
	if !exists {
		account = s.implyAccount(policy)
	}
	policy.AccountID = account.ref().ID
	s.replace(account, account.entity.(*domain.Account).WithPolicy(policy))
	child, _ := s.find(domain.Ref{Table: kind.Table, ID: policy.ID})
	s.updateKeysFromChild(account, child, nil, domain.Keys(domain.ByProducerCode, policy.ProducerCode))
	s.bytes -= s.storedBytes() - bytesBefore
}

// implyAccount stores the account that a policy names. Its id is the same at each start, and does not reveal its number.
func (s *state) implyAccount(policy *domain.Policy) stored {
	account := &domain.Account{Record: policy.Record, Number: policy.AccountNumber, Implied: true}
	account.Attributes = nil
	account.Checksum = rand.Text()
	ref := domain.Ref{Table: domain.AccountTable}
	for taken := true; taken; _, taken = s.find(ref) {
		s.impliedAccounts++
		ref.ID = "pc:a" + strconv.Itoa(s.impliedAccounts)
	}
	account.ID = ref.ID
	s.insert(accountKind(), account)
	implied, _ := s.find(ref)
	return implied
}

// keepAccount stops an update from changing an account's number and producer codes, which are its access keys.
func keepAccount(before, after domain.Entity) {
	if account, isAccount := after.(*domain.Account); isAccount {
		account.Number = before.(*domain.Account).Number
		account.ProducerCodes = before.(*domain.Account).ProducerCodes
	}
}
