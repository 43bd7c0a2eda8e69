package tenant

import (
	"slices"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
)

// PredictDefinition says what the tenant would leave in a definition with filterByUser=true. whole is the text without that parameter.
func (t *Tenant) PredictDefinition(caller *auth.Caller, basePath string, whole []byte) (offlineapi.Prediction, error) {
	prediction, err := t.Definitions.Offline().Predict(caller, basePath, whole)
	types := map[string]role.Type{}
	for _, known := range t.Catalogue.Types {
		types[known.Key] = known
	}
	for i := range prediction.Items {
		item := &prediction.Items[i]
		of := types[item.Type]
		switch {
		case item.IsOperation:
		case item.IsGranted:
			places := slices.Concat(FieldGrants(caller, of, item.Field, role.View), FieldGrants(caller, of, item.Field, role.Edit))
			item.Places = slices.Compact(places)
		default:
			item.NeedsLevels = of.Unmarked && grantsByLevel(caller, of)
		}
	}
	return prediction, err
}

func grantsByLevel(caller *auth.Caller, of role.Type) bool {
	for _, party := range caller.Parties {
		for _, held := range party.Roles {
			for _, grant := range held.Grants {
				if grant.IsWildcard() && grant.Item != "*" && (grant.Type == "*" || grant.Type == of.Name) {
					return true
				}
			}
		}
	}
	return false
}
