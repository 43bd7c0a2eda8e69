package resource

import (
	"cmp"
	"net/http"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

const claimPath = "/claims/{claimId}"

func claims(lists *field.Typelists) Declaration {
	return Declaration{
		Name:   "Claim",
		Typed:  typed[domain.Claim](),
		Fields: claimFields(lists),
		Routes: []Route{
			at(ClaimAPI, claimPath, read("Read a claim"), update("Change a claim").by(rule((*domain.Tx).UpdateClaim))),
			at(ClaimAPI, "/claims", list("List claims"), create("Create a draft claim").by(rule((*domain.Tx).CreateClaim))),
			at(ClaimAPI, claimPath+"/submit", action("Submit a draft claim").by(rule((*domain.Tx).SubmitClaim))),
			at(ClaimAPI, claimPath+"/assign",
				action("Assign a claim").taking(assignmentArguments("ClaimAssignment")).by(ruleWith(assignClaim))),
			at(ClaimAPI, claimPath+"/close", action("Close a claim").by(rule((*domain.Tx).CloseClaim))),
			at(ClaimAPI, claimPath+"/reopen", action("Reopen a claim").by(rule((*domain.Tx).ReopenClaim))),
			at(ClaimAPI, claimPath+"/cancel", cancelClaim()),
		},
		Section:  "claims",
		Complete: completeClaim,
		Original: true,
	}
}

func claimFields(lists *field.Typelists) []*field.Field {
	type claim = *domain.Claim
	lossTypes := lists.Closed("LossType", field.Codes{
		{"AUTO", "Auto"}, {"PR", "Property"}, {"GL", "Liability"}, {"WC", "Workers' compensation"},
	})
	faultRatings := lists.Closed("FaultRating", field.Codes{
		{"insured", "Insured at fault"}, {"thirdparty", "Other party at fault"}, {"nofault", "No fault"},
	})
	lossCauses := lists.Closed("LossCause", field.Codes{
		{"vehcollision", "Collision with a vehicle"}, {"rearend", "Rear-end collision"}, {"glassbreakage", "Glass breakage"},
		{"hail", "Hail"}, {"wind", "Wind"}, {"fire", "Fire"}, {"waterdamage", "Water damage"},
		{"theft", "Theft"}, {"vandalism", "Vandalism"}, {"other", "Other"},
	})
	taxID := field.Of("insuredTaxId", unmaskedText{}, field.Sensitive, func(c claim) *string { return &c.InsuredTaxID })
	taxID.MaskedUnless = unmaskTaxID

	return []*field.Field{
		field.Text("policyNumber", field.Required|field.Fixed, func(c claim) *string { return &c.PolicyNumber }),
		field.Time("lossDate", field.Required, func(c claim) *time.Time { return &c.LossDate }),
		field.Text("description", 0, func(c claim) *string { return &c.Description }),
		field.Of("lossCause", lossCauses, 0, func(c claim) *string { return &c.LossCause }),
		field.Of("lossType", lossTypes, 0, func(c claim) *string { return &c.LossType }),
		field.Time("reportedDate", 0, func(c claim) *time.Time { return &c.ReportedDate }),
		field.Of("faultRating", faultRatings, field.Internal, func(c claim) *string { return &c.FaultRating }),
		taxID,
		field.Text("claimNumber", field.ReadOnly, func(c claim) *string { return &c.Number }),
		field.Of("state", claimStates(lists), field.ReadOnly, func(c claim) *string { return &c.State }),
		field.Contact("insured", field.ReadOnly, func(c claim) *domain.Contact { return &c.Insured }),
		field.User("assignedUser", field.ReadOnly, func(c claim) **domain.User { return &c.AssignedUser }),
		field.Time("closeDate", field.ReadOnly, func(c claim) *time.Time { return &c.CloseDate }),
	}
}

func claimStates(lists *field.Typelists) *field.Typelist {
	return lists.Closed("ClaimState", field.Codes{
		{domain.ClaimDraft, "Draft"}, {domain.ClaimOpen, "Open"}, {domain.ClaimClosed, "Closed"},
	})
}

func cancelClaim() *Operation {
	cancel := action("Erase a draft claim").by(rule((*domain.Tx).CancelClaim))
	cancel.Status = http.StatusNoContent
	return cancel
}

func completeClaim(tables domain.Tables, record domain.Entity) error {
	claim := record.(*domain.Claim)
	claim.State = cmp.Or(claim.State, domain.ClaimOpen)
	policy, err := tables.Policies.Get(claim.PolicyNumber)
	if err != nil {
		return err
	}
	claim.Insured = cmp.Or(claim.Insured, policy.Insured)
	return nil
}
