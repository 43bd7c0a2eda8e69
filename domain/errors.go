package domain

import (
	"errors"
	"fmt"
)

// Errors of the store.
var (
	ErrNotFound        = errors.New("no such record")
	ErrReadOnly        = errors.New("the scope is read-only")
	ErrAlreadyExecuted = errors.New("the transaction id has been used")
	ErrStorageFull     = errors.New("stored data would exceed the limit")
	ErrReferenced      = errors.New("another record refers to this one")
)

// Errors for a record that exists but that the scope cannot access. Each also matches ErrNotFound, so
// code that does not check for them cannot reveal that the record exists.
var (
	ErrHidden    = fmt.Errorf("%w within the scope", ErrNotFound)
	ErrSensitive = fmt.Errorf("%w: the document is sensitive", ErrHidden)
	ErrAudience  = fmt.Errorf("%w: the type is not for this kind of caller", ErrHidden)
)

// RuleError reports that a request violates a business rule. Its message never contains a stored
// value, because the caller might not be allowed to view that value.
type RuleError struct {
	Attribute string // the attribute or argument that caused the error, if any
	Message   string
	Cause     error
}

func (e *RuleError) Error() string { return e.Message }

// Unwrap returns the store's error, if the cause was a reference that could not be resolved.
func (e *RuleError) Unwrap() error { return e.Cause }

// PermissionError says that a user lacks a system permission.
type PermissionError struct {
	User       *User
	Permission Permission
	// OfClaim is set when the user was found as the claim's adjuster, and not named by the caller.
	OfClaim bool
}

func (e *PermissionError) Error() string {
	return fmt.Sprintf("user %s lacks the system permission %s", e.User.Username, e.Permission)
}

// AuthorityError says that an approval exceeds the user's authority limit.
type AuthorityError struct{ User *User }

func (e *AuthorityError) Error() string {
	if e.User.PaymentLimit == nil {
		return fmt.Sprintf("user %s has no payment limit, and so cannot approve payments", e.User.Username)
	}
	return fmt.Sprintf("approving would take the claim's approved payments over the limit of user %s, %s %s",
		e.User.Username, e.User.PaymentLimit.StringFixed(2), Currency)
}
