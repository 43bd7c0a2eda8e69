package builtin

import (
	"cmp"
	"errors"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

const (
	accountPath     = "/accounts/{accountId}"
	accountContact  = "AccountContact"
	accountLocation = "AccountLocation"
)

func accounts(lists *field.Typelists) resource.Declaration {
	type account = *domain.Account
	statuses := lists.Closed("AccountStatus", field.Codes{{"Pending", "Pending"}, {"Active", "Active"}})
	return resource.Declaration{
		Name:  "Account",
		Typed: resource.TypeOf[domain.Account](),
		Fields: []*field.Field{
			field.Text("accountNumber", field.ReadOnly|field.Indexed, func(a account) *string { return &a.Number }),
			field.Derived("accountStatus", statuses, accountStatus),
			producerCodes(field.Required | field.CreateOnly),
			{Name: "organizationType", Type: lists.Open("AccountOrgType")},
			{Name: "accountHolder", Type: holder{field.Link{To: accountContact}}, Default: firstInsured},
			{Name: "primaryLocation", Type: field.Link{To: accountLocation}},
			{
				Name:    "initialAccountHolder",
				Type:    field.Nested{Table: field.NewTable("InitialAccountHolder", contactFields(lists)...)},
				Flags:   field.WriteOnly | field.CreateOnly,
				Instead: "accountHolder",
				Example: `{"contactSubtype":"Person","firstName":"Noor","lastName":"Okoro"}`,
			},
			{
				Name:    "initialPrimaryLocation",
				Type:    field.Nested{Table: field.NewTable("InitialPrimaryLocation", locationFields(lists)...)},
				Flags:   field.WriteOnly | field.CreateOnly,
				Instead: "primaryLocation",
				Example: `{"nonSpecific":true,"state":{"code":"CA"}}`,
			},
		},
		Routes: []resource.Route{
			at(AccountAPI, accountPath, read("Read an account"), update("Change an account").WithRule(ruleWith(updateAccount))),
			at(AccountAPI, "/accounts",
				list("List accounts"),
				create("Open an account").WithRule(ruleWith(openAccount)).WithGuard(resource.GuardsFirst)),
		},
		Section:    "accounts",
		FileFields: []*field.Field{producerCodes(0)},
		State:      accountState(),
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

// holder is a Link to one of the account's contacts. In a data file, it may instead be a contact outside the store, like a
// policy's insured.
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

// openAccount needs no separate grant for the initial holder and location, because they are attributes of the account.
func openAccount(tx *domain.Tx, account domain.Account, sent field.Input) (*domain.Account, error) {
	if codes := sent.Get("producerCodes"); codes.Valid && len(codes.Items) == 0 {
		return nil, &domain.RuleError{Attribute: "producerCodes", Message: "an account needs at least one entry in producerCodes"}
	}
	location := field.ValuesOf(&account).Get("initialPrimaryLocation")
	children := takeInitialChildren(&account)
	opened, err := tx.OpenAccount(account)
	if err != nil {
		return nil, err
	}
	if err := checkInitialLocation(location); err != nil {
		return nil, err
	}
	withAccount := tx.Reaching(domain.Ref{Table: domain.AccountTable, ID: opened.ID})
	return opened, putChildren(withAccount.Tables, children)
}

func checkInitialLocation(location field.Value) error {
	refuse := func(message string) error {
		return &domain.RuleError{Attribute: "initialPrimaryLocation", Message: "the initialPrimaryLocation " + message}
	}
	switch members := location.Items; {
	case !location.Valid:
		return nil
	case members.Get("nonSpecific").Text == "true" && !members.Get("state").Valid:
		return refuse("is nonSpecific, so it needs a state")
	case !slices.ContainsFunc(members, isPartOfAddress):
		return refuse("needs an address, or nonSpecific and a state")
	}
	return nil
}

func isPartOfAddress(member field.Attribute) bool {
	return member.Value.Valid && member.Field.Name != "nonSpecific"
}

// child is a record that has not been stored yet.
type child struct {
	table  string
	record *domain.Record
}

// takeInitialChildren turns an account's initial holder and location into records, and makes the account refer to them.
func takeInitialChildren(account *domain.Account) []child {
	tables := map[string]string{"accountHolder": accountContact, "primaryLocation": accountLocation}
	var children []child
	for _, initial := range field.ValuesOf(account) {
		link := initial.Field.Instead
		if link == "" {
			continue
		}
		record := new(account.Record) // copies the audit fields that the data file sets
		record.ID = domain.NewID()
		record.Attributes = nil
		record.SetParent(domain.Ref{Table: domain.AccountTable, ID: account.ID})
		field.SetValues(record, initial.Value.Items)
		children = append(children, child{tables[link], record})

		field.SetValue(account, initial.Field, field.Value{})
		field.SetValue(account, &field.Field{Name: link, Type: field.Link{To: tables[link]}}, field.LinkValue(tables[link], record.ID))
	}
	return children
}

func putChildren(tables domain.Tables, children []child) error {
	for _, c := range children {
		if _, err := tables.Of(domain.Kind{Table: c.table}).Put(c.record); err != nil {
			return err
		}
	}
	return nil
}

func updateAccount(tx *domain.Tx, account domain.Account, sent field.Input) (*domain.Account, error) {
	for _, attribute := range sent {
		name := attribute.Field.Name
		if !attribute.Value.Valid && (name == "accountHolder" || name == "primaryLocation") {
			return nil, &domain.RuleError{Attribute: name,
				Message: "the " + name + " cannot be cleared; set another value, or leave it out"}
		}
	}
	return &account, putAccount(tx.Tables, &account)
}

func putAccount(tables domain.Tables, account *domain.Account) error {
	_, err := tables.Of(domain.TraitsOf(account).Kind).Put(account)
	return err
}

// saveAccount stores an account from the data file.
func saveAccount(tables domain.Tables, record domain.Entity) error {
	account := record.(*domain.Account)
	if account.Number == "" {
		return errors.New("each account needs an accountNumber")
	}
	values := field.ValuesOf(account)
	for _, initial := range values {
		if link := initial.Field.Instead; link != "" && values.Get(link).Valid {
			return errors.New("set either " + initial.Field.Name + " or " + link + ", but not both")
		}
	}
	children := takeInitialChildren(account)
	if err := putAccount(tables, account); err != nil {
		return err
	}
	return putChildren(tables, children)
}
