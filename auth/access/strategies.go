package access

import "github.com/cloudapi/cloudapi/domain"

// Service reaches every record: a service is bounded by its roles alone.
type Service struct{}

// Name implements Strategy.
func (Service) Name() string { return "service" }

// OneID implements Strategy.
func (Service) OneID() bool { return false }

// Scope implements Strategy.
func (Service) Scope([]string, *domain.User) domain.Scope { return domain.Everything() }

// None reaches no record. It is the default and the unauthenticated strategy, and is named for which.
type None string

// Name implements Strategy.
func (n None) Name() string { return string(n) }

// OneID implements Strategy.
func (None) OneID() bool { return false }

// Scope implements Strategy.
func (None) Scope([]string, *domain.User) domain.Scope { return domain.Scope{} }

// Username is for internal users: their own claims and activities, and the claims on policies that they underwrite.
type Username struct{}

// Name implements Strategy.
func (Username) Name() string { return "username" }

// OneID implements Strategy.
func (Username) OneID() bool { return true }

// Scope implements Strategy. The session user of an internal user is that user.
func (Username) Scope(_ []string, user *domain.User) domain.Scope {
	if user.Has(domain.IgnoreACL) {
		return domain.Everything()
	}
	return domain.Scope{Sensitive: true, AnyPolicy: true, Internal: true, Keys: []domain.Key{
		{Index: domain.ByAssignedUser, Value: user.Username},
		{Index: domain.ByUnderwriter, Value: user.Username},
		{Index: domain.ByActivityOwner, Value: user.Username},
	}}
}

// byPolicy reaches the claims on the policies that have one of the IDs in one index.
type byPolicy struct {
	name  string
	index domain.Index
}

func (s byPolicy) Name() string { return s.name }
func (byPolicy) OneID() bool    { return false }

func (s byPolicy) Scope(ids []string, _ *domain.User) domain.Scope {
	return domain.Scope{Keys: domain.Keys(s.index, ids...)}
}

// vendor reads the claims on which it has a service request.
type vendor struct{}

func (vendor) Name() string { return "gwabuid" }
func (vendor) OneID() bool  { return true }

func (vendor) Scope(ids []string, _ *domain.User) domain.Scope {
	return domain.Scope{Keys: domain.Keys(domain.ByVendor, ids...), ReadOnly: true}
}
