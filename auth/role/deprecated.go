package role

// FieldSet is a set of one Type's first 64 fields: bit i represents Fields[i].
//
// Deprecated: use Allowlist, which holds any number of fields.
type FieldSet uint64

// Has reports whether the field at this index is in the set.
func (s FieldSet) Has(index int) bool { return s&(1<<index) != 0 }

// With returns the set with the field at this index in it.
func (s FieldSet) With(index int) FieldSet { return s | 1<<index }

// Fields holds the fields that may be viewed and edited. It covers only the first 64 fields of a type.
//
// Deprecated: use FieldAccess.
type Fields struct{ View, Edit FieldSet }

// Fields returns the fields that the role grants. It covers only the first 64 fields of the type.
//
// Deprecated: use FieldAccess.
func (r *Role) Fields(typeName string) Fields {
	access := r.FieldAccess(typeName)
	return Fields{View: first64(access.View), Edit: first64(access.Edit)}
}

func first64(allowlist Allowlist) FieldSet {
	var set FieldSet
	for index := range 64 {
		if allowlist.Has(index) {
			set = set.With(index)
		}
	}
	return set
}
