package resource

import (
	"time"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

// Claim infos and search results are types of their own to a role. To the store they are the claims.

func claimInfos() Declaration {
	return Declaration{
		Name:   "ClaimInfo",
		Typed:  typed[domain.Claim](),
		Fields: claimSummary(),
		Routes: []Route{at(ClaimAPI, "/claim-infos", list("List claim infos"))},
	}
}

func claimSearch(lists *field.Typelists) Declaration {
	type claim = *domain.Claim
	criteria := field.NewTable("the search",
		&field.Field{Name: "claimNumber", Type: field.String{}},
		&field.Field{Name: "policyNumber", Type: field.String{}},
	)
	return Declaration{
		Name:       "ClaimSearchResultWrapper",
		SchemaName: "ClaimSearchResult",
		Typed:      typed[domain.Claim](),
		Fields: append(claimSummary(),
			field.Text("claimId", field.ReadOnly, func(c claim) *string { return &c.ID }),
			field.Text("insuredName", field.ReadOnly, func(c claim) *string { return &c.Insured.DisplayName }),
			field.Derived("adjusterName", field.String{}, adjusterName),
			field.Of("status", claimStates(lists), field.ReadOnly, func(c claim) *string { return &c.State }),
			&field.Field{Name: "paid", Type: field.Money{}, Flags: field.ReadOnly, Compute: paid},
		),
		Routes: []Route{
			at(ClaimAPI, "/search/claims-v2", &Operation{Kind: Search, Summary: "Search claims", Arguments: criteria}),
		},
	}
}

func claimSummary() []*field.Field {
	type claim = *domain.Claim
	return []*field.Field{
		field.Text("claimNumber", field.ReadOnly|field.Indexed, func(c claim) *string { return &c.Number }),
		field.Text("policyNumber", field.ReadOnly|field.Indexed, func(c claim) *string { return &c.PolicyNumber }),
		field.Time("lossDate", field.ReadOnly|field.Indexed, func(c claim) *time.Time { return &c.LossDate }),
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
