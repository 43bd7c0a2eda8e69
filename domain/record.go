// Package domain has the insurance records and their business rules. It knows nothing about HTTP or tokens:
// a Scope says which records a call can access, and an Actor says who is making it.
package domain

import (
	"time"

	"github.com/google/uuid"
)

// Record holds the fields that every stored record has. A Record that is not embedded in another type is a plain record, which has no
// business rules and therefore no Go type of its own. The store sets everything except the ID, the parent and the Attributes.
type Record struct {
	ID string
	// ClaimID is the parent's id, if the parent is a claim.
	//
	// Deprecated: use Parent and SetParent.
	ClaimID    string
	Version    uint64 // the number of writes so far
	Checksum   string // random for each write, so that it reveals no attribute
	CreateUser *User
	UpdateUser *User
	CreateTime time.Time
	UpdateTime time.Time
	// Attributes has the values that no Go field holds. It may be nil.
	Attributes Attributes

	parent *Ref // set if the parent is not a claim
}

// Attributes holds a record's field values. It is immutable, and this package does not read the values.
type Attributes interface {
	// Size returns the estimated size in bytes.
	Size() int
	// References returns the records that the values refer to. A record cannot be deleted while another record refers to it.
	References() []Ref
}

// Ref identifies a stored record. The zero Ref means no record.
type Ref struct {
	Table string
	ID    string
}

func claimRef(id string) Ref {
	if id == "" {
		return Ref{}
	}
	return Ref{ClaimTable, id}
}

// Parent returns the record that this record belongs to, and through which it is accessed. For a root record it returns the zero Ref.
func (r *Record) Parent() Ref {
	if r.parent != nil {
		return *r.parent
	}
	return claimRef(r.ClaimID)
}

// SetParent sets the parent of a new record. The parent of a stored record never changes.
func (r *Record) SetParent(parent Ref) {
	r.ClaimID = ""
	r.parent = nil
	switch {
	case parent.ID == "":
	case parent.Table == ClaimTable:
		r.ClaimID = parent.ID
	default:
		r.parent = new(parent)
	}
}

// Entity is a pointer to a Record, or to a type that embeds one.
type Entity interface{ Meta() *Record }

// Meta makes every type that embeds a Record an Entity.
func (r *Record) Meta() *Record { return r }

// NewID returns the id for a new record.
func NewID() string { return "cc:" + uuid.NewString() }

// Contact is a person or company outside the insurer: an insured, or a vendor.
type Contact struct {
	ID          string
	DisplayName string
}

// Typekey is one code of a typelist.
type Typekey struct {
	Code string
	// Name is the display name. It defaults to the code.
	Name string
}
