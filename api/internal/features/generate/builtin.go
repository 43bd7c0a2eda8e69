package generate

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// notGenerated lists, for each built-in type, the fields in which a random value would contradict the rest of the record.
// Each of them either gets its default from the server or is set by ownMembers.
var notGenerated = map[string][]string{
	"Account":        {"accountNumber"},
	"Policy":         {"policyNumber", "accountNumber", "account", "verifiedPolicy", "primaryInsured", "periodStart", "periodEnd"},
	"Claim":          {"claimNumber", "policyNumber", "state", "closeDate", "closedOutcome", "insured"},
	"Activity":       {"claim", "status", "activityType"},
	"Document":       {"claim"},
	"ServiceRequest": {"claim"},
	"CheckSet":       {"claim", "approvalStatus", "secondaryChecksToWrite", "recurrence"},
}

// fieldsToFill returns a resource's fields, and the fields that only the data file requires.
func fieldsToFill(r *resource.Resource, inFile *field.Table) []*field.Field {
	skipped := slices.Concat([]string{"id", "createUser", "updateUser", "updateTime"}, notGenerated[r.InFiles().Name])
	var fields []*field.Field
	for _, read := range inFile.Fields {
		f := r.Field(read.Name)
		if f == nil && (read.Is(field.Required) || read.Name == "contents") {
			f = read
		}
		if f == nil || slices.Contains(skipped, f.Name) || f.Set == nil || f.Instead != "" || f.Summary != nil {
			continue
		}
		own := *f
		own.Flags |= read.Flags & field.Required
		if f.Type.Kind() == read.Type.Kind() && len(knownCodes(f.Type)) == 0 && len(knownCodes(read.Type)) > 0 {
			own.Type = read.Type // a built-in API may show the record too
		}
		fields = append(fields, &own)
	}
	return fields
}

// ownMembers returns the attributes that identify a record, and that tie it to its parent or to the other roots.
func (v *values) ownMembers(r *record) []*parsetree.Node {
	var members []*parsetree.Node
	add := func(name, text string) { members = append(members, named(name, v.text(text))) }
	number := func(prefix string) string { return v.existing.newNumber(prefix, r.family.index) }
	if !r.of.isSingleton() {
		add("id", r.id)
	}
	switch {
	case r.of.table == domain.AccountTable:
		add("accountNumber", number(accountPrefix))
	case r.of.table == domain.PolicyTable:
		add("policyNumber", number(policyPrefix))
		add("accountNumber", number(accountPrefix))
	case r.of.table == domain.ClaimTable:
		add("claimNumber", number(claimPrefix))
		add("policyNumber", number(policyPrefix))
	case r.of.section != recordsSection:
		add("claim", r.parent.id)
	}
	return members
}

// checkMembers are the members of a check that the built-in business rule reads, whether or not a definition requires them.
var checkMembers = []string{"payTo", "paymentsToWrite", "lineItems", "transactionAmount"}

// checkType describes primaryCheckToWrite, whose own type does not list its members.
func checkType(p *definition.Property) field.Type {
	if p != nil && p.Shape.Property("paymentsToWrite") != nil {
		return typeOf(p, 0)
	}
	object := func(members ...*field.Field) field.Type { return field.Nested{Table: field.NewTable("", members...)} }
	required := func(name string, t field.Type) *field.Field {
		return &field.Field{Name: name, Type: t, Flags: field.Required}
	}
	lineItem := object(required("transactionAmount", field.Money{}))
	payment := object(required("lineItems", field.ListOf(lineItem)))
	return object(required("payTo", field.String{}), required("paymentsToWrite", field.ListOf(payment)))
}
