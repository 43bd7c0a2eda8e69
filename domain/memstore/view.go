package memstore

import "github.com/cloudapi/cloudapi/domain"

// view is a state as one scope sees it. This file decides resource access; records.go and list.go call it.
type view struct {
	state *state
	scope domain.Scope
	actor domain.Actor // nil in a snapshot, which cannot be written
}

func (s *state) within(scope domain.Scope, actor domain.Actor) domain.Tables {
	return domain.NewTables(&view{s, scope, actor})
}

// Policies implements domain.View.
func (v *view) Policies() domain.Policies { return policies{v} }

// Records implements domain.View.
func (v *view) Records(kind domain.Kind) domain.Records { return records{v, kind} }

// CheckStorage is the optional method of a domain.View that domain.Tx.CheckStorage calls.
func (v *view) CheckStorage() error { return v.state.writer.checkStorage(v.state) }

// checkAccess returns the key that gives the scope access to a record, or the reason why it has no access.
// Access follows the record's stored parents up to its root, whichever path the request used.
func (v *view) checkAccess(record stored) (domain.Key, error) {
	if err := v.checkAudience(record); err != nil {
		return domain.Key{}, err
	}
	key, allowed := v.keyTo(record, true)
	if !allowed {
		return domain.Key{}, domain.ErrHidden
	}
	return key, nil
}

// checkAudience refuses a record that this kind of scope cannot access with any key, because it or a parent is sensitive or internal.
func (v *view) checkAudience(record stored) error {
	if v.scope.Sensitive && v.scope.Internal {
		return nil
	}
	if record.sensitive && !v.scope.Sensitive {
		return domain.ErrSensitive
	}
	if record.kind.Audience == domain.InternalOnly && !v.scope.Internal {
		return domain.ErrAudience
	}
	if parent, isChild := v.state.parentOf(record); isChild {
		return v.checkAudience(parent)
	}
	return nil
}

// keyTo finds one of the scope's keys on a record, or else on its parents.
func (v *view) keyTo(record stored, vendorsCount bool) (key domain.Key, allowed bool) {
	if v.canAccessAll(record.kind) || record.ref() == v.scope.Created {
		return domain.Key{}, true
	}
	if key, found := v.ownKey(record, vendorsCount); found {
		return key, true
	}
	parent, isChild := v.state.parentOf(record)
	if !isChild {
		return domain.Key{}, v.canAccessRoots(record.kind)
	}
	return v.keyTo(parent, vendorsCount && vendorsInherit(record.kind))
}

func (v *view) canAccessAll(kind domain.Kind) bool {
	return v.scope.All || v.scope.Internal && kind.Audience.HasAllInternal()
}

// canAccessRoots reports whether the scope can access every record of a kind that has no parent.
func (v *view) canAccessRoots(kind domain.Kind) bool {
	return v.canAccessAll(kind) || v.scope.Internal && kind.Audience == domain.ParentOrInternalRoot
}

func (v *view) ownKey(record stored, vendorsCount bool) (domain.Key, bool) {
	t := v.state.tables[record.kind.Table]
	for _, key := range v.scope.Keys {
		if (vendorsCount || !isVendor(key)) && t.has(key, record.position) {
			return key, true
		}
	}
	return domain.Key{}, false
}

// admit refuses a scope that is not in the audience of a new record of this kind under this parent.
func (v *view) admit(kind domain.Kind, parent domain.Ref) error {
	switch kind.Audience {
	case domain.InternalOnly, domain.AllInternal:
		if !v.scope.Internal {
			return domain.ErrAudience
		}
	case domain.Customers:
		if !v.mayOpenAccounts() {
			return domain.ErrAudience
		}
	case domain.NoVendor:
		record, exists := v.state.find(parent)
		if !exists {
			return domain.ErrNotFound
		}
		if _, allowed := v.keyTo(record, false); !allowed {
			return domain.ErrAudience
		}
	}
	return nil
}

// get returns a record that the scope can access.
func (v *view) get(ref domain.Ref) (stored, domain.Key, error) {
	record, exists := v.state.find(ref)
	if !exists {
		return stored{}, domain.Key{}, domain.ErrNotFound
	}
	key, err := v.checkAccess(record)
	if err != nil {
		return stored{}, domain.Key{}, err
	}
	return record, key, nil
}
