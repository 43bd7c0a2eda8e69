// Package builtin declares the resources that the server has without a tenant's definitions, one in each file.
// note.go is the simplest, and claim.go has business rules. A declaration contains no access check:
// the pipeline runs the same checks for every operation.
package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// The base paths of the APIs.
const (
	ClaimAPI     = "/claim/v1"
	CommonAPI    = "/common/v1"
	AccountAPI   = "/account/v1"
	PolicyAPI    = "/policy/v1"
	CompositeAPI = "/composite/v1"
	AsyncAPI     = "/async/v1"
)

// The special permissions.
const (
	UnmaskTaxID             = "restunmasktaxid"
	createAutomatedActivity = "restcreateautomatedactivity"
)

// Catalogue declares the built-in resources. configured has the typelist codes that the config adds.
func Catalogue(configured map[string][]domain.Typekey) *resource.Catalogue {
	lists := field.NewTypelists(configured)
	apis := []resource.API{
		describeAPI(ClaimAPI, "Claim API", "Claims and their child records, claim search, and unverified policies."),
		describeAPI(CommonAPI, "Common API", "Typelists, and the documents, activities and notes of any claim."),
		describeAPI(AccountAPI, "Account API", "Accounts with their contacts, locations and policies, and account search."),
		describeAPI(PolicyAPI, "Policy API", "Read-only access to policies, and policy search."),
		describeAPI(CompositeAPI, "Composite API", "Several calls in one request. Either all of them commit, or none do."),
		describeAPI(AsyncAPI, "Async API", "The results of the calls that were sent with `Prefer: respond-async`."),
	}
	catalogue := resource.NewCatalogue(apis,
		claims(lists),
		documents(lists),
		activities(lists),
		serviceRequests(lists),
		checkSets(lists),
		contacts(lists),
		notes(lists),
		vehicleIncidents(lists),
		exposures(lists),
		accounts(lists),
		accountContacts(lists),
		accountLocations(lists),
		policies(lists),
		unverifiedPolicies(lists),
		claimInfos(),
		claimSearch(lists),
		policySearch(),
		accountSearch(),
		typelists(lists),
	)
	catalogue.Typelists = lists
	catalogue.Permissions = []string{UnmaskTaxID, createAutomatedActivity}
	catalogue.AddRoute(nil, at(CompositeAPI, "/composite", &resource.Operation{Kind: resource.Composite, Summary: "Run a composite"}))
	addBatchAndAsync(catalogue)
	return catalogue
}

func describeAPI(basePath, title, description string) resource.API {
	return resource.API{BasePath: basePath, Title: title, Description: description}
}
