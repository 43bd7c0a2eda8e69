package domain

// The tables of the root records, which have no parent and which the store handles specially. A claim inherits
// the keys of its policy. A policy adds its producer code to the keys of its account.
const (
	ClaimTable   = "Claim"
	PolicyTable  = "Policy"
	AccountTable = "Account"
)

// Kind describes a table of the store. The table is created when its first record is stored, so a new
// Kind needs no change to this package.
type Kind struct {
	Table    string
	Audience Audience
	// Listed requests an index, so that a scope can list the records across all parents.
	Listed bool
}

// Audience says which callers can access the records of a Kind, and the children of those records.
type Audience uint8

// The audiences.
const (
	// WithParent allows a scope that can access the record's parent, or that has one of the record's own keys.
	WithParent Audience = iota
	// NoVendor is like WithParent, but excludes vendors.
	NoVendor
	// NamedVendor is like WithParent, but excludes every vendor except the one that the record names.
	NamedVendor
	// InternalOnly is like WithParent, but the Scope must also be Internal.
	InternalOnly
	// AllInternal is like WithParent, and also allows every Internal scope. Only an Internal scope can create such a record.
	AllInternal
	// Customers is like AllInternal, but a producer, or a Scope with OpensAccounts, can also create such a record.
	Customers
	// ParentOrInternal is like AllInternal, but a scope that can access a parent can also create such a record under it.
	ParentOrInternal
	// ParentOrInternalRoot is like WithParent for a record that has a parent, and like AllInternal for a record that has none.
	ParentOrInternalRoot
)

// HasAllInternal reports whether every Internal scope can access every record that has this audience.
func (a Audience) HasAllInternal() bool {
	return a == AllInternal || a == Customers || a == ParentOrInternal
}

// Traits is what a store needs to know about a record's type and attributes.
type Traits struct {
	// Kind is zero for a plain record, because the API resource declares the Kind of such a record.
	Kind Kind
	// Keys give access to the record and its children. ParentKeys also give access to its parent.
	Keys       []Key
	ParentKeys []Key
	Sensitive  bool
	// Size counts the bytes of the attributes whose length a caller chooses.
	Size int
}

// typed is a record with a Go type of its own.
type typed interface {
	Entity
	// kind does not read its receiver, so it can be called on a nil pointer.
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
