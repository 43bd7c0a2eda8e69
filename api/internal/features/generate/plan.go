package generate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// maxSameType limits how often one type can occur on the path from a root to a record.
const maxSameType = 2

// collection is a list or a singleton to fill, at one place in the tree of types.
type collection struct {
	endpoint *resource.Endpoint
	table    string
	section  string
	fields   []*field.Field
	// shape is nil for a built-in type.
	shape    *definition.Shape
	parent   *collection
	children []*collection
	// repeats names the fields that take their value from a record above. repeatedBelow has the fields that give theirs.
	repeats       []string
	repeatedBelow map[string]*field.Field
	// isUnverified is set for the root that has the existing unverified policies. It gets no new records.
	isUnverified bool
	// isDropped is set if no valid record can be generated.
	isDropped bool
}

// kindOfRoot groups the existing roots.
func kindOfRoot(table string, isUnverified bool) string {
	if isUnverified {
		return "unverified " + table
	}
	return table
}

func (c *collection) isSingleton() bool { return c.endpoint.Find != nil }

// isClaimsPolicy reports whether c is /claims/{claimId}/policy. The policy is not generated there, but its child collections may be.
func (c *collection) isClaimsPolicy() bool { return c.isSingleton() && c.table == domain.PolicyTable }

func (c *collection) writesTo(section string) bool {
	return c.section == section || slices.ContainsFunc(c.children, func(child *collection) bool { return child.writesTo(section) })
}

// hasSameRecords reports whether two endpoints with the same parent show the same records.
func (c *collection) hasSameRecords(other *collection) bool {
	if c.table != other.table || c.isSingleton() != other.isSingleton() {
		return false
	}
	return !c.isSingleton() || c.endpoint.LastSegment() == other.endpoint.LastSegment()
}

type planner struct {
	catalogue *resource.Catalogue
	endpoints []*resource.Endpoint
}

// planRoots returns the root types, each with the collections below it.
func planRoots(catalogue *resource.Catalogue) []*collection {
	p := planner{catalogue: catalogue}
	for _, endpoint := range catalogue.Endpoints {
		if canBeFilled(endpoint) {
			p.endpoints = append(p.endpoints, endpoint)
		}
	}
	// If several endpoints have the same records, prefer an endpoint from a definition, because it has the constraints.
	slices.SortStableFunc(p.endpoints, func(a, b *resource.Endpoint) int { return cmp.Compare(preference(a), preference(b)) })
	// Claims need policies, and policies need accounts, even if a definition has no such list.
	candidates := slices.Concat(p.endpoints, slices.DeleteFunc(slices.Clone(catalogue.Replaced), isNotBuiltInRoot))

	var roots []*collection
	for _, endpoint := range candidates {
		if len(endpoint.Parents) > 0 || !isRootType(endpoint.Resource) {
			continue
		}
		if root := p.newCollection(endpoint, nil); !slices.ContainsFunc(roots, root.hasSameRecords) {
			p.addChildren(root)
			roots = append(roots, root)
		}
	}
	dropRepeatedPolicyChildren(roots)
	if policies := rootOfTable(roots, domain.PolicyTable); policies != nil {
		unverified := p.newCollection(policies.endpoint, nil)
		unverified.isUnverified = true
		p.addChildren(unverified)
		roots = append(roots, unverified)
	}
	return roots
}

func isNotBuiltInRoot(endpoint *resource.Endpoint) bool {
	return !canBeFilled(endpoint) || !resource.IsRoot(endpoint.Resource.Kind.Table)
}

func preference(endpoint *resource.Endpoint) int {
	switch {
	case endpoint.Loaded && endpoint.Has(resource.Create):
		return 0
	case endpoint.Loaded:
		return 1
	}
	return 2
}

