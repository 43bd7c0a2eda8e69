package resource

import (
	"path"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/domain"
)

// Join computes everything that depends on the complete set of endpoints.
func (c *Catalogue) Join() {
	c.noteParents()
	c.indexFlatLists()
	readersByType := c.findElements()
	c.offerIncludes(readersByType)
	c.AccountNumber = c.AccountField("accountNumber")
	for _, endpoint := range c.Endpoints {
		endpoint.through = c.tablesBetween(endpoint)
		if endpoint.Has(Create) {
			c.created[endpoint.Resource.Kind.Table] = true
		}
	}
}

func (c *Catalogue) noteParents() {
	parents := map[string][]string{}
	add := func(child *Resource, parent string) {
		if table := child.Kind.Table; !IsRoot(table) && !slices.Contains(parents[table], parent) {
			parents[table] = append(parents[table], parent)
		}
	}
	for _, r := range c.Resources {
		if r.Declared.Parent != "" {
			add(r, c.byName[r.Declared.Parent].Kind.Table)
		}
		if r.Loaded != nil {
			for _, anchor := range r.Loaded.Anchors {
				add(r, anchor.Table)
			}
		}
	}
	for _, endpoint := range c.Endpoints {
		if owner := endpoint.Owner().Resource; owner != nil && endpoint.HoldsChildren() {
			add(endpoint.Resource, owner.Kind.Table)
		}
	}
	for _, r := range c.Resources {
		r.parents = parents[r.Kind.Table]
	}
}

// HoldsChildren reports whether the endpoint's records belong to its Owner. It is false if the endpoint only creates a record elsewhere.
func (e *Endpoint) HoldsChildren() bool {
	holds := func(o *Operation) bool { return o.Kind != Unserved && o.Start == nil }
	return e.Resource != nil && slices.ContainsFunc(e.Operations, holds)
}

// IsBelow reports whether a resource's records can be descendants of a table's records.
func (c *Catalogue) IsBelow(r *Resource, table string) bool {
	above := slices.Clone(r.parents)
	for i := 0; i < len(above); i++ {
		for _, next := range c.byTable[above[i]][0].parents {
			if !slices.Contains(above, next) {
				above = append(above, next)
			}
		}
	}
	return slices.Contains(above, table)
}

// indexFlatLists asks the store for an index on each table that some endpoint lists without a parent.
func (c *Catalogue) indexFlatLists() {
	for _, endpoint := range c.Endpoints {
		if len(endpoint.Parents) == 0 && slices.ContainsFunc(endpoint.Operations, (*Operation).Lists) {
			for _, r := range c.byTable[endpoint.Resource.Kind.Table] {
				r.Kind.Listed = true
			}
		}
	}
}

// findElements sets the Element of each endpoint: the read endpoint on the same branch of the path, or else the type's read
// endpoint with the fewest parents. It returns the endpoints that read a record by id, keyed by type name.
func (c *Catalogue) findElements() map[string][]*Endpoint {
	readers := map[string]*Endpoint{}
	readersByType := map[string][]*Endpoint{}
	for _, endpoint := range c.Endpoints {
		if !endpoint.Has(Read) {
			continue
		}
		readers[endpoint.Pattern] = endpoint
		if r := endpoint.Resource; endpoint.Find == nil && strings.HasSuffix(endpoint.Pattern, "/*") {
			readersByType[r.Name] = append(readersByType[r.Name], endpoint)
			r.readable = true
			if !c.byName[r.Name].readable {
				c.byName[r.Name] = r
			}
		}
	}
	for _, all := range readersByType {
		slices.SortStableFunc(all, func(a, b *Endpoint) int { return len(a.Parents) - len(b.Parents) })
	}
	for _, endpoint := range c.Endpoints {
		if endpoint.Resource == nil {
			continue
		}
		endpoint.Element = readerOnBranch(endpoint, readers)
		endpoint.SharesPathWithElement = endpoint.Element != nil
		if all := readersByType[endpoint.Resource.Name]; !endpoint.SharesPathWithElement && endpoint.Find == nil && len(all) > 0 {
			endpoint.Element = all[0]
		}
	}
	return readersByType
}

func readerOnBranch(endpoint *Endpoint, readers map[string]*Endpoint) *Endpoint {
	candidates := []string{endpoint.Pattern + "/*"}
	if endpoint.NamesRecord {
		candidates = []string{endpoint.Pattern, path.Dir(endpoint.Pattern)}
	}
	for _, pattern := range candidates {
		reader := readers[pattern]
		if reader != nil && reader.Resource.Name == endpoint.Resource.Name && reader.Resource.Kind.Table == endpoint.Resource.Kind.Table {
			return reader
		}
	}
	return nil
}

// offerIncludes lets each read operation include the direct children of its records. A role grants access by the child's path,
// so includes are offered only where that path is unambiguous.
func (c *Catalogue) offerIncludes(readersByType map[string][]*Endpoint) {
	children := map[string][]*Endpoint{}
	for _, child := range c.Endpoints {
		isSingleton := child.Has(Read) && child.Find != nil && child.Owner().Resource != nil
		if (child.Has(List) || isSingleton) && !child.Resource.Declared.NoInclude && !child.Resource.isView() {
			above := path.Dir(child.Pattern)
			children[above] = append(children[above], child)
		}
	}
	for _, endpoint := range c.Endpoints {
		reads := endpoint.Has(List) || endpoint.Has(Read)
		if reads && endpoint.Element != nil && (endpoint.SharesPathWithElement || len(readersByType[endpoint.Resource.Name]) == 1) {
			endpoint.Includes = children[endpoint.Element.Pattern]
		}
	}
}

func (r *Resource) isView() bool { return r.Loaded != nil && r.Loaded.IsView }

// tablesBetween returns the intermediate tables through which the records of a list belong to the root in its path.
func (c *Catalogue) tablesBetween(list *Endpoint) []string {
	root := list.Owner().Resource
	if !list.Has(List) || root == nil || !IsRoot(root.Kind.Table) {
		return nil
	}
	var between []string
	for _, table := range list.Resource.parents {
		isPolicyOfAccount := table == domain.PolicyTable && root.Kind.Table == domain.AccountTable
		if isPolicyOfAccount || c.byTable[table][0].IsChildOf(root) {
			between = append(between, table)
		}
	}
	return between
}
