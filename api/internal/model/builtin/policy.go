package builtin

import (
	"errors"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// policies and unverifiedPolicies are two types on one table. A policy is a root, so a claim or an account only links to it.
func policies(lists *field.Typelists) resource.Declaration {
	type policy = *domain.Policy
	return resource.Declaration{
		Name:  "Policy",
		Typed: resource.TypeOf[domain.Policy](),
		Fields: append(policyFields(lists, 0),
			field.Text("accountNumber", field.Indexed, func(p policy) *string { return &p.AccountNumber }),
			field.Text("producerCode", 0, func(p policy) *string { return &p.ProducerCode }),
			field.Contact("insured", 0, func(p policy) *domain.Contact { return &p.Insured }),
			&field.Field{Name: "verifiedPolicy", Type: field.Boolean{}, Get: getVerified, Set: setVerified},
			field.Contact("primaryInsured", 0, func(p policy) *domain.Contact { return &p.Insured }),
			field.Time("periodStart", 0, func(p policy) *time.Time { return &p.Effective }),
			field.Time("periodEnd", 0, func(p policy) *time.Time { return &p.Expiration }),
			&field.Field{Name: "account", Type: field.Link{To: "Account"}, Get: getAccount, Set: setAccount},
		),
		Routes: []resource.Route{
			at(PolicyAPI, "/policies/{policyId}", read("Read a policy")).Where(isVerified),
			at(PolicyAPI, "/policies", list("List policies")).Where(isVerified),
			at(AccountAPI, accountPath+"/policies", list("List the policies of an account")).Under("Account").Where(isVerified),
			{
				API:        ClaimAPI,
				Path:       claimPath + "/policy",
				Operations: []*resource.Operation{read("Read the policy of a claim")},
				Parents:    []string{"Claim"},
				Find:       policyOfClaim,
			},
		},
		Section:     "policies",
		FileFields:  []*field.Field{field.User("underwriter", 0, func(p policy) **domain.User { return &p.Underwriter })},
		NotExported: []string{"primaryInsured", "periodStart", "periodEnd", "account"},
		Complete:    completePolicy,
		Save:        savePolicy,
	}
}

func policyFields(lists *field.Typelists, policyTypeFlags field.Flag) []*field.Field {
	type policy = *domain.Policy
	return []*field.Field{
		field.Text("policyNumber", field.Required|field.Indexed, func(p policy) *string { return &p.Number }),
		{Name: "policyType", Type: lists.Open("PolicyType"), Flags: policyTypeFlags},
		{Name: "currency", Type: lists.Open("Currency"), Flags: field.LoadedFirstInFiles},
		field.Time("effectiveDate", 0, func(p policy) *time.Time { return &p.Effective }),
		field.Time("expirationDate", 0, func(p policy) *time.Time { return &p.Expiration }),
	}
}

func getAccount(policy domain.Entity) field.Value {
	return field.LinkValue("Account", policy.(*domain.Policy).AccountID)
}

func setAccount(policy domain.Entity, account field.Value) {
	if account.Valid {
		policy.(*domain.Policy).AccountID = account.Target.ID
	}
}

func savePolicy(tables domain.Tables, record domain.Entity) error {
	policy := record.(*domain.Policy)
	if policy.AccountID != "" {
		return errors.New("a policy refers to its account by accountNumber; remove the attribute account")
	}
	return tables.Policies.Add(*policy) // every Store implements Policies, but not every Store has the generic table
}

func isVerified(policy domain.Entity) bool { return !policy.(*domain.Policy).Unverified }

func getVerified(policy domain.Entity) field.Value { return field.BoolValue(isVerified(policy)) }

func setVerified(policy domain.Entity, verified field.Value) {
	policy.(*domain.Policy).Unverified = verified.Text == "false"
}

func policyOfClaim(tables domain.Tables, claim domain.Entity, _ string) (domain.Entity, error) {
	policy, err := tables.PolicyOf(claim.(*domain.Claim))
	if err != nil {
		return nil, err
	}
	return policy, nil
}

func completePolicy(_ domain.Tables, record domain.Entity) error {
	policy := record.(*domain.Policy)
	if !policy.Expiration.IsZero() && !policy.Expiration.After(policy.Effective) {
		return &domain.RuleError{Attribute: "expirationDate", Message: "the expirationDate must be after the effectiveDate"}
	}
	return nil
}
