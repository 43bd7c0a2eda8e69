package resource

import (
	"errors"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

// openAccount needs no grant for the initial holder and location: they are attributes of the account.
func openAccount(tx *domain.Tx, account domain.Account, sent field.Input) (*domain.Account, error) {
	if codes := sent.Get("producerCodes"); codes.Valid && len(codes.Items) == 0 {
		return nil, &domain.RuleError{Attribute: "producerCodes", Message: "an account needs one of the producerCodes at least"}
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
	reaching := tx.Reaching(domain.Ref{Table: domain.AccountTable, ID: opened.ID})
	return opened, putChildren(reaching.Tables, children)
}

func checkInitialLocation(location field.Value) error {
	refuse := func(message string) error {
		return &domain.RuleError{Attribute: "initialPrimaryLocation", Message: "the initialPrimaryLocation " + message}
	}
	switch members := location.Items; {
	case !location.Valid:
		return nil
	case members.Get("nonSpecific").Text == "true" && !members.Get("state").Valid:
		return refuse("is nonSpecific, and so needs a state")
	case !slices.ContainsFunc(members, isPartOfAddress):
		return refuse("needs an address, or nonSpecific and a state")
	}
	return nil
}

func isPartOfAddress(member field.Attribute) bool {
	return member.Value.Valid && member.Field.Name != "nonSpecific"
}

// child is a record that has yet to be stored.
type child struct {
	table  string
	record *domain.Record
}

// takeInitialChildren makes records of an account's initial holder and location, and has it refer to those.
func takeInitialChildren(account *domain.Account) []child {
	tables := map[string]string{"accountHolder": accountContact, "primaryLocation": accountLocation}
	var children []child
	for _, initial := range field.ValuesOf(account) {
		link := initial.Field.Instead
		if link == "" {
			continue
		}
		record := new(account.Record) // for the stamps that the data file gives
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
			return nil, &domain.RuleError{Attribute: name, Message: "the " + name + " cannot be cleared; name another, or leave it out"}
		}
	}
	return &account, putAccount(tx.Tables, &account)
}

func putAccount(tables domain.Tables, account *domain.Account) error {
	_, err := tables.Of(domain.TraitsOf(account).Kind).Put(account)
	return err
}

// saveAccount stores an account of the data file.
func saveAccount(tables domain.Tables, record domain.Entity) error {
	account := record.(*domain.Account)
	if account.Number == "" {
		return errors.New("each account needs an accountNumber")
	}
	values := field.ValuesOf(account)
	for _, initial := range values {
		if link := initial.Field.Instead; link != "" && values.Get(link).Valid {
			return errors.New("give one of " + initial.Field.Name + " and " + link)
		}
	}
	children := takeInitialChildren(account)
	if err := putAccount(tables, account); err != nil {
		return err
	}
	return putChildren(tables, children)
}
