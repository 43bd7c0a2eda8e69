package role

import "github.com/cloudapi/cloudapi/internal/roles/bitset"

// FieldAccess holds the fields of one type that may be viewed and edited. View does not imply Edit, and Edit does not imply View.
type FieldAccess struct{ View, Edit Allowlist }

// AllFields returns view and edit on every field of any type, at every depth and level.
func AllFields() FieldAccess {
	return FieldAccess{View: Allowlist{all: true}, Edit: Allowlist{all: true}}
}

// Union returns the fields that either side grants. It combines the roles of one service or user.
func (a FieldAccess) Union(other FieldAccess) FieldAccess {
	return FieldAccess{View: a.View.union(other.View), Edit: a.Edit.union(other.Edit)}
}

// Intersect returns the fields that both sides grant. It combines a service with the user that the service acts for.
func (a FieldAccess) Intersect(other FieldAccess) FieldAccess {
	return FieldAccess{View: a.View.intersect(other.View), Edit: a.Edit.intersect(other.Edit)}
}

// Allowlist is a set of fields of one Type. It can hold any number of fields. The zero Allowlist is empty.
type Allowlist struct {
	// all grants every field without listing them. The sets are then empty.
	all    bool
	fields bitset.Set
	// nested holds, for each level, the fields in which nested values of that level are granted.
	nested [Restricted + 1]bitset.Set
}

// Has reports whether the field at this index of Type.Fields is granted.
func (a Allowlist) Has(index int) bool { return a.all || a.fields.Has(index) }

// HasNested reports whether a value of this level is granted when it is nested in the field at this index. Granting a field by its
// name or with "*" grants everything nested in it. Granting a level grants only the values of that level.
func (a Allowlist) HasNested(index int, level Level) bool {
	if a.all {
		return true
	}
	return a.Has(index) && int(level) < len(a.nested) && a.nested[level].Has(index)
}

func (a Allowlist) union(other Allowlist) Allowlist {
	if a.all || other.all {
		return Allowlist{all: true}
	}
	a.fields = a.fields.Union(other.fields)
	for level := range a.nested {
		a.nested[level] = a.nested[level].Union(other.nested[level])
	}
	return a
}

func (a Allowlist) intersect(other Allowlist) Allowlist {
	if a.all {
		return other
	}
	if other.all {
		return a
	}
	a.fields = a.fields.Intersect(other.fields)
	for level := range a.nested {
		a.nested[level] = a.nested[level].Intersect(other.nested[level])
	}
	return a
}

// pick returns what one entry of a view or edit list grants.
func (t Type) pick(entry string) Allowlist {
	if level, isLevel := levelNamed(entry); isLevel {
		return t.pickLevel(level)
	}
	var picked Allowlist
	picked.fields = bitset.Where(len(t.Fields), func(i int) bool { return entry == "*" || entry == t.Fields[i].Name })
	for level := range picked.nested {
		picked.nested[level] = picked.fields
	}
	return picked
}

func (t Type) pickLevel(level Level) Allowlist {
	var picked Allowlist
	picked.fields = bitset.Where(len(t.Fields), func(i int) bool { return t.Fields[i].Level == level })
	picked.nested[level] = bitset.Where(len(t.Fields), func(int) bool { return true })
	return picked
}

func levelNamed(entry string) (level Level, ok bool) {
	switch entry {
	case "*public":
		return Public, true
	case "*internal":
		return Internal, true
	case "*sensitive":
		return Sensitive, true
	}
	return 0, false
}
