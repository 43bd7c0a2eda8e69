package resource

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/cloudapi/cloudapi/domain"
)

const claimContactTable = "ClaimContact"

// ErrInsured is the error for a write to the path of an Insured.
var ErrInsured = fmt.Errorf("%w: the contact is the claim's insured", domain.ErrNotFound)

// Insured is a claim's insured, seen as one of the claim's contacts. It is not stored, so no write and no list can find it.
// All claims on a policy have the same insured id, so the id means nothing without its claim.
type Insured struct {
	domain.Record
	DisplayName string
}

// IsInsured reports whether a record is an Insured.
func IsInsured(record domain.Entity) bool {
	_, isInsured := record.(*Insured)
	return isInsured
}

// InsuredAt returns the insured if the path of a single contact identifies it, or nil.
func (e *Endpoint) InsuredAt(tables domain.Tables, ids []string) *Insured {
	isElement := e.NamesRecord && e.Find == nil && strings.HasSuffix(e.Pattern, "/*")
	if !isElement || e.OwnerIndex() < 0 || e.Resource.Kind.Table != claimContactTable {
		return nil
	}
	collection := Endpoint{Parents: e.Parents}
	at, err := collection.Locate(tables, ids)
	if err != nil {
		return nil
	}
	return e.Resource.insured(tables, at.Parent, ids[len(ids)-1])
}

// insuredNamedBy returns the insured that a reference in a record points to, or nil. Only the insured of the record's own claim counts.
func (r *Resource) insuredNamedBy(tables domain.Tables, of *Resource, record domain.Entity, id string) *Insured {
	if r.Kind.Table != claimContactTable || record == nil {
		return nil
	}
	root, err := rootOf(tables, of.Kind.Table, record)
	if err != nil {
		return nil
	}
	return r.insured(tables, root, id)
}

// insured returns nil unless id is the id of the claim's insured and the caller can access the claim's contacts. If the claim
// has a stored contact with the same id, that contact takes precedence.
func (r *Resource) insured(tables domain.Tables, claimRef domain.Ref, id string) *Insured {
	if claimRef.Table != domain.ClaimTable || id == "" {
		return nil
	}
	claim, _, err := tables.Claims.Get(claimRef.ID)
	if err != nil || claim.Insured.ID != id {
		return nil
	}
	contacts := r.In(tables)
	if contacts.Admits(claimRef) != nil {
		return nil
	}
	if stored, _, err := contacts.Get(id); err == nil && belongsTo(tables, stored, claimRef) {
		return nil
	}
	insured := &Insured{Record: domain.Record{ID: id}, DisplayName: cmp.Or(claim.Insured.DisplayName, id)}
	insured.SetParent(claimRef)
	return insured
}
