package resource

import (
	"time"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

// Search results are types of their own to a role. To the store they are the policies and the accounts.

func policySearch() Declaration {
	type policy = *domain.Policy
	search := searchByName("Search policies", "insuredName", "policyNumber", "accountNumber")
	return Declaration{
		Name:  "PolicySearchResult",
		Typed: typed[domain.Policy](),
		Fields: []*field.Field{
			field.Text("policyId", field.ReadOnly, func(p policy) *string { return &p.ID }),
			field.Text("policyNumber", field.ReadOnly|field.Indexed, func(p policy) *string { return &p.Number }),
			field.Text("accountNumber", field.ReadOnly|field.Indexed, func(p policy) *string { return &p.AccountNumber }),
			field.Text("insuredName", field.ReadOnly, func(p policy) *string { return &p.Insured.DisplayName }),
			field.Time("effectiveDate", field.ReadOnly, func(p policy) *time.Time { return &p.Effective }),
			field.Time("expirationDate", field.ReadOnly, func(p policy) *time.Time { return &p.Expiration }),
		},
		Routes: []Route{at(PolicyAPI, "/search/policies", search).only(isVerified)},
	}
}

func accountSearch() Declaration {
	type account = *domain.Account
	return Declaration{
		Name:  "AccountSearchResult",
		Typed: typed[domain.Account](),
		Fields: []*field.Field{
			field.Text("accountId", field.ReadOnly, func(a account) *string { return &a.ID }),
			field.Text("accountNumber", field.ReadOnly|field.Indexed, func(a account) *string { return &a.Number }),
			{Name: "accountHolderName", Type: field.String{}, Flags: field.ReadOnly, Compute: holderName},
		},
		Routes: []Route{at(AccountAPI, "/search/accounts", searchByName("Search accounts", "accountHolderName", "accountNumber"))},
	}
}

// searchByName takes the parts of a name, and some numbers.
func searchByName(summary, nameField string, numbers ...string) *Operation {
	var criteria []*field.Field
	for _, name := range append(numbers, "firstName", "lastName", "companyName") {
		criteria = append(criteria, &field.Field{Name: name, Type: field.String{}})
	}
	return &Operation{Kind: Search, Summary: summary, Arguments: field.NewTable("the search", criteria...), NameField: nameField}
}
