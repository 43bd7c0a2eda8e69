package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// accountSearch is a separate type in role files, but its records are the accounts.
func accountSearch() resource.Declaration {
	type account = *domain.Account
	return resource.Declaration{
		Name:  "AccountSearchResult",
		Typed: resource.TypeOf[domain.Account](),
		Fields: []*field.Field{
			field.Text("accountId", field.ReadOnly, func(a account) *string { return &a.ID }),
			field.Text("accountNumber", field.ReadOnly|field.Indexed, func(a account) *string { return &a.Number }),
			{Name: "accountHolderName", Type: field.String{}, Flags: field.ReadOnly, Compute: holderName},
		},
		Routes: []resource.Route{at(AccountAPI, "/search/accounts", searchByName("Search accounts", "accountHolderName", "accountNumber"))},
	}
}
