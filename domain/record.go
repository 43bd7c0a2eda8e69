// Package domain holds the insurance records and the business rules on them. It knows no HTTP and
// no tokens: who may reach a record arrives as a Scope, and who is acting as an Actor.
package domain

import (
	"time"

	"github.com/google/uuid"
)

// Record is what every stored record has. The store fills it in; a write cannot set it.
type Record struct {
	ID         string
	ClaimID    string // the claim that the record belongs to, if any
	Version    uint64 // the number of writes so far
	Checksum   string // random for each write, so that it reveals no attribute
	CreateUser *User
	UpdateUser *User
	CreateTime time.Time
	UpdateTime time.Time
}

// Entity is a pointer to any of the record types.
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
