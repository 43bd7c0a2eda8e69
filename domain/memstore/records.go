package memstore

import (
	"crypto/rand"
	"errors"

	"github.com/cloudapi/cloudapi/domain"
)

// records is a domain.Records: one table within a view. The view checks access to every record.
type records struct {
	*view
	kind domain.Kind
}

func (r records) ref(id string) domain.Ref { return domain.Ref{Table: r.kind.Table, ID: id} }

func (r records) Get(id string) (domain.Entity, domain.Key, error) {
	record, key, err := r.get(r.ref(id))
	return record.entity, key, err
}

func (r records) Admits(parent domain.Ref) error { return r.admit(r.kind, parent) }

func (r records) Put(record domain.Entity) (domain.Entity, error) {
	if r.actor == nil {
		return nil, domain.ErrReadOnly
	}
	before, _, err := r.get(r.ref(record.Meta().ID))
	switch {
	case err == nil:
		err = r.change(before, record)
	case !errors.Is(err, domain.ErrHidden):
		err = r.create(record)
	}
	if err != nil {
		return nil, err
	}
	return record, nil
}

func (r records) create(record domain.Entity) error {
	if r.kind.Table == domain.ClaimTable || r.kind.Table == domain.AccountTable {
		record.Meta().SetParent(domain.Ref{}) // otherwise another record's keys would give access to it
	}
	parent := record.Meta().Parent()
	err := r.admit(r.kind, parent)
	if err != nil {
		return err
	}
	if parent == (domain.Ref{}) {
		err = r.admitRoot(r.kind, record)
	} else {
		_, _, err = r.get(parent)
	}
	if err != nil {
		return err
	}
	if policy, isPolicy := record.(*domain.Policy); isPolicy {
		r.insertPolicy(r.kind, policy)
	} else {
		r.insert(r.kind, record)
	}
	return nil
}

func (r records) change(before stored, record domain.Entity) error {
	if r.kind.Table == domain.PolicyTable {
		return domain.ErrReadOnly // its claims have its keys
	}
	meta := record.Meta()
	attributes := meta.Attributes
	*meta = *before.entity.Meta()
	meta.Attributes = attributes
	keepPolicy(before.entity, record)
	keepAccount(before.entity, record)

	r.setVersionAndAuditFields(meta)
	r.state.replace(before, record)
	return nil
}

func (v *view) insert(kind domain.Kind, record domain.Entity) {
	record.Meta().Version = 0
	v.setVersionAndAuditFields(record.Meta())
	v.state.insert(kind, record)
}

// setVersionAndAuditFields is called for both inserts and updates, so no write can skip it.
func (v *view) setVersionAndAuditFields(meta *domain.Record) {
	meta.Version++
	meta.Checksum = rand.Text()
	v.actor.Stamp(meta)
}

func (r records) Delete(id string) error {
	if r.actor == nil || r.kind.Table == domain.PolicyTable {
		return domain.ErrReadOnly
	}
	record, _, err := r.get(r.ref(id))
	if err != nil {
		return err
	}
	subtree := r.state.subtree(record)
	if r.state.referredToFromOutside(subtree) {
		return domain.ErrReferenced
	}
	for _, member := range subtree {
		r.state.remove(member)
	}
	return nil
}
