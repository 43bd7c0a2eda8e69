package field

import (
	"cmp"
	"time"

	"github.com/cloudapi/cloudapi/domain"
)

// column declares a field that is stored in a Go field of the record type E. The function at returns a pointer to that Go field.
func column[E domain.Entity, V any](name string, kind Type, flags Flag, at func(E) *V, read func(V) Value, write func(Value) V) *Field {
	return &Field{
		Name: name, Type: kind, Flags: flags,
		Get: func(entity domain.Entity) Value { return read(*at(entity.(E))) },
		Set: func(entity domain.Entity, value Value) { *at(entity.(E)) = write(value) },
	}
}

// Of declares a field of any Type that is stored as a string.
func Of[E domain.Entity](name string, kind Type, flags Flag, at func(E) *string) *Field {
	return column(name, kind, flags, at, TextValue, func(v Value) string { return v.Text })
}

// Text declares a string.
func Text[E domain.Entity](name string, flags Flag, at func(E) *string) *Field {
	return Of(name, String{}, flags, at)
}

// Time declares a date-time.
func Time[E domain.Entity](name string, flags Flag, at func(E) *time.Time) *Field {
	return column(name, DateTime{}, flags, at, TimeValue, func(v Value) time.Time { return v.Time })
}

// Bool declares a boolean.
func Bool[E domain.Entity](name string, flags Flag, at func(E) **bool) *Field {
	return column(name, Boolean{}, flags, at,
		func(b *bool) Value {
			if b == nil {
				return Value{}
			}
			return BoolValue(*b)
		},
		func(v Value) *bool {
			if !v.Valid {
				return nil
			}
			return new(v.Text == "true")
		})
}

// User declares a reference to an internal user.
func User[E domain.Entity](name string, flags Flag, at func(E) **domain.User) *Field {
	return column(name, Reference("User"), flags, at, UserValue, func(v Value) *domain.User { return v.User })
}

// Contact declares a reference to a contact.
func Contact[E domain.Entity](name string, flags Flag, at func(E) *domain.Contact) *Field {
	return column(name, Reference("Contact"), flags, at, ContactValue,
		func(v Value) domain.Contact { return domain.Contact{ID: v.Text, DisplayName: v.Label} })
}

// ContactValue returns a reference to a contact, or null for an empty contact.
func ContactValue(contact domain.Contact) Value {
	return Value{Valid: contact.ID != "", Text: contact.ID, Label: cmp.Or(contact.DisplayName, contact.ID)}
}

// Claim declares the reference to a record's claim. Its display name is the id, because the claim number is a field of the
// claim, which the caller may not be allowed to view.
func Claim(flags Flag) *Field {
	return &Field{
		Name:  "claim",
		Type:  Reference("Claim"),
		Flags: flags,
		Get: func(record domain.Entity) Value {
			if parent := record.Meta().Parent(); parent.Table == domain.ClaimTable {
				return TextValue(parent.ID)
			}
			return Value{}
		},
		Set: func(record domain.Entity, claim Value) {
			record.Meta().SetParent(domain.Ref{Table: domain.ClaimTable, ID: claim.Text})
		},
	}
}

// Derived declares a read-only field whose value is computed from the rest of its record.
func Derived[E domain.Entity](name string, kind Type, derive func(E) Value) *Field {
	get := func(record domain.Entity) Value { return derive(record.(E)) }
	return &Field{Name: name, Type: kind, Flags: ReadOnly, Get: get}
}

// Creator is the Default of a field that shows who created its record.
func Creator(record domain.Entity) Value { return UserValue(record.Meta().CreateUser) }

// CreateTime is the Default of a field that shows when its record was created.
func CreateTime(record domain.Entity) Value { return TimeValue(record.Meta().CreateTime) }

// Always returns a Default that is a constant code or text.
func Always(text string) func(domain.Entity) Value {
	return func(domain.Entity) Value { return TextValue(text) }
}

// AuditFields returns the fields that every record has: its id, and who created and updated it and when.
func AuditFields() []*Field {
	return []*Field{
		Text("id", ReadOnly|Indexed, func(e domain.Entity) *string { return &e.Meta().ID }),
		User("createUser", ReadOnly, func(e domain.Entity) **domain.User { return &e.Meta().CreateUser }),
		User("updateUser", ReadOnly, func(e domain.Entity) **domain.User { return &e.Meta().UpdateUser }),
		Time("createTime", ReadOnly, func(e domain.Entity) *time.Time { return &e.Meta().CreateTime }),
		Time("updateTime", ReadOnly, func(e domain.Entity) *time.Time { return &e.Meta().UpdateTime }),
	}
}
