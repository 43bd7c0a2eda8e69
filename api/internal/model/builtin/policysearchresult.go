package builtin

import (
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// policySearch is a separate type in role files, but its records are the policies.
func policySearch() resource.Declaration {
	type policy = *domain.Policy
	search := searchByName("Search policies", "insuredName", "policyNumber", "accountNumber")
	return resource.Declaration{
		Name:  "PolicySearchResult",
		Typed: resource.TypeOf[domain.Policy](),
		Fields: []*field.Field{
			field.Text("policyId", field.ReadOnly, func(p policy) *string { return &p.ID }),
			field.Text("policyNumber", field.ReadOnly|field.Indexed, func(p policy) *string { return &p.Number }),
			field.Text("accountNumber", field.ReadOnly|field.Indexed, func(p policy) *string { return &p.AccountNumber }),
			field.Text("insuredName", field.ReadOnly, func(p policy) *string { return &p.Insured.DisplayName }),
			field.Time("effectiveDate", field.ReadOnly, func(p policy) *time.Time { return &p.Effective }),
			field.Time("expirationDate", field.ReadOnly, func(p policy) *time.Time { return &p.Expiration }),
		},
		Routes: []resource.Route{at(PolicyAPI, "/search/policies", search).Where(isVerified)},
	}
}

// searchByName returns a search whose criteria are the parts of a name and the given number fields.
func searchByName(summary, nameField string, numbers ...string) *resource.Operation {
	var criteria []*field.Field
	for _, name := range append(numbers, "firstName", "lastName", "companyName") {
		criteria = append(criteria, &field.Field{Name: name, Type: field.String{}})
	}
	arguments := field.NewTable("the search", criteria...)
	return &resource.Operation{Kind: resource.Search, Summary: summary, Arguments: arguments, NameField: nameField}
}
