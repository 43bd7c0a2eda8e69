package resource

import (
	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

// The base paths of the APIs, and the path of their list.
const (
	ClaimAPI     = "/claim/v1"
	CommonAPI    = "/common/v1"
	AccountAPI   = "/account/v1"
	PolicyAPI    = "/policy/v1"
	CompositeAPI = "/composite/v1"
	APIList      = "/apis"
)

// The special permissions.
const (
	UnmaskTaxID             = "restunmasktaxid"
	createAutomatedActivity = "restcreateautomatedactivity"
)

// API is one of the APIs that the server lists.
type API struct {
	BasePath, Title, Description string
}

// BuiltIn declares the built-in resources. configured has the typelist codes that the config adds.
func BuiltIn(configured map[string][]domain.Typekey) *Catalogue {
	lists := field.NewTypelists(configured)
	apis := []API{
		{ClaimAPI, "Claim API", "Claims, all that belongs to one, their search, and unverified policies."},
		{CommonAPI, "Common API", "Documents, activities and notes, whichever claim they belong to; and typelists."},
		{AccountAPI, "Account API", "Accounts, with their contacts, locations and policies, and their search."},
		{PolicyAPI, "Policy API", "Policies, to read and to search."},
		{CompositeAPI, "Composite API", "Several calls in one, which all commit or none."},
	}
	catalogue := NewCatalogue(apis,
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
	catalogue.addRoute(nil, at(CompositeAPI, "/composite", &Operation{Kind: Composite, Summary: "Run a composite"}))
	return catalogue
}

// Catalogue is every resource and endpoint. It does not change once it is built.
type Catalogue struct {
	APIs      []API
	Resources []*Resource
	Endpoints []*Endpoint
	Typelists *field.Typelists
	// Replaced has the built-in endpoints whose place a tenant's definitions have taken.
	Replaced []*Endpoint

	byName  map[string]*Resource
	byTable map[string][]*Resource
	// created has the tables in which some operation creates records.
	created map[string]bool
	// namesakes counts the resources of each name.
	namesakes map[string]int
	// shortPaths has the patterns of the short paths that are taken.
	shortPaths map[string]bool
}

// Resource returns the resource with this name, or nil. Of several, it is the first that can be read by its id.
func (c *Catalogue) Resource(name string) *Resource { return c.byName[name] }
