package builtin

import (
	"cmp"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

const automatedPattern = "automated_review"

func activities(lists *field.Typelists) resource.Declaration {
	const element = "/activities/{activityId}"
	assignees := assignmentArguments("ActivityAssignment", &field.Field{Name: "claimOwner", Type: field.Boolean{}})
	return resource.Declaration{
		Name:   "Activity",
		Parent: "Claim",
		Typed:  resource.TypeOf[domain.Activity](),
		Fields: activityFields(lists),
		Routes: []resource.Route{
			at(CommonAPI, element, read("Read an activity")),
			at(CommonAPI, "/activities", list("List activities")),
			at(CommonAPI, element+"/assign",
				action("Assign an activity").WithArguments(assignees).WithRule(ruleWith(assignActivity)).WithGuard(resource.GuardsLast)),
			at(CommonAPI, element+"/complete", action("Complete an activity").WithRule(rule((*domain.Tx).CompleteActivity))),
			at(CommonAPI, element+"/approve",
				action("Approve a payment").WithRule(rule((*domain.Tx).Approve)).WithGuard(resource.GuardsLast)),
			at(CommonAPI, element+"/reject",
				action("Reject a payment").WithRule(rule((*domain.Tx).Reject)).WithGuard(resource.GuardsFirst)),
			at(ClaimAPI, claimPath+"/activities",
				list("List activities"),
				create("Create an activity").WithRule(rule((*domain.Tx).CreateActivity)).WithGuard(resource.GuardsLast)),
		},
		Section:     "activities",
		State:       activityState(),
		Complete:    completeActivity,
		NoInclusion: true,
		Original:    true,
	}
}

func activityFields(lists *field.Typelists) []*field.Field {
	type activity = *domain.Activity
	priorities := lists.Closed("Priority", field.Codes{{"normal", "Normal"}, {"urgent", "Urgent"}, {"high", "High"}, {"low", "Low"}})
	statuses := lists.Closed("ActivityStatus", field.Codes{{domain.ActivityOpen, "Open"}, {domain.ActivityComplete, "Complete"}})
	types := lists.Closed("ActivityType", field.Codes{{domain.ActivityGeneral, "General"}, {domain.ActivityApproval, "Approval"}})
	patterns := field.String{OneOf: []string{"general_reminder", "contact_insured", "legal_review", automatedPattern}}

	pattern := field.Of("activityPattern", patterns, field.Required, func(a activity) *string { return &a.Pattern })
	pattern.Needs = func(sent field.Value) string {
		if sent.Text == automatedPattern {
			return createAutomatedActivity
		}
		return ""
	}
	return []*field.Field{
		pattern,
		field.Text("subject", 0, func(a activity) *string { return &a.Subject }),
		field.Text("description", 0, func(a activity) *string { return &a.Description }),
		field.Time("dueDate", 0, func(a activity) *time.Time { return &a.DueDate }),
		field.Of("priority", priorities, 0, func(a activity) *string { return &a.Priority }),
		field.Of("status", statuses, field.ReadOnly, func(a activity) *string { return &a.Status }),
		field.Of("activityType", types, field.ReadOnly, func(a activity) *string { return &a.Type }),
		field.User("assignedUser", field.ReadOnly, func(a activity) **domain.User { return &a.AssignedUser }),
		field.Claim(field.ReadOnly),
		{Name: "relatedTo", Type: field.Link{}},
	}
}

func completeActivity(_ domain.Tables, record domain.Entity) error {
	activity := record.(*domain.Activity)
	activity.Status = cmp.Or(activity.Status, domain.ActivityOpen)
	activity.Type = cmp.Or(activity.Type, domain.ActivityGeneral)
	return nil
}
