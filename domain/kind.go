package domain

// The tables of the roots, which the store knows. A claim is made on a policy, and has its keys.
// A policy is on an account, and lends it its producer code.
const (
	ClaimTable   = "Claim"
	PolicyTable  = "Policy"
	AccountTable = "Account"
)

// Kind is a table of the store. It exists as soon as a record is put in it, so a new one needs no change here.
type Kind struct {
	Table    string
	Audience Audience
	// Listed asks for an index by which a scope lists the records of all its parents at once.
	Listed bool
}

// Audience says who reaches the records of a Kind, and with them their children.
type Audience uint8

// The audiences.
const (
	// WithParent is whoever reaches the record's parent, or has one of the record's own keys.
	WithParent Audience = iota
	// NoVendor is WithParent without the vendors.
	NoVendor
	// NamedVendor is WithParent, but of the vendors only the one that the record names.
	NamedVendor
	// InternalOnly is those of WithParent whose Scope is Internal.
	InternalOnly
	// AllInternal is WithParent, and every Scope that is Internal. Only those create such a record.
	AllInternal
	// Customers is AllInternal, but a producer may create such a record too, and so may a Scope that OpensAccounts.
	Customers
	// ParentOrInternal is AllInternal, but whoever reaches a parent may create such a record under it.
	ParentOrInternal
	// ParentOrInternalRoot is WithParent; and for a record that has no parent, AllInternal.
	ParentOrInternalRoot
)

// HasAllInternal reports whether every Internal scope reaches every record of the audience.
func (a Audience) HasAllInternal() bool {
	return a == AllInternal || a == Customers || a == ParentOrInternal
}

// Traits is all that a store needs to know of a record's type and attributes.
type Traits struct {
	// Kind is zero for a plain record, whose Kind its resource declares.
	Kind Kind
	// Keys find the record and its children. ParentKeys find its parent too.
	Keys       []Key
	ParentKeys []Key
	Sensitive  bool
	// Size counts the bytes of the attributes whose length a caller chooses.
	Size int
}

// typed is a record with a Go type of its own.
type typed interface {
	Entity
	// kind does not read its receiver.
	kind() Kind
	traits() Traits
}

// TraitsOf describes a record to a store.
func TraitsOf(record Entity) Traits {
	var traits Traits
	if described, isTyped := record.(typed); isTyped {
		traits = described.traits()
		traits.Kind = described.kind()
	}
	if attributes := record.Meta().Attributes; attributes != nil {
		traits.Size += attributes.Size()
	}
	return traits
}
