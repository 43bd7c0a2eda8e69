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
	ErrStorageFull     = errors.New("stored data would pass the limit")
	ErrReferenced      = errors.New("another record refers to this one")
)

// A hidden record is an ErrNotFound too, so code that forgets the difference gives nothing away.
var (
	ErrHidden    = fmt.Errorf("%w within the scope", ErrNotFound)
	ErrSensitive = fmt.Errorf("%w: the document is sensitive", ErrHidden)
	ErrAudience  = fmt.Errorf("%w: the type is not for this kind of caller", ErrHidden)
)

// RuleError is a broken business rule. Its message repeats no stored value, which the caller
// might not be allowed to view.
type RuleError struct {
	Attribute string // the attribute or argument at fault, if one is
	Message   string
	Cause     error
}

func (e *RuleError) Error() string { return e.Message }

// Unwrap returns the store's error behind a reference that could not be followed.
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

// AuthorityError says that an approval is beyond the user's authority limit.
type AuthorityError struct{ User *User }

func (e *AuthorityError) Error() string {
	if e.User.PaymentLimit == nil {
		return fmt.Sprintf("user %s has no payment limit, and so approves nothing", e.User.Username)
	}
	return fmt.Sprintf("approving would take the claim's approved payments past the limit of user %s, %s %s",
		e.User.Username, e.User.PaymentLimit.StringFixed(2), Currency)
}
