package access

import "github.com/cloudapi/cloudapi/domain"

// Each strategy here returns a domain.Scope, which is a filter on records and not an OAuth scope.
// access.go has the Strategy interface, and registers policyNumbers and the others by name.

// Service can access every record: only its API roles limit a service.
type Service struct{}

// Name implements Strategy.
func (Service) Name() string { return "service" }

// OneID implements Strategy.
func (Service) OneID() bool { return false }

// Scope implements Strategy.
func (Service) Scope([]string, *domain.User) domain.Scope { return domain.Everything() }

// None can access no record. Its value is its name: "default" or "unauthenticated".
type None string

// Name implements Strategy.
func (n None) Name() string { return string(n) }

// OneID implements Strategy.
func (None) OneID() bool { return false }

// Scope implements Strategy.
func (None) Scope([]string, *domain.User) domain.Scope { return domain.Scope{} }

// Username is the strategy for internal users. They can access their own claims and activities, and
// the claims on policies that they underwrite.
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

// byPolicy is for external users. It can access the policies that match one of the token's IDs, and their claims.
// The index says what an ID is, such as a policy number. The store enforces the Scope, in domain/memstore/view.go.
type byPolicy struct {
	name  string
	index domain.Index
}

func (s byPolicy) Name() string { return s.name }
func (byPolicy) OneID() bool    { return false }

func (s byPolicy) Scope(ids []string, _ *domain.User) domain.Scope {
	return domain.Scope{Keys: domain.Keys(s.index, ids...)}
}

// VendorName is the Name of the strategy for vendors.
const VendorName = "gwabuid"

// vendor can read, but not change, the claims on which it has a service request. Its Scope is ReadOnly.
// The API makes one exception, for the vendor's own service requests: see api/internal/serving/pipeline/vendor.go.
type vendor struct{}

func (vendor) Name() string { return VendorName }
func (vendor) OneID() bool  { return true }

func (vendor) Scope(ids []string, _ *domain.User) domain.Scope {
	return domain.Scope{Keys: domain.Keys(domain.ByVendor, ids...), ReadOnly: true}
}
