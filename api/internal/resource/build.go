package resource

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/pathpattern"
)

// NewCatalogue joins declarations into one model. A parent must be declared before its children.
func NewCatalogue(apis []API, declarations ...Declaration) *Catalogue {
	c := &Catalogue{APIs: apis, byName: map[string]*Resource{}, shortPaths: map[string]bool{}}
	for _, declared := range declarations {
		r := c.addResource(declared)
		var endpoints []*Endpoint
		for _, route := range declared.Routes {
			endpoints = append(endpoints, c.addEndpoint(r, route))
		}
		for _, endpoint := range endpoints {
			endpoint.Element = elementFor(endpoint, endpoints)
			r.readable = r.readable || endpoint.Element != nil
		}
	}
	c.indexFlatLists()
	c.offerIncludes()

	c.addDefinition(APIList)
	for _, api := range apis {
		c.addDefinition(api.BasePath + "/openapi.json")
	}
	return c
}

func (c *Catalogue) addResource(declared Declaration) *Resource {
	declared.SchemaName = cmp.Or(declared.SchemaName, declared.Name)
	kind := domain.Kind{Table: cmp.Or(declared.Table, declared.Name), Audience: declared.Audience}
	if declared.Typed.new == nil {
		declared.Typed = typed[domain.Record]()
	} else {
		kind = domain.TraitsOf(declared.Typed.new()).Kind
	}
	table := field.NewRecordTable(declared.Name, declared.Fields...)
	r := &Resource{
		Table:    table,
		Declared: declared,
		Kind:     kind,
		Parent:   c.byName[declared.Parent],
		ID:       table.Field("id"),
		Label:    table.Field(declared.Label),
		File:     table.Field(declared.File),
	}
	if declared.Parent != "" && r.Parent == nil {
		panic(declared.Name + " is declared before its parent, " + declared.Parent)
	}
	c.Resources = append(c.Resources, r)
	c.byName[r.Name] = r
	return r
}

func (c *Catalogue) addEndpoint(r *Resource, route Route) *Endpoint {
	for _, operation := range route.Operations {
		operation.complete()
	}
	endpoint := &Endpoint{
		Path:       route.API + route.Path,
		Templates:  []string{route.API + route.Path},
		BasePath:   route.API,
		Resource:   r,
		Operations: route.Operations,
		find:       route.Find,
		only:       route.Only,
	}
	if short := pathpattern.For(route.Path); !c.shortPaths[short] {
		c.shortPaths[short] = true
		endpoint.Templates = append(endpoint.Templates, route.Path)
	}
	if r != nil {
		endpoint.NamesRecord = !endpoint.Has(List) && !endpoint.Has(Search) && !endpoint.Has(Create)
	}
	if route.Find != nil || route.Parents != nil {
		for _, name := range route.Parents {
			endpoint.Parents = append(endpoint.Parents, c.byName[name])
		}
	} else if r != nil {
		endpoint.Parents = parentsIn(endpoint)
	}
	c.Endpoints = append(c.Endpoints, endpoint)
	return endpoint
}

// parentsIn returns as many of a resource's nearest parents as the endpoint's path has ids for.
func parentsIn(endpoint *Endpoint) []*Resource {
	count := strings.Count(endpoint.Path, "{")
	if endpoint.NamesRecord {
		count--
	}
	parents := make([]*Resource, count)
	child := endpoint.Resource
	for i := count - 1; i >= 0; i-- {
		if child.Parent == nil {
			panic(endpoint.Path + " has more ids than " + endpoint.Resource.Name + " has parents")
		}
		parents[i] = child.Parent
		child = child.Parent
	}
	return parents
}

// elementFor picks, among a resource's endpoints that read one record, the one on the same branch, or else the first.
func elementFor(endpoint *Endpoint, all []*Endpoint) *Endpoint {
	var first *Endpoint
	for _, element := range all {
		if !element.Has(Read) {
			continue
		}
		isBelow := strings.HasPrefix(element.Path, endpoint.Path+"/{")
		isAtOrAbove := strings.HasPrefix(endpoint.Path+"/", element.Path+"/")
		if isBelow || isAtOrAbove {
			return element
		}
		first = cmp.Or(first, element)
	}
	return first
}

// indexFlatLists asks the store for an index on each table that some endpoint lists without a parent.
func (c *Catalogue) indexFlatLists() {
	listed := map[string]bool{}
	for _, endpoint := range c.Endpoints {
		if len(endpoint.Parents) == 0 && slices.ContainsFunc(endpoint.Operations, (*Operation).Lists) {
			listed[endpoint.Resource.Kind.Table] = true
		}
	}
	for _, r := range c.Resources {
		r.Kind.Listed = r.Kind.Listed || listed[r.Kind.Table]
	}
}

// offerIncludes lets each read of a root include what stands directly below it.
func (c *Catalogue) offerIncludes() {
	children := map[*Resource][]*Endpoint{}
	for _, child := range c.Endpoints {
		isCollection := child.Has(List)
		isSingleton := child.Has(Read) && child.find != nil
		if len(child.Parents) == 1 && (isCollection || isSingleton) && !child.Resource.Declared.NoInclude {
			children[child.Parents[0]] = append(children[child.Parents[0]], child)
		}
	}
	for _, endpoint := range c.Endpoints {
		if endpoint.Has(List) || endpoint.Has(Read) {
			endpoint.Includes = children[endpoint.Resource]
		}
	}
}

func (c *Catalogue) addDefinition(path string) {
	operation := &Operation{Kind: Definition, Summary: "Read an API definition"}
	operation.complete()
	c.Endpoints = append(c.Endpoints, &Endpoint{Path: path, Templates: []string{path}, Operations: []*Operation{operation}, Open: true})
}
