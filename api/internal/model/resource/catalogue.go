package resource

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
)

// APIList is the path of the list of APIs.
const APIList = "/apis"

// API is one of the APIs that the server lists.
type API struct {
	BasePath, Title, Description string
}

// Catalogue contains every resource and endpoint. It does not change once it is built.
type Catalogue struct {
	APIs      []API
	Resources []*Resource
	Endpoints []*Endpoint
	Typelists *field.Typelists
	// Permissions are the special permissions that a role can grant.
	Permissions []string
	// Replaced has the built-in endpoints that a tenant's definitions have replaced.
	Replaced []*Endpoint
	// AccountNumber is the field that a caller must be able to view to see the number in a reference to an account. It may be nil.
	AccountNumber *TypeField

	byName  map[string]*Resource
	byTable map[string][]*Resource
	// created has the tables in which some operation creates records.
	created map[string]bool
	// nameCounts counts the resources with each name.
	nameCounts map[string]int
	// shortPaths has the patterns of the short paths that are taken.
	shortPaths map[string]bool
}

// Resource returns the resource with this name, or nil. If several have the name, it returns the first that can be read by id.
func (c *Catalogue) Resource(name string) *Resource { return c.byName[name] }
