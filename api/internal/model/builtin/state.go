package builtin

import (
	"github.com/shopspring/decimal"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// These fields are for Declaration.State: the data in a record that no attribute can set.

func claimState() []*field.Field {
	type claim = *domain.Claim
	return []*field.Field{
		optionalFlag("awaitsAssignment", func(c claim) *bool { return &c.AwaitsAssignment }),
		field.Text("policyId", 0, func(c claim) *string { return &c.PolicyID }),
	}
}

func accountState() []*field.Field {
	return []*field.Field{optionalFlag("implied", func(a *domain.Account) *bool { return &a.Implied })}
}

func activityState() []*field.Field {
	return []*field.Field{field.Text("checkSetId", 0, func(a *domain.Activity) *string { return &a.CheckSetID })}
}

func documentState() []*field.Field {
	return []*field.Field{field.Text("contentsType", 0, func(d *domain.Document) *string { return &d.ContentsType })}
}

func checkSetState() []*field.Field {
	type set = *domain.CheckSet
	totalUnknown := optionalFlag("totalUnknown", func(s set) *bool { return &s.TotalUnknown })
	// False is exported too, because completeCheckSet could otherwise compute true from a recurrence that was stored later.
	totalUnknown.Get = func(record domain.Entity) field.Value { return field.BoolValue(record.(set).TotalUnknown) }
	return []*field.Field{
		sumField("amount", func(s set) *decimal.Decimal { return &s.Amount }),
		sumField("laterAmount", func(s set) *decimal.Decimal { return &s.LaterAmount }),
		field.Text("payTo", 0, func(s set) *string { return &s.PayTo }),
		totalUnknown,
	}
}

// optionalFlag declares a boolean that has no value while it is false.
func optionalFlag[E domain.Entity](name string, at func(E) *bool) *field.Field {
	return &field.Field{
		Name: name,
		Type: field.Boolean{},
		Get:  func(record domain.Entity) field.Value { return field.Value{Valid: *at(record.(E)), Text: "true"} },
		Set:  func(record domain.Entity, value field.Value) { *at(record.(E)) = value.Text == "true" },
	}
}

func sumField(name string, at func(*domain.CheckSet) *decimal.Decimal) *field.Field {
	return &field.Field{
		Name: name,
		Type: sumOfChecks{},
		Get: func(record domain.Entity) field.Value {
			return field.TextValue(at(record.(*domain.CheckSet)).StringFixed(2))
		},
		Set: func(record domain.Entity, value field.Value) { *at(record.(*domain.CheckSet)) = value.Amount },
	}
}

// sumOfChecks is an amount that may have more digits than any one check.
type sumOfChecks struct{ field.Decimal }

func (sumOfChecks) Decode(d *field.Decoder, node *parsetree.Node, path string) field.Value {
	amount, err := field.ParseLongDecimal(node.Text)
	if err != nil || amount.IsNegative() {
		d.Fail(node, path, `must be an amount such as "100.00"`)
	}
	return field.Value{Valid: true, Amount: amount}
}
