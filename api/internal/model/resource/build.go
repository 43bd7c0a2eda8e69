package resource

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

// NewCatalogue joins declarations into one model. A parent must be declared before its children.
func NewCatalogue(apis []API, declarations ...Declaration) *Catalogue {
	c := &Catalogue{
		APIs:       apis,
		byName:     map[string]*Resource{},
		byTable:    map[string][]*Resource{},
		created:    map[string]bool{},
		nameCounts: map[string]int{},
		shortPaths: map[string]bool{},
	}
	for _, declared := range declarations {
		if declared.Parent != "" && c.byName[declared.Parent] == nil {
			panic(declared.Name + " is declared before its parent, " + declared.Parent)
		}
		r := c.AddResource(declared, slices.Concat(declared.Fields, field.AuditFields()))
		for _, route := range declared.Routes {
			c.AddRoute(r, route)
		}
	}
	c.AddDefinition(APIList)
	for _, api := range apis {
		c.AddDefinition(api.BasePath + "/openapi.json")
	}
	c.Join()
	return c
}

// AddResource adds a type with exactly these fields.
func (c *Catalogue) AddResource(declared Declaration, fields []*field.Field) *Resource {
	declared.SchemaName = cmp.Or(declared.SchemaName, declared.Name)
	kind := domain.Kind{Table: cmp.Or(declared.Table, declared.Name), Audience: declared.Audience}
	if declared.Typed.new == nil {
		declared.Typed = TypeOf[domain.Record]()
	} else if !declared.Typed.IsPlain() {
		kind = domain.TraitsOf(declared.Typed.new()).Kind
	}
	table := field.NewRecordTable(declared.Name, fields...)
	r := &Resource{
		Table:    table,
		Key:      declared.Name,
		Declared: declared,
		Kind:     kind,
		ID:       table.Field("id"),
	}
	if declared.Label != "" {
		r.Label = table.Field(declared.Label)
	}
	if declared.File != "" {
		r.File = table.Field(declared.File)
	}
	if c.nameCounts[r.Name]++; c.nameCounts[r.Name] == 1 {
		c.byName[r.Name] = r
	} else {
		r.Key = r.Name + "*" + strconv.Itoa(c.nameCounts[r.Name]) // no type has a * in its name
	}
	c.Resources = append(c.Resources, r)
	c.byTable[kind.Table] = append(c.byTable[kind.Table], r)
	return r
}

// AddRoute adds a route of a resource, with its short path (the path without the API's base path). r is nil for a route that
// has no records.
func (c *Catalogue) AddRoute(r *Resource, route Route) {
	endpoint := &Endpoint{
		Path:       route.API + route.Path,
		BasePath:   route.API,
		Resource:   r,
		Operations: route.Operations,
		Find:       route.Find,
		Only:       route.Only,
		All:        route.All,
	}
	c.AddEndpoint(endpoint)
	if short := pathpattern.For(route.Path); !c.shortPaths[short] {
		c.shortPaths[short] = true
		endpoint.Templates = append(endpoint.Templates, route.Path)
	}
	if r == nil {
		return
	}
	endpoint.NamesRecord = !endpoint.Has(List) && !endpoint.Has(Search) && !endpoint.Has(Create)
	if route.Find == nil && route.Parents == nil {
		endpoint.Parents = c.parentsIn(endpoint)
	}
	for _, name := range route.Parents {
		endpoint.Parents = append(endpoint.Parents, Step{Resource: c.byName[name]})
	}
}

// parentsIn returns the resource's nearest parents, one for each parent id in the endpoint's path.
func (c *Catalogue) parentsIn(endpoint *Endpoint) []Step {
	count := endpoint.IDCount
	if endpoint.NamesRecord {
		count--
	}
	parents := make([]Step, count)
	child := endpoint.Resource
	for i := count - 1; i >= 0; i-- {
		if child = c.byName[child.Declared.Parent]; child == nil {
			panic(endpoint.Path + " has more ids than " + endpoint.Resource.Name + " has parents")
		}
		parents[i].Resource = child
	}
	return parents
}

// AddEndpoint adds an endpoint at its full path. Call Join after adding the last endpoint.
func (c *Catalogue) AddEndpoint(endpoint *Endpoint) {
	for _, operation := range endpoint.Operations {
		operation.complete()
	}
	endpoint.Templates = []string{endpoint.Path}
	endpoint.Pattern = pathpattern.For(endpoint.Path)
	endpoint.IDCount = strings.Count(endpoint.Path, "/{")
	c.Endpoints = append(c.Endpoints, endpoint)
}

// The Switches of an API definition that have an effect.
const (
	FilterByUser = "filterByUser"
	PrettyPrint  = "prettyPrint"
)

// AddDefinition adds the path of an API definition, which anyone may read.
func (c *Catalogue) AddDefinition(path string) *Endpoint {
	operation := &Operation{Kind: Definition, Summary: "Read an API definition"}
	if path != APIList {
		operation.Switches = []string{FilterByUser, PrettyPrint, "enablePolymorphism", "omitInclusions"}
	}
	endpoint := &Endpoint{Path: path, Operations: []*Operation{operation}, Open: true}
	c.AddEndpoint(endpoint)
	return endpoint
}

// AddLoadedDefinition adds the path of a tenant's definition. It also adds the path of the other format, which only points the
// client to the loaded format.
func (c *Catalogue) AddLoadedDefinition(basePath, fileName string) {
	served := basePath + "/" + fileName
	for _, name := range DefinitionFiles() {
		endpoint := c.AddDefinition(basePath + "/" + name)
		if endpoint.Path != served {
			endpoint.ServedInstead = served
		}
	}
}

// DefinitionFiles returns the names under which a tenant serves an API's definition.
func DefinitionFiles() []string { return []string{"swagger.json", "openapi.json"} }

// Replace removes the endpoints of the API with this base path, if there is one, to make room for a tenant's endpoints. Their
// resources stay, because the data file and the business rules use them.
func (c *Catalogue) Replace(api API) {
	c.Endpoints = slices.DeleteFunc(c.Endpoints, func(e *Endpoint) bool {
		isReplaced := e.BasePath == api.BasePath || e.Open && e.Path == api.BasePath+"/openapi.json"
		if isReplaced {
			c.Replaced = append(c.Replaced, e)
		}
		return isReplaced
	})
	if i := slices.IndexFunc(c.APIs, func(other API) bool { return other.BasePath == api.BasePath }); i >= 0 {
		c.APIs[i] = api
	} else {
		c.APIs = append(c.APIs, api)
	}
}
