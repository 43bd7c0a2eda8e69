package resource

import (
	"cmp"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

const automatedPattern = "automated_review"

func activities() *Resource {
	type activity = *domain.Activity
	priorities := field.Typelist{{"normal", "Normal"}, {"urgent", "Urgent"}, {"high", "High"}, {"low", "Low"}}
	statuses := field.Typelist{{domain.ActivityOpen, "Open"}, {domain.ActivityComplete, "Complete"}}
	types := field.Typelist{{domain.ActivityGeneral, "General"}, {domain.ActivityApproval, "Approval"}}
	patterns := field.String{OneOf: []string{"general_reminder", "contact_insured", "legal_review", automatedPattern}}

	pattern := field.Of("activityPattern", patterns, field.Required, func(a activity) *string { return &a.Pattern })
	pattern.Needs = func(sent field.Value) string {
		if sent.Text == automatedPattern {
			return createAutomatedActivity
		}
		return ""
	}
	return define("Activity", func(t domain.Tables) domain.Table[domain.Activity] { return t.Activities },
		pattern,
		field.Text("subject", 0, func(a activity) *string { return &a.Subject }),
		field.Text("description", 0, func(a activity) *string { return &a.Description }),
		field.Time("dueDate", 0, func(a activity) *time.Time { return &a.DueDate }),
		field.Of("priority", priorities, 0, func(a activity) *string { return &a.Priority }),
		field.Of("status", statuses, field.ReadOnly, func(a activity) *string { return &a.Status }),
		field.Of("activityType", types, field.ReadOnly, func(a activity) *string { return &a.Type }),
		field.User("assignedUser", field.ReadOnly, func(a activity) **domain.User { return &a.AssignedUser }),
		field.Claim(field.ReadOnly),
	)
}

// addActivities returns the collection under a claim.
func (c *Catalogue) addActivities() *Endpoint {
	r := activities()
	inDataFile(r, "activities", func(_ domain.Tables, activity *domain.Activity) {
		activity.Status, activity.Type = cmp.Or(activity.Status, domain.ActivityOpen), cmp.Or(activity.Type, domain.ActivityGeneral)
	})

	assign := action("Assign an activity", ruleWith((*domain.Tx).AssignActivity))
	assign.Arguments = assignmentArguments("ActivityAssignment", &field.Field{Name: "claimOwner", Type: field.Boolean{}})

	element := c.add(r, CommonAPI, "/activities/{activityId}", nil, get(Read, "Read an activity"))
	c.add(r, CommonAPI, "/activities", element, get(List, "List activities"))
	c.addBelow(element, "assign", assign)
	c.addBelow(element, "complete", action("Complete an activity", rule((*domain.Tx).CompleteActivity)))
	c.addBelow(element, "approve", action("Approve a payment", rule((*domain.Tx).Approve)))
	c.addBelow(element, "reject", action("Reject a payment", rule((*domain.Tx).Reject)))
	return c.add(r, ClaimAPI, claimPath+"/activities", element,
		get(List, "List activities"), create("Create an activity", rule((*domain.Tx).CreateActivity)))
}
