package builtin

import (
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// claimInfos is a separate type in role files, but its records are the claims.
func claimInfos() resource.Declaration {
	return resource.Declaration{
		Name:   "ClaimInfo",
		Typed:  resource.TypeOf[domain.Claim](),
		Fields: claimSummary(),
		Routes: []resource.Route{at(ClaimAPI, "/claim-infos", list("List claim infos"))},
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
