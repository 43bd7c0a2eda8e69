package resource

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/tree"
)

func claims() *Resource {
	type claim = *domain.Claim
	states := field.Typelist{{domain.ClaimDraft, "Draft"}, {domain.ClaimOpen, "Open"}, {domain.ClaimClosed, "Closed"}}
	lossTypes := field.Typelist{{"AUTO", "Auto"}, {"PR", "Property"}, {"GL", "Liability"}, {"WC", "Workers' compensation"}}
	faultRatings := field.Typelist{{"insured", "Insured at fault"}, {"thirdparty", "Other party at fault"}, {"nofault", "No fault"}}
	lossCauses := field.Typelist{
		{"vehcollision", "Collision with a vehicle"}, {"rearend", "Rear-end collision"}, {"glassbreakage", "Glass breakage"},
		{"hail", "Hail"}, {"wind", "Wind"}, {"fire", "Fire"}, {"waterdamage", "Water damage"},
		{"theft", "Theft"}, {"vandalism", "Vandalism"}, {"other", "Other"},
	}
	taxID := field.Of("insuredTaxId", unmaskedText{}, field.Sensitive, func(c claim) *string { return &c.InsuredTaxID })
	taxID.MaskedUnless = unmaskTaxID

	return define("Claim", func(t domain.Tables) domain.Table[domain.Claim] { return t.Claims },
		field.Text("policyNumber", field.Required|field.Fixed, func(c claim) *string { return &c.PolicyNumber }),
		field.Time("lossDate", field.Required, func(c claim) *time.Time { return &c.LossDate }),
		field.Text("description", 0, func(c claim) *string { return &c.Description }),
		field.Of("lossCause", lossCauses, 0, func(c claim) *string { return &c.LossCause }),
		field.Of("lossType", lossTypes, 0, func(c claim) *string { return &c.LossType }),
		field.Time("reportedDate", 0, func(c claim) *time.Time { return &c.ReportedDate }),
		field.Of("faultRating", faultRatings, field.Internal, func(c claim) *string { return &c.FaultRating }),
		taxID,
		field.Text("claimNumber", field.ReadOnly, func(c claim) *string { return &c.Number }),
		field.Of("state", states, field.ReadOnly, func(c claim) *string { return &c.State }),
		field.Contact("insured", field.ReadOnly, func(c claim) *domain.Contact { return &c.Insured }),
		field.User("assignedUser", field.ReadOnly, func(c claim) **domain.User { return &c.AssignedUser }),
		field.Time("closeDate", field.ReadOnly, func(c claim) *time.Time { return &c.CloseDate }),
	)
}

// unmaskedText refuses a masked value that a client sends back, which would overwrite the real one.
type unmaskedText struct{ field.String }

func (t unmaskedText) Decode(d *field.Decoder, node *tree.Node, path string) field.Value {
	value := t.String.Decode(d, node, path)
	if strings.Contains(value.Text, "*") {
		d.Fail(node, path, "is masked; send the whole value, or leave the attribute out")
	}
	return value
}

func (c *Catalogue) addClaims() (collection, element *Endpoint) {
	r := claims()
	inDataFile(r, "claims", func(tables domain.Tables, claim *domain.Claim) {
		claim.State = cmp.Or(claim.State, domain.ClaimOpen)
		if policy, err := tables.Policies.Get(claim.PolicyNumber); err == nil {
			claim.Insured = cmp.Or(claim.Insured, policy.Insured)
		}
	})

	element = c.add(r, ClaimAPI, claimPath, nil,
		get(Read, "Read a claim"), update("Change a claim", rule((*domain.Tx).UpdateClaim)))
	collection = c.add(r, ClaimAPI, "/claims", element,
		get(List, "List claims"), create("Create a draft claim", rule((*domain.Tx).CreateClaim)))

	assign := action("Assign a claim", assignClaim)
	assign.Arguments = assignmentArguments("ClaimAssignment")
	cancel := action("Erase a draft claim", rule((*domain.Tx).CancelClaim))
	cancel.Status = http.StatusNoContent

	c.addBelow(element, "submit", action("Submit a draft claim", rule((*domain.Tx).SubmitClaim)))
	c.addBelow(element, "assign", assign)
	c.addBelow(element, "close", action("Close a claim", rule((*domain.Tx).CloseClaim)))
	c.addBelow(element, "reopen", action("Reopen a claim", rule((*domain.Tx).ReopenClaim)))
	c.addBelow(element, "cancel", cancel)
	return collection, element
}

// assignClaim assigns automatically when it has no argument, and not when its arguments name nobody.
func assignClaim(tx *domain.Tx, claim domain.Entity, arguments field.Input) (domain.Entity, error) {
	if len(arguments) > 0 && assignment(arguments) == (domain.Assignment{}) {
		return nil, &domain.RuleError{Message: "the arguments name nobody; give a userId, a groupId, or autoAssign as true"}
	}
	return ruleWith((*domain.Tx).AssignClaim)(tx, claim, arguments)
}
