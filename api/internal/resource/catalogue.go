package resource

import (
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
)

// The base paths of the two APIs, and the path of their list.
const (
	ClaimAPI  = "/claim/v1"
	CommonAPI = "/common/v1"
	APIList   = "/apis"
)

// The special permissions.
const (
	unmaskTaxID             = "restunmasktaxid"
	createAutomatedActivity = "restcreateautomatedactivity"
)

const claimPath = "/claims/{claimId}"

// Catalogue is every resource and endpoint.
type Catalogue struct {
	Resources []*Resource
	Endpoints []*Endpoint
	Claims    *Resource
}

// NewCatalogue declares the API.
func NewCatalogue() *Catalogue {
	c := &Catalogue{}
	claims, claim := c.addClaims()
	children := []*Endpoint{c.addDocuments(), c.addActivities(), c.addServiceRequests()}
	c.Claims, claims.Includes, claim.Includes = claim.Resource, children, children
	c.addCheckSets()
	for _, path := range []string{APIList, ClaimAPI + "/openapi.json", CommonAPI + "/openapi.json"} {
		c.Endpoints = append(c.Endpoints, &Endpoint{
			Path: path, Templates: []string{path}, Operations: []*Operation{get(Definition, "Read an API definition")},
		})
	}
	return c
}

// add declares an endpoint by its short path. A nil element makes it its own.
func (c *Catalogue) add(r *Resource, basePath, short string, element *Endpoint, operations ...*Operation) *Endpoint {
	endpoint := &Endpoint{
		Path: basePath + short, Templates: []string{basePath + short, short}, BasePath: basePath,
		Resource: r, Operations: operations, Element: element,
		UnderClaim:  r.Field("claim") != nil && strings.HasPrefix(short, claimPath),
		NamesRecord: operations[0].Kind != List,
	}
	if element == nil {
		endpoint.Element = endpoint
	}
	if len(c.Resources) == 0 || c.Resources[len(c.Resources)-1] != r {
		c.Resources = append(c.Resources, r)
	}
	c.Endpoints = append(c.Endpoints, endpoint)
	return endpoint
}

// addBelow declares an action, or another endpoint one segment below an element.
func (c *Catalogue) addBelow(element *Endpoint, segment string, operation *Operation) {
	c.add(element.Resource, element.BasePath, element.Templates[1]+"/"+segment, element, operation)
}

// ForRoles returns the catalogue as role files are compiled against it.
func (c *Catalogue) ForRoles() role.Catalogue {
	catalogue := role.Catalogue{Permissions: []string{unmaskTaxID, createAutomatedActivity}}
	for _, endpoint := range c.Endpoints {
		described := role.Endpoint{Path: endpoint.Path, Aliases: endpoint.Templates[1:], Methods: endpoint.Methods()}
		if endpoint.Resource != nil {
			described.Type = endpoint.Resource.Name
		}
		catalogue.Endpoints = append(catalogue.Endpoints, described)
	}
	for _, r := range c.Resources {
		described := role.Type{Name: r.Name}
		for _, f := range r.Fields {
			described.Fields = append(described.Fields, role.Field{Name: f.Name, Level: f.Level()})
		}
		catalogue.Types = append(catalogue.Types, described)
	}
	return catalogue
}
