package domain

// Index names a property that records are looked up by, such as the policy number.
type Index string

// The indexes. A key that finds a record also finds its children, if their Audience allows it.
const (
	ByPolicyNumber  Index = "policyNumber"
	ByAccountNumber Index = "accountNumber"
	ByInsured       Index = "insured"
	ByProducerCode  Index = "producerCode"
	ByUnderwriter   Index = "underwriter"
	ByAssignedUser  Index = "assignedUser"
	// ByVendor finds the claims on which a vendor has a service request, and that vendor's own service requests.
	ByVendor Index = "specialist"
	// ByActivityOwner finds only activities.
	ByActivityOwner Index = "activityOwner"
)

// Key is one value in one index. Values must match exactly, and an empty value matches nothing.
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
	// Sensitive includes sensitive documents in those records.
	Sensitive bool
	// AnyPolicy allows a new claim on any policy, and not only on one that Keys names.
	AnyPolicy bool
	// ReadOnly refuses every write.
	ReadOnly bool
	// Internal is set for services and internal users. Some kinds of record are only for them: see Audience.
	Internal bool
	// OpensAccounts allows a new account, even if the scope cannot access it afterwards.
	OpensAccounts bool
	// Created can be accessed whatever its keys are: see Tx.Reaching.
	Created Ref
}

// Everything returns the scope that can access every record.
func Everything() Scope { return Scope{All: true, Sensitive: true, AnyPolicy: true, Internal: true} }
