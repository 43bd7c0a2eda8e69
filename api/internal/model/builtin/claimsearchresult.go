package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// claimSearch is a separate type in role files, but its records are the claims.
func claimSearch(lists *field.Typelists) resource.Declaration {
	type claim = *domain.Claim
	criteria := field.NewTable("the search",
		&field.Field{Name: "claimNumber", Type: field.String{}},
		&field.Field{Name: "policyNumber", Type: field.String{}},
	)
	return resource.Declaration{
		Name:       "ClaimSearchResultWrapper",
		SchemaName: "ClaimSearchResult",
		Typed:      resource.TypeOf[domain.Claim](),
		Fields: append(claimSummary(),
			field.Text("claimId", field.ReadOnly, func(c claim) *string { return &c.ID }),
			field.Text("insuredName", field.ReadOnly, func(c claim) *string { return &c.Insured.DisplayName }),
			field.Derived("adjusterName", field.String{}, adjusterName),
			field.Of("status", claimStates(lists), field.ReadOnly, func(c claim) *string { return &c.State }),
			&field.Field{Name: "paid", Type: field.Money{}, Flags: field.ReadOnly, Compute: paid},
		),
		Routes: []resource.Route{
			at(ClaimAPI, "/search/claims-v2", &resource.Operation{Kind: resource.Search, Summary: "Search claims", Arguments: criteria}),
		},
	}
}

func adjusterName(claim *domain.Claim) field.Value {
	return field.TextValue(field.UserValue(claim.AssignedUser).Label)
}

// paid sums the claim's approved payments.
func paid(tables domain.Tables, claim domain.Entity) field.Value {
	total := field.Value{Valid: true}
	for set := range tables.CheckSets.List(claim.Meta().ID) {
		if set.ApprovalStatus == domain.Approved {
			total.Amount = total.Amount.Add(set.Amount)
		}
	}
	return total
}
