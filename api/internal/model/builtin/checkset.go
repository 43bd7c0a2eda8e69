package builtin

import (
	"cmp"
	"fmt"
	"iter"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

const exampleCheck = `{"paymentsToWrite":[{"lineItems":[{"transactionAmount":{"amount":"100.00","currency":"usd"}}]}]}`

func checkSets(lists *field.Typelists) resource.Declaration {
	type set = *domain.CheckSet
	statuses := lists.Closed("ApprovalStatus", field.Codes{
		{domain.Approved, "Approved"}, {domain.Unapproved, "Unapproved"}, {domain.Rejected, "Rejected"},
	})
	checkStatuses := lists.Closed("TransactionStatus", field.Codes{
		{"awaitingsubmission", "Awaiting submission"}, {"pendingapproval", "Pending approval"}, {"rejected", "Rejected"},
	})
	return resource.Declaration{
		Name:   "CheckSet",
		Parent: "Claim",
		Typed:  resource.TypeOf[domain.CheckSet](),
		Fields: []*field.Field{
			{
				Name: "primaryCheckToWrite", Type: checkToWrite{}, Flags: field.Required | field.WriteOnly | field.CreateOnly,
				Set: setCheck, Example: exampleCheck,
			},
			field.Derived("checks", checks{checkStatuses}, getCheck),
			field.Of("approvalStatus", statuses, field.ReadOnly, func(s set) *string { return &s.ApprovalStatus }),
			field.User("requestingUser", field.ReadOnly, func(s set) **domain.User { return &s.RequestingUser }),
			field.Claim(field.ReadOnly),
		},
		Guarded: []*field.Field{
			{Name: "secondaryChecksToWrite", Type: field.ListOf(checkToWrite{}), Flags: field.WriteOnly | field.CreateOnly, Set: addChecks},
			{Name: recurrence, Flags: field.CreateOnly},
		},
		Routes: []resource.Route{
			at(ClaimAPI, claimPath+"/check-sets/{checkSetId}", read("Read a check set")),
			at(ClaimAPI, claimPath+"/check-sets",
				list("List check sets"), create("Create a check set").WithRule(rule(createCheckSet)).WithGuard(resource.GuardsFirst)),
		},
		State:       checkSetState(),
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
	addRecurringChecks(set, check.Amount, check.Text)
}

// addChecks counts the secondary checks towards the authority limit.
func addChecks(record domain.Entity, checks field.Value) {
	set := record.(*domain.CheckSet)
	for _, check := range checks.Items {
		set.Amount = set.Amount.Add(check.Value.Amount)
		addRecurringChecks(set, check.Value.Amount, check.Value.Text)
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
	applyRecurrence(set)
	set.ApprovalStatus = cmp.Or(set.ApprovalStatus, domain.Approved)
	set.RequestingUser = cmp.Or(set.RequestingUser, set.CreateUser)
	return nil
}

// checkToWrite reads the sum of a check's line items, its payee, and how often it recurs. Its other keys are not validated.
type checkToWrite struct{ field.Money }

func (c checkToWrite) Decode(d *field.Decoder, check *parsetree.Node, path string) field.Value {
	value := field.Value{Valid: true}
	if !d.Object(check, path, "an object") {
		return value
	}
	if payTo := check.Member("payTo"); payTo != nil && payTo.Kind != parsetree.Null {
		value.Label, _ = d.Text(payTo, path+".payTo")
	}
	value.Text = numChecksIn(check.Member(recurrence))
	for paymentPath, payment := range objects(d, check, path, "paymentsToWrite") {
		for itemPath, item := range objects(d, payment, paymentPath, "lineItems") {
			if amount := d.Require(item, itemPath, "transactionAmount"); amount != nil {
				value.Amount = value.Amount.Add(c.Money.Decode(d, amount, itemPath+".transactionAmount").Amount)
			}
		}
	}
	return value
}

// objects yields the items of a list that must contain at least one object, each with its path.
func objects(d *field.Decoder, parent *parsetree.Node, path, key string) iter.Seq2[string, *parsetree.Node] {
	return func(yield func(string, *parsetree.Node) bool) {
		list := d.Require(parent, path, key)
		if list == nil {
			return
		}
		if list.Kind != parsetree.List || len(list.Items) == 0 {
			d.Fail(list, path+"."+key, "must be a list of one or more objects")
			return
		}
		for i, item := range list.Items {
			if itemPath := fmt.Sprintf("%s.%s[%d]", path, key, i); d.Object(item, itemPath, "an object") && !yield(itemPath, item) {
				return
			}
		}
	}
}

func (c checkToWrite) Schema() field.Schema {
	item := field.OpenObject(map[string]field.Schema{"transactionAmount": c.Money.Schema()}, "transactionAmount")
	payment := field.OpenObject(map[string]field.Schema{"lineItems": field.Array(item)}, "lineItems")
	return field.OpenObject(map[string]field.Schema{"payTo": {Type: "string"}, "paymentsToWrite": field.Array(payment)}, "paymentsToWrite")
}

// checks is the type of the checks attribute, which shows the single check of a check set.
type checks struct{ statuses *field.Typelist }

func (checks) Decode(d *field.Decoder, node *parsetree.Node, path string) field.Value {
	d.Fail(node, path, "is derived from primaryCheckToWrite, and cannot be set")
	return field.Value{}
}

func (c checks) Append(out []byte, check field.Value) []byte {
	out = field.Money{}.Append(append(out, `[{"amount":`...), check)
	if check.Label != "" {
		out = field.AppendString(append(out, `,"payTo":`...), check.Label)
	}
	return append(c.statuses.Append(append(out, `,"status":`...), check), "}]"...)
}

func (checks) Kind() field.Kind { return field.ListOf(field.Nested{}).Kind() }

func (c checks) Schema() field.Schema {
	return field.Array(field.Object(map[string]field.Schema{
		"amount": field.Money{}.Schema(), "payTo": {Type: "string"}, "status": c.statuses.Schema(),
	}, "amount", "status"))
}
