package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
)

func assignmentArguments(name string, more ...*field.Field) *field.Table {
	return field.NewTable(name, append(more,
		&field.Field{Name: "autoAssign", Type: field.Boolean{}},
		&field.Field{Name: "groupId", Type: field.String{}},
		&field.Field{Name: "userId", Type: field.String{}},
	)...)
}

func assignment(arguments field.Input) domain.Assignment {
	return domain.Assignment{
		Auto:       arguments.Get("autoAssign").Text == "true",
		ClaimOwner: arguments.Get("claimOwner").Text == "true",
		GroupID:    arguments.Get("groupId").Text,
		UserID:     arguments.Get("userId").Text,
	}
}

// assignClaim assigns automatically if there are no arguments. Arguments that identify no assignee are an error.
func assignClaim(tx *domain.Tx, claim domain.Claim, arguments field.Input) (*domain.Claim, error) {
	to := assignment(arguments)
	if len(arguments) > 0 && to == (domain.Assignment{}) {
		return nil, &domain.RuleError{Message: "the request has no assignee; send a userId or a groupId, or set autoAssign to true"}
	}
	return tx.AssignClaim(claim, to)
}

func assignActivity(tx *domain.Tx, activity domain.Activity, arguments field.Input) (*domain.Activity, error) {
	return tx.AssignActivity(activity, assignment(arguments))
}
