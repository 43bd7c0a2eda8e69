// Package domain holds the insurance records and the business rules on them. It knows no HTTP and
// no tokens: who may reach a record arrives as a Scope, and who is acting as an Actor.
package domain

import (
	"hash/fnv"
	"strconv"
	"time"

	"github.com/google/uuid"
)

// Record is what every stored record has. The store fills it in; a write cannot set it.
type Record struct {
	ID         string
	ClaimID    string // the claim that the record belongs to, if any
	Version    uint64 // the number of writes so far
	CreateUser *User
	UpdateUser *User
	CreateTime time.Time
	UpdateTime time.Time
}

// Entity is a pointer to any of the record types.
type Entity interface{ Meta() *Record }

// Meta makes every type that embeds a Record an Entity.
func (r *Record) Meta() *Record { return r }

// Checksum changes with every write. It is made from no attribute, so it reveals none.
func (r *Record) Checksum() string {
	sum := fnv.New64a()
	_, _ = sum.Write(strconv.AppendUint([]byte(r.ID+"/"), r.Version, 10)) // a hash never fails
	return strconv.FormatUint(sum.Sum64(), 16)
}

// NewID returns the id for a new record.
func NewID() string { return "cc:" + uuid.NewString() }

// Contact is a person or company outside the insurer: an insured, or a vendor.
type Contact struct {
	ID          string
	DisplayName string
}
