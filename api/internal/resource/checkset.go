package resource

import (
	"cmp"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

const exampleCheck = `{"paymentsToWrite":[{"lineItems":[{"transactionAmount":{"amount":"100.00","currency":"usd"}}]}]}`

func checkSets(lists *field.Typelists) Declaration {
	type set = *domain.CheckSet
	statuses := lists.Closed("ApprovalStatus", field.Codes{
		{domain.Approved, "Approved"}, {domain.Unapproved, "Unapproved"}, {domain.Rejected, "Rejected"},
	})
	checkStatuses := lists.Closed("TransactionStatus", field.Codes{
		{"awaitingsubmission", "Awaiting submission"}, {"pendingapproval", "Pending approval"}, {"rejected", "Rejected"},
	})
	return Declaration{
		Name:   "CheckSet",
		Parent: "Claim",
		Typed:  typed[domain.CheckSet](),
		Fields: []*field.Field{
			{
				Name: "primaryCheckToWrite", Type: checkToWrite{}, Flags: field.Required | field.WriteOnly | field.Fixed,
				Set: setCheck, Example: exampleCheck,
			},
			field.Derived("checks", checks{checkStatuses}, getCheck),
			field.Of("approvalStatus", statuses, field.ReadOnly, func(s set) *string { return &s.ApprovalStatus }),
			field.User("requestingUser", field.ReadOnly, func(s set) **domain.User { return &s.RequestingUser }),
			field.Claim(field.ReadOnly),
		},
		Guarded: []*field.Field{
			{Name: "secondaryChecksToWrite", Type: field.ListOf(checkToWrite{}), Flags: field.WriteOnly | field.Fixed, Set: addChecks},
		},
		Routes: []Route{
			at(ClaimAPI, claimPath+"/check-sets/{checkSetId}", read("Read a check set")),
			at(ClaimAPI, claimPath+"/check-sets",
				list("List check sets"), create("Create a check set").by(rule((*domain.Tx).CreateCheckSet)).guarded(GuardsFirst)),
		},
		Complete:    completeCheckSet,
		NoInclude:   true,
		NoInclusion: true,
		Original:    true,
	}
}

func setCheck(record domain.Entity, check field.Value) {
	set := record.(*domain.CheckSet)
	set.Amount = set.Amount.Add(check.Amount)
	set.PayTo = check.Label
}

// addChecks counts the secondary checks towards the authority limit.
func addChecks(record domain.Entity, checks field.Value) {
	set := record.(*domain.CheckSet)
	for _, check := range checks.Items {
		set.Amount = set.Amount.Add(check.Value.Amount)
	}
}

func getCheck(set *domain.CheckSet) field.Value {
	status := "pendingapproval"
	switch set.ApprovalStatus {
	case domain.Approved:
		status = "awaitingsubmission"
	case domain.Rejected:
		status = "rejected"
	}
	return field.Value{Valid: true, Amount: set.Amount, Label: set.PayTo, Text: status}
}

func completeCheckSet(_ domain.Tables, record domain.Entity) error {
	set := record.(*domain.CheckSet)
	set.ApprovalStatus = cmp.Or(set.ApprovalStatus, domain.Approved)
	set.RequestingUser = cmp.Or(set.RequestingUser, set.CreateUser)
	return nil
}
