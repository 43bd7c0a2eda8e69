package resource

import (
	"cmp"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

const (
	accountPath     = "/accounts/{accountId}"
	accountContact  = "AccountContact"
	accountLocation = "AccountLocation"
)

func accounts(lists *field.Typelists) Declaration {
	type account = *domain.Account
	statuses := lists.Closed("AccountStatus", field.Codes{{"Pending", "Pending"}, {"Active", "Active"}})
	return Declaration{
		Name:  "Account",
		Typed: typed[domain.Account](),
		Fields: []*field.Field{
			field.Text("accountNumber", field.ReadOnly|field.Indexed, func(a account) *string { return &a.Number }),
			field.Derived("accountStatus", statuses, accountStatus),
			producerCodes(field.Required | field.Fixed),
			{Name: "organizationType", Type: lists.Open("AccountOrgType")},
			{Name: "accountHolder", Type: holder{field.Link{To: accountContact}}, Default: firstInsured},
			{Name: "primaryLocation", Type: field.Link{To: accountLocation}},
			{
				Name:    "initialAccountHolder",
				Type:    field.Nested{Table: field.NewTable("InitialAccountHolder", contactFields(lists)...)},
				Flags:   field.WriteOnly | field.Fixed,
				Instead: "accountHolder",
				Example: `{"contactSubtype":"Person","firstName":"Noor","lastName":"Okoro"}`,
			},
			{
				Name:    "initialPrimaryLocation",
				Type:    field.Nested{Table: field.NewTable("InitialPrimaryLocation", locationFields(lists)...)},
				Flags:   field.WriteOnly | field.Fixed,
				Instead: "primaryLocation",
				Example: `{"nonSpecific":true,"state":{"code":"CA"}}`,
			},
		},
		Routes: []Route{
			at(AccountAPI, accountPath, read("Read an account"), update("Change an account").by(ruleWith(updateAccount))),
			at(AccountAPI, "/accounts", list("List accounts"), create("Open an account").by(ruleWith(openAccount)).guarded(GuardsFirst)),
		},
		Section:    "accounts",
		FileFields: []*field.Field{producerCodes(0)},
		Save:       saveAccount,
	}
}

func accountStatus(account *domain.Account) field.Value {
	if account.Active {
		return field.TextValue("Active")
	}
	return field.TextValue("Pending")
}

// producerCodes is a list of references whose ids are the codes.
func producerCodes(flags field.Flag) *field.Field {
	codes := field.ListOf(field.Reference("ProducerCode"))
	get := func(account domain.Entity) field.Value {
		value := field.Value{Valid: true}
		for _, code := range account.(*domain.Account).ProducerCodes {
			value.Items = append(value.Items, field.Attribute{Field: codes.Item, Value: field.TextValue(code)})
		}
		value.Valid = len(value.Items) > 0
		return value
	}
	set := func(account domain.Entity, value field.Value) {
		var ids []string
		for _, item := range value.Items {
			ids = append(ids, item.Value.Text)
		}
		account.(*domain.Account).ProducerCodes = slices.Clip(ids)
	}
	return &field.Field{Name: "producerCodes", Type: codes, Flags: flags, Get: get, Set: set, Example: `[{"id":"P-7"}]`}
}

// holder is a Link to one of the account's contacts. In an account of the data file it may be a contact
// outside the store, as a policy's insured is.
type holder struct{ field.Link }

const outsideContact = field.Reference("Contact")

func (h holder) Decode(d *field.Decoder, node *parsetree.Node, path string) field.Value {
	kind := node.Member("type")
	isStored := node.Member("displayName") == nil || kind != nil && kind.Text == accountContact
	if d.FromFile() && !isStored {
		return outsideContact.Decode(d, node, path)
	}
	return h.Link.Decode(d, node, path)
}

func (h holder) Append(out []byte, value field.Value) []byte {
	if value.Target == nil {
		return outsideContact.Append(out, value)
	}
	return h.Link.Append(out, value)
}

func firstInsured(account domain.Entity) field.Value {
	return field.ContactValue(account.(*domain.Account).FirstInsured)
}

func holderName(tables domain.Tables, account domain.Entity) field.Value {
	value := field.ValuesOf(account).Get("accountHolder")
	if value.Target == nil {
		return field.TextValue(cmp.Or(value.Label, value.Text, firstInsured(account).Label))
	}
	contact, _, err := tables.Of(domain.Kind{Table: accountContact}).Get(value.Target.ID)
	if err != nil {
		return field.Value{}
	}
	return contactName(contact)
}
