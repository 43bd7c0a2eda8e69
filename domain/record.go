// Package domain has the insurance records and their business rules. It knows nothing about HTTP or tokens:
// a Scope says which records a call can access, and an Actor says who is making it.
package domain

import (
	"time"

	"github.com/google/uuid"
)

// Record is what every stored record has. By itself it is a plain record: one with no business rule,
// and so with no Go type of its own. The store fills in all but its ID, parent and Attributes.
type Record struct {
	ID string
	// ClaimID is the parent's id, if that is a claim.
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

	parent *Ref // if that is no claim
}

// Attributes is a record's values by field. It never changes, and the domain does not look into it.
type Attributes interface {
	// Size estimates its bytes.
	Size() int
	// References returns the records that it refers to, which cannot be deleted while it does.
	References() []Ref
}

// Ref names a stored record. The zero Ref names none.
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

// Parent returns the record that this one belongs to, and is reached through. A root has none.
func (r *Record) Parent() Ref {
	if r.parent != nil {
		return *r.parent
	}
	return claimRef(r.ClaimID)
}

// SetParent gives a new record its parent. That of a stored record never changes.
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
	// Name is what people read. It defaults to the code.
	Name string
}