// canBeFilled reports whether a data file can create the records of an endpoint.
func canBeFilled(endpoint *resource.Endpoint) bool {
	r := endpoint.Resource
	if r == nil || r.Kind.Table == "" || r.Loaded != nil && r.Loaded.IsView {
		return false
	}
	if endpoint.Find != nil {
		return endpoint.Has(resource.Read) && (r.Kind.Table == domain.PolicyTable || endpoint.Loaded && r.Declared.Typed.IsPlain())
	}
	if resource.IsRoot(r.Kind.Table) {
		return len(endpoint.Parents) == 0 && endpoint.Has(resource.List) && r.InFiles().Declared.Section != ""
	}
	return endpoint.Has(resource.Create) && endpoint.HoldsChildren() || endpoint.Loaded && endpoint.Has(resource.List)
}

// isRootType reports whether r is a root, or a type such as a job, which has a top-level list and refers to its policy or account.
func isRootType(r *resource.Resource) bool {
	if r.IsRoot() {
		return true
	}
	return r.Loaded != nil && len(r.Loaded.Anchors) > 0 && r.Loaded.Anchors[0].Table != domain.ClaimTable
}

func (p *planner) newCollection(endpoint *resource.Endpoint, parent *collection) *collection {
	r := endpoint.Resource
	c := &collection{endpoint: endpoint, table: r.Kind.Table, parent: parent, section: cmp.Or(r.Declared.Section, recordsSection)}
	if resource.IsRoot(c.table) {
		c.section = r.InFiles().Declared.Section
	}
	if r.Loaded != nil {
		c.shape = r.Loaded.Constraints.Body
	}
	c.fields = fieldsToFill(r, p.catalogue.FileTable(r.InFiles()))
	return c
}

func (p *planner) addChildren(parent *collection) {
	for _, endpoint := range p.endpoints {
		if len(endpoint.Parents) == 0 || !isBelow(endpoint, parent) || occurrences(endpoint.Resource.Kind.Table, parent) >= maxSameType {
			continue
		}
		if child := p.newCollection(endpoint, parent); !slices.ContainsFunc(parent.children, child.hasSameRecords) {
			p.addChildren(child)
			parent.children = append(parent.children, child)
		}
	}
}

// isBelow reports whether the parents in an endpoint's path match a collection and its nearest ancestors.
func isBelow(endpoint *resource.Endpoint, c *collection) bool {
	for _, step := range slices.Backward(endpoint.Parents) {
		if c == nil || c.table != step.Resource.Kind.Table || c.isSingleton() != (step.Find != nil) {
			return false
		}
		if c.table == domain.PolicyTable && !step.Admits(&domain.Policy{Unverified: c.isUnverified}) {
			return false
		}
		if c.isSingleton() && !strings.Contains(endpoint.Pattern, "/"+c.endpoint.LastSegment()+"/") {
			return false
		}
		c = c.parent
	}
	startsWithSingleton := endpoint.Parents[0].Find != nil // such a path leads only to the singleton that has no parent
	return !startsWithSingleton || c == nil
}

func occurrences(table string, c *collection) int {
	count := 0
	for ; c != nil; c = c.parent {
		if c.table == table {
			count++
		}
	}
	return count
}

// dropRepeatedPolicyChildren keeps a collection from being filled both through a policy and through its claim.
func dropRepeatedPolicyChildren(roots []*collection) {
	policies := rootOfTable(roots, domain.PolicyTable)
	claims := rootOfTable(roots, domain.ClaimTable)
	if policies == nil || claims == nil {
		return
	}
	isRepeated := func(c *collection) bool { return slices.ContainsFunc(policies.children, c.hasSameRecords) }
	for _, child := range claims.children {
		if child.isClaimsPolicy() {
			child.children = slices.DeleteFunc(child.children, isRepeated)
		}
	}
}

func rootOfTable(roots []*collection, table string) *collection {
	for _, root := range roots {
		if root.table == table && !root.isSingleton() {
			return root
		}
	}
	return nil
}
