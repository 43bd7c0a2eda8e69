package builtin

import (
	"cmp"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

const company = "Company"

func contacts(lists *field.Typelists) resource.Declaration {
	role := field.Nested{Table: field.NewTable("ContactRole",
		&field.Field{Name: "role", Type: lists.Open("ContactRole")},
		&field.Field{Name: "relatedTo", Type: field.Link{}},
		&field.Field{Name: "active", Type: field.Boolean{}},
	)}
	return resource.Declaration{
		Name:     "ClaimContact",
		Parent:   "Claim",
		Audience: domain.NoVendor,
		Fields:   append(contactFields(lists), contactLabel(), &field.Field{Name: "editableRoles", Type: field.ListOf(role)}),
		Label:    "displayName",
		Routes: []resource.Route{
			at(ClaimAPI, claimPath+"/contacts", list("List contacts"), create("Create a contact")),
			at(ClaimAPI, claimPath+"/contacts/{contactId}",
				read("Read a contact"), update("Change a contact"), remove("Delete a contact")),
		},
	}
}

func contactFields(lists *field.Typelists) []*field.Field {
	phone := field.Nested{Table: field.NewTable("PhoneNumber",
		&field.Field{Name: "number", Type: field.String{}},
		&field.Field{Name: "countryCode", Type: lists.Open("PhoneCountryCode")},
	)}
	return []*field.Field{
		{Name: "contactSubtype", Type: field.String{OneOf: []string{"Person", company}}, Flags: field.Required},
		{Name: "firstName", Type: field.String{}},
		{Name: "lastName", Type: field.String{}},
		{Name: "companyName", Type: field.String{}},
		{Name: "emailAddress1", Type: field.String{}},
		{Name: "cellPhone", Type: phone},
		{Name: "homePhone", Type: phone},
		{Name: "workPhone", Type: phone},
		{Name: "primaryAddress", Type: address(lists)},
		{Name: "dateOfBirth", Type: field.Date{}, Flags: field.Internal},
		{Name: "taxId", Type: field.Unmasked{}, Flags: field.Sensitive, MaskedUnless: UnmaskTaxID},
	}
}

func contactLabel() *field.Field { return field.Derived("displayName", field.String{}, contactName) }

func contactName(contact domain.Entity) field.Value {
	if insured, isInsured := contact.(*resource.Insured); isInsured {
		return field.TextValue(safetext.Clip(insured.DisplayName, resource.MaxLabel))
	}
	values := field.ValuesOf(contact)
	short := func(name string) string { return safetext.Clip(values.Get(name).Text, resource.MaxLabel) }
	personName := joinNonEmpty(" ", short("firstName"), short("lastName"))
	companyName := short("companyName")
	if values.Get("contactSubtype").Text == company {
		return field.TextValue(cmp.Or(companyName, personName))
	}
	return field.TextValue(cmp.Or(personName, companyName))
}
