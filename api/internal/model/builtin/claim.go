package builtin

import (
	"cmp"
	"errors"
	"net/http"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

const claimPath = "/claims/{claimId}"

func claims(lists *field.Typelists) resource.Declaration {
	outcome := &field.Field{Name: "closedOutcome", Type: lists.Open("ClaimClosedOutcomeType"), Flags: field.ReadOnly}
	return resource.Declaration{
		Name:   "Claim",
		Typed:  resource.TypeOf[domain.Claim](),
		Fields: append(claimFields(lists), outcome),
		Routes: []resource.Route{
			at(ClaimAPI, claimPath, read("Read a claim"), update("Change a claim").WithRule(rule((*domain.Tx).UpdateClaim))),
			at(ClaimAPI, "/claims",
				list("List claims"),
				create("Create a draft claim").WithRule(rule((*domain.Tx).CreateClaim)).WithGuard(resource.GuardsFirst)),
			at(ClaimAPI, claimPath+"/submit", submitClaim()),
			at(ClaimAPI, claimPath+"/assign",
				action("Assign a claim").WithArguments(assignmentArguments("ClaimAssignment")).WithRule(ruleWith(assignClaim))),
			at(ClaimAPI, claimPath+"/close", closeClaim(outcome)),
			at(ClaimAPI, claimPath+"/reopen", reopenClaim(outcome, lists)),
			at(ClaimAPI, claimPath+"/cancel", cancelClaim()),
		},
		Section:  "claims",
		State:    claimState(),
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
		{"0", "Fault unknown"}, {"1", "Insured at fault"},
	})
	lossCauses := lists.Closed("LossCause", field.Codes{
		{"vehcollision", "Collision with a vehicle"}, {"rearend", "Rear-end collision"}, {"glassbreakage", "Glass breakage"},
		{"hail", "Hail"}, {"wind", "Wind"}, {"fire", "Fire"}, {"waterdamage", "Water damage"},
		{"theft", "Theft"}, {"vandalism", "Vandalism"}, {"other", "Other"},
		{"burglary", "Burglary"}, {"theftentire", "Theft of the whole vehicle"},
		{"otherobjcoll", "Collision with another object"}, {"FallingObject", "Falling object"},
	})
	assignmentStatuses := lists.Closed("AssignmentStatus", field.Codes{{"assigned", "Assigned"}, {"unassigned", "Unassigned"}})
	policyNumber := field.Text("policyNumber", field.Required|field.CreateOnly|field.Indexed,
		func(c claim) *string { return &c.PolicyNumber })
	policyNumber.Example = `"PA-1001"`
	taxID := field.Of("insuredTaxId", field.Unmasked{}, field.Sensitive|field.SandboxOnly, func(c claim) *string { return &c.InsuredTaxID })
	taxID.MaskedUnless = UnmaskTaxID

	return []*field.Field{
		policyNumber,
		field.Time("lossDate", field.Required|field.Indexed, func(c claim) *time.Time { return &c.LossDate }),
		field.Text("description", field.DetailOnTenant, func(c claim) *string { return &c.Description }),
		field.Of("lossCause", lossCauses, 0, func(c claim) *string { return &c.LossCause }),
		field.Of("lossType", lossTypes, 0, func(c claim) *string { return &c.LossType }),
		field.Time("reportedDate", 0, func(c claim) *time.Time { return &c.ReportedDate }),
		field.Of("faultRating", faultRatings, field.Internal, func(c claim) *string { return &c.FaultRating }),
		taxID,
		field.Text("claimNumber", field.ReadOnly|field.Indexed, func(c claim) *string { return &c.Number }),
		field.Of("state", claimStates(lists), field.ReadOnly, func(c claim) *string { return &c.State }),
		field.Contact("insured", field.ReadOnly, func(c claim) *domain.Contact { return &c.Insured }),
		field.User("assignedUser", field.ReadOnly, func(c claim) **domain.User { return &c.AssignedUser }),
		field.Time("closeDate", field.ReadOnly, func(c claim) *time.Time { return &c.CloseDate }),
		field.Derived("assignmentStatus", assignmentStatuses, assignmentStatus),
		{Name: "reporter", Type: field.Link{To: "ClaimContact"}},
		{Name: "mainContact", Type: field.Link{To: "ClaimContact"}},
		{Name: "lossLocation", Type: address(lists, &field.Field{Name: "policyLabel", Type: field.String{}}), Flags: field.DetailOnTenant},
		{Name: "jurisdiction", Type: lists.Open("Jurisdiction")},
		{Name: "howReported", Type: lists.Open("HowReportedType")},
		{Name: "reportedByType", Type: lists.Open("PersonRelationType")},
		{Name: "lobCode", Type: lists.Open("LOBCode")},
	}
}

func claimStates(lists *field.Typelists) *field.Typelist {
	return lists.Closed("ClaimState", field.Codes{
		{domain.ClaimDraft, "Draft"}, {domain.ClaimOpen, "Open"}, {domain.ClaimClosed, "Closed"},
	})
}

func assignmentStatus(claim *domain.Claim) field.Value {
	if claim.AssignedUser == nil || claim.AwaitsAssignment {
		return field.TextValue("unassigned")
	}
	return field.TextValue("assigned")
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

func submitClaim() *resource.Operation {
	assignee := field.Nested{Table: assignmentArguments("ClaimAssignment")}
	arguments := field.NewTable("this action", &field.Field{Name: "initialAssignment", Type: assignee})
	return action("Submit a draft claim").WithArguments(arguments).WithRule(ruleWith(submitAndAssign))
}

func submitAndAssign(tx *domain.Tx, claim domain.Claim, arguments field.Input) (*domain.Claim, error) {
	submitted, err := tx.SubmitClaim(claim)
	initial := arguments.Get("initialAssignment")
	if err != nil || !initial.Valid {
		return submitted, err
	}
	assigned, err := assignClaim(tx, *submitted, initial.Items)
	if broken, isRule := errors.AsType[*domain.RuleError](err); isRule {
		broken.Attribute = joinNonEmpty(".", "initialAssignment", broken.Attribute)
	}
	return assigned, err
}

// closeClaim stores the outcome. The reason is only validated, because a claim has no attribute for it.
func closeClaim(outcome *field.Field) *resource.Operation {
	arguments := field.NewTable("this action",
		&field.Field{Name: outcome.Name, Type: outcome.Type},
		&field.Field{Name: "reason", Type: field.String{}},
	)
	run := func(tx *domain.Tx, claim domain.Claim, given field.Input) (*domain.Claim, error) {
		field.SetValue(&claim, outcome, given.Get(outcome.Name))
		return tx.CloseClaim(claim)
	}
	return action("Close a claim").WithArguments(arguments).WithRule(ruleWith(run))
}

// reopenClaim clears the outcome. The note argument does not create a Note, because that would bypass the caller's roles.
func reopenClaim(outcome *field.Field, lists *field.Typelists) *resource.Operation {
	arguments := field.NewTable("this action",
		&field.Field{Name: "reason", Type: lists.Open("ClaimReopenedReason")},
		&field.Field{Name: "note", Type: field.String{}},
	)
	run := func(tx *domain.Tx, claim domain.Claim) (*domain.Claim, error) {
		field.SetValue(&claim, outcome, field.Value{})
		return tx.ReopenClaim(claim)
	}
	return action("Reopen a claim").WithArguments(arguments).WithRule(rule(run))
}

func cancelClaim() *resource.Operation {
	cancel := action("Erase a draft claim").WithRule(rule((*domain.Tx).CancelClaim))
	cancel.Status = http.StatusNoContent
	return cancel
}
