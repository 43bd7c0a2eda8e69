package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// typelistRecord is a typelist in the form that a response shows. It is not stored, so no resource access strategy restricts it.
type typelistRecord struct {
	domain.Record
	list *field.Typelist
}

func typelists(lists *field.Typelists) resource.Declaration {
	key := field.Nested{Table: field.NewTable("TypeKey",
		&field.Field{Name: "code", Type: field.String{}},
		&field.Field{Name: "name", Type: field.String{}},
	)}
	keys := field.ListOf(key)
	typeKeys := func(record *typelistRecord) field.Value {
		value := field.Value{Valid: true}
		for _, code := range record.list.Codes {
			members := field.Input{
				{Field: key.Field("code"), Value: field.TextValue(code)},
				{Field: key.Field("name"), Value: field.TextValue(record.list.NameOf(code))},
			}
			value.Items = append(value.Items, field.Attribute{Field: keys.Item, Value: field.Value{Valid: true, Items: members}})
		}
		return value
	}
	find := func(_ domain.Tables, _ domain.Entity, name string) (domain.Entity, error) {
		list := lists.Find(name)
		if list == nil {
			return nil, domain.ErrNotFound
		}
		return &typelistRecord{Record: domain.Record{ID: list.Name}, list: list}, nil
	}
	all := func(yield func(domain.Entity) bool) {
		for _, name := range lists.Names() {
			if !yield(&typelistRecord{Record: domain.Record{ID: name}, list: lists.Find(name)}) {
				return
			}
		}
	}
	typeKeysField := field.Derived("typeKeys", keys, typeKeys)
	typeKeysField.Flags |= field.NotInSummary
	readOne := read("Read a typelist")
	readOne.Switches = []string{"includeRetired"} // no code is retired
	return resource.Declaration{
		Name:  "TypeList",
		Typed: resource.TypeOf[typelistRecord](),
		Fields: []*field.Field{
			field.Text("name", field.ReadOnly, func(r *typelistRecord) *string { return &r.ID }),
			typeKeysField,
		},
		Routes: []resource.Route{
			{API: CommonAPI, Path: "/typelists/{typelistName}", Operations: []*resource.Operation{readOne}, Find: find},
			{API: CommonAPI, Path: "/typelists", Operations: []*resource.Operation{list("List the typelists")}, All: all},
		},
	}
}

// CatalogueWith is like Catalogue. If replacesCodes is set, the configured codes replace all built-in codes that no rule sets or tests.
func CatalogueWith(configured map[string][]domain.Typekey, replacesCodes bool) *resource.Catalogue {
	catalogue := Catalogue(configured)
	if replacesCodes {
		catalogue.Typelists.ReplaceBuiltInCodes(map[string][]string{
			"AccountStatus":          {"Pending", "Active"},
			"ActivityStatus":         {domain.ActivityOpen, domain.ActivityComplete},
			"ActivityType":           {domain.ActivityGeneral, domain.ActivityApproval},
			"ApprovalStatus":         {domain.Approved, domain.Unapproved, domain.Rejected},
			"AssignmentStatus":       {"assigned", "unassigned"},
			"ClaimState":             {domain.ClaimDraft, domain.ClaimOpen, domain.ClaimClosed},
			"DocumentSecurityType":   {domain.SecuritySensitive},
			"ExposureState":          {"open"},
			"ServiceRequestProgress": {domain.ProgressRequested},
			"TransactionStatus":      {"awaitingsubmission", "pendingapproval", "rejected"},
		})
	}
	return catalogue
}
