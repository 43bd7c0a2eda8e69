package domain

import (
	"errors"
	"time"

	"github.com/shopspring/decimal"
)

// Store keeps the records. There is no way to read or write one without a Scope.
type Store interface {
	// Read returns a snapshot, which later writes do not change.
	Read(scope Scope) Tables
	// Write runs change on a copy of the state, alone, and keeps all of it or nothing.
	Write(scope Scope, actor Actor, commit Commit, change func(*Tx) error) error
	// Executed reports whether a write with this transaction id has committed.
	Executed(transactionID string) bool
}

// Commit says how a write ends.
type Commit struct {
	TransactionID string // if given, only one write with it ever commits
	Discard       bool   // run every rule, and keep nothing
}

// Actor is the session on whose behalf a write runs.
type Actor interface {
	User() *User
	// IsProxy reports whether User stands in for a caller who is no internal user.
	IsProxy() bool
	Now() time.Time
	// Stamp records who wrote a record, and when. Its Version is 1 if it is new.
	Stamp(record *Record)
	// Require returns a *PermissionError unless User has the permission.
	Require(permission Permission) error
	// Authorize returns an *AuthorityError unless total is within User's authority limit.
	Authorize(total decimal.Decimal) error
}

// Tx is one write in progress. Its methods are the business rules.
type Tx struct {
	Tables
	actor Actor
	users *Users
	// unscoped is for a rule's own bookkeeping, such as the check set behind an approval. Callers never get it.
	unscoped       Tables
	nextClaimCount func() int

	scope  Scope
	within func(Scope) Tables
}

// NewTx is for implementations of Store. nextClaimCount returns a number that no claim number ends in.
func NewTx(within func(Scope) Tables, scope Scope, actor Actor, users *Users, nextClaimCount func() int) *Tx {
	return &Tx{
		Tables:         within(scope),
		actor:          actor,
		users:          users,
		unscoped:       within(Everything()),
		nextClaimCount: nextClaimCount,
		scope:          scope,
		within:         within,
	}
}

// CheckStorage returns an ErrStorageFull if what has been written so far is over the store's limit, so that a long
// write can stop early. It asks the store's View, if that has a method of the same name.
func (tx *Tx) CheckStorage() error {
	if tx.view == nil {
		return nil
	}
	if limited, hasLimit := tx.view.View.(interface{ CheckStorage() error }); hasLimit {
		return limited.CheckStorage()
	}
	return nil
}

// NextInSequence returns the next number of a named counter, starting at 1. The number is used up only if the write commits.
// It asks the store's View, which must have a method of the same name.
func (tx *Tx) NextInSequence(name string) (int, error) {
	if tx.view != nil {
		if counting, hasCounters := tx.view.View.(interface{ NextInSequence(name string) int }); hasCounters {
			return counting.NextInSequence(name), nil
		}
	}
	return 0, errors.New("this store has no sequences")
}

// Reaching returns the same write, with a scope that also reaches a record which it has just created.
func (tx *Tx) Reaching(created Ref) *Tx {
	wider := *tx
	wider.scope.Created = created
	wider.Tables = tx.within(wider.scope)
	return &wider
}
