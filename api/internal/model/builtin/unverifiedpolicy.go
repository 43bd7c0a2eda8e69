package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// unverifiedPolicies shares its table with policies.
func unverifiedPolicies(lists *field.Typelists) resource.Declaration {
	return resource.Declaration{
		Name:   "UnverifiedPolicy",
		Typed:  resource.TypeOf[domain.Policy](),
		Fields: policyFields(lists, field.Required),
		Routes: []resource.Route{
			at(ClaimAPI, "/unverified-policies",
				create("Create an unverified policy").WithRule(createUnverifiedPolicy)).Where(isUnverified),
		},
		Complete: completeUnverifiedPolicy,
	}
}

func createUnverifiedPolicy(tx *domain.Tx, policy domain.Entity, _ field.Input) (domain.Entity, error) {
	if err := completeUnverifiedPolicy(tx.Tables, policy); err != nil {
		return nil, err
	}
	return tx.Of(domain.TraitsOf(policy).Kind).Put(policy)
}

func completeUnverifiedPolicy(tables domain.Tables, policy domain.Entity) error {
	policy.(*domain.Policy).Unverified = true
	return completePolicy(tables, policy)
}

func isUnverified(policy domain.Entity) bool { return !isVerified(policy) }
