package resource

import (
	"errors"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

func submitClaim() *Operation {
	assignee := field.Nested{Table: assignmentArguments("ClaimAssignment")}
	arguments := field.NewTable("this action", &field.Field{Name: "initialAssignment", Type: assignee})
	return action("Submit a draft claim").taking(arguments).by(ruleWith(submitAndAssign))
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

// closeClaim keeps the outcome. The reason has no attribute, and is only checked.
func closeClaim(outcome *field.Field) *Operation {
	arguments := field.NewTable("this action",
		&field.Field{Name: outcome.Name, Type: outcome.Type},
		&field.Field{Name: "reason", Type: field.String{}},
	)
	run := func(tx *domain.Tx, claim domain.Claim, given field.Input) (*domain.Claim, error) {
		field.SetValue(&claim, outcome, given.Get(outcome.Name))
		return tx.CloseClaim(claim)
	}
	return action("Close a claim").taking(arguments).by(ruleWith(run))
}

// reopenClaim clears the outcome. Its note makes no Note: that would be a way round the caller's roles.
func reopenClaim(outcome *field.Field, lists *field.Typelists) *Operation {
	arguments := field.NewTable("this action",
		&field.Field{Name: "reason", Type: lists.Open("ClaimReopenedReason")},
		&field.Field{Name: "note", Type: field.String{}},
	)
	run := func(tx *domain.Tx, claim domain.Claim) (*domain.Claim, error) {
		field.SetValue(&claim, outcome, field.Value{})
		return tx.ReopenClaim(claim)
	}
	return action("Reopen a claim").taking(arguments).by(rule(run))
}

func cancelClaim() *Operation {
	cancel := action("Erase a draft claim").by(rule((*domain.Tx).CancelClaim))
	cancel.Status = http.StatusNoContent
	return cancel
}
