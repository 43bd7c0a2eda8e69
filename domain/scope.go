package domain

// Index is something that records can be found by.
type Index string

// The indexes. A key that finds a record finds its children too, within their Audience.
const (
	ByPolicyNumber  Index = "policyNumber"
	ByAccountNumber Index = "accountNumber"
	ByInsured       Index = "insured"
	ByProducerCode  Index = "producerCode"
	ByUnderwriter   Index = "underwriter"
	ByAssignedUser  Index = "assignedUser"
	// ByVendor finds the claims on which a vendor has a service request, and of those requests its own.
	ByVendor Index = "specialist"
	// ByActivityOwner finds activities alone.
	ByActivityOwner Index = "activityOwner"
)

// Key is one value in one index. Values are compared whole, and an empty one matches nothing.
type Key struct {
	Index Index
	Value string
}

// Keys returns a key in index for each value.
func Keys(index Index, values ...string) []Key {
	keys := make([]Key, len(values))
	for i, value := range values {
		keys[i] = Key{index, value}
	}
	return keys
}

// Scope says which records a call can access. The zero Scope can access nothing.
type Scope struct {
	// All gives access to every record, with or without a claim.
	All bool
	// Keys gives access to the records that have any one of these keys.
	Keys []Key
	// Sensitive lets sensitive documents be among those records.
	Sensitive bool
	// AnyPolicy allows a new claim on any policy, and not only on one that Keys names.
	AnyPolicy bool
	// ReadOnly refuses every write.
	ReadOnly bool
	// Internal is set for services and internal users. Some kinds of record are for them alone: see Audience.
	Internal bool
	// OpensAccounts allows a new account, which the scope need not have access to afterwards.
	OpensAccounts bool
	// Created can be accessed whatever its keys are: see Tx.Reaching.
	Created Ref
}

// Everything is the scope without bounds.
func Everything() Scope { return Scope{All: true, Sensitive: true, AnyPolicy: true, Internal: true} }
