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
	// Write runs change as a transaction on a copy of the state. Writes run one at a time, and each commits completely or not at all.
	Write(scope Scope, actor Actor, commit Commit, change func(*Tx) error) error
	// Executed reports whether a write with this transaction id has committed.
	Executed(transactionID string) bool
}

// Commit holds the options for committing a write.
type Commit struct {
	TransactionID string // if set, at most one write with this ID commits
	Discard       bool   // a dry run: apply every rule, but save nothing
}

// Actor is the session on whose behalf a write runs.
type Actor interface {
	User() *User
	// IsProxy reports whether User is a proxy user, which represents a caller who is not an internal user.
	IsProxy() bool
	Now() time.Time
	// Stamp sets the audit fields of a record: who wrote it, and when. A new record has Version 1.
	Stamp(record *Record)
	// Require returns a *PermissionError unless User has the permission.
	Require(permission Permission) error
	// Authorize returns an *AuthorityError unless total is within User's authority limit.
	Authorize(total decimal.Decimal) error
}

// Tx is a write transaction. Its methods are the business rules.
type Tx struct {
	Tables
	actor Actor
	users *Users
	// unscoped can access every record. Rules use it internally, for example to update the check set of an
	// approval. It is never exposed to callers.
	unscoped       Tables
	nextClaimCount func() int

	scope  Scope
	within func(Scope) Tables
}

// NewTx is for implementations of Store. nextClaimCount must return a number that is not yet used in any claim number.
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
// write can stop early. It calls the method of the same name on the store's View, if there is one.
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
// The store's View must have a method of the same name.
func (tx *Tx) NextInSequence(name string) (int, error) {
	if tx.view != nil {
		if counting, hasCounters := tx.view.View.(interface{ NextInSequence(name string) int }); hasCounters {
			return counting.NextInSequence(name), nil
		}
	}
	return 0, errors.New("this store has no sequences")
}

// Reaching returns the same transaction, with a scope that can also access a record that the transaction has just created.
func (tx *Tx) Reaching(created Ref) *Tx {
	extended := *tx
	extended.scope.Created = created
	extended.Tables = tx.within(extended.scope)
	return &extended
}
