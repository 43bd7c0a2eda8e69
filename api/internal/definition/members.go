package definition

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// member is a property whose own schema has yet to be read.
type member struct {
	name string
	node *parsetree.Node
	Marks
}

type membersKey struct {
	node *parsetree.Node
	// asBase is set for a schema that another builds on by allOf. Its subtypes are then left out.
	asBase bool
}

// membersOf returns an object's properties by name: its own, those of all that it builds on, and those of any of its branches.
func (r *reader) membersOf(schema *parsetree.Node) []member { return r.collect(schema, false, 0) }

func (r *reader) find(schema *parsetree.Node, name string) (member, bool) {
	members := r.membersOf(schema)
	i, found := slices.BinarySearchFunc(members, name, func(m member, name string) int { return strings.Compare(m.name, name) })
	if !found {
		return member{}, false
	}
	return members[i], true
}

func (r *reader) collect(schema *parsetree.Node, asBase bool, depth int) []member {
	node := r.unwrap(schema)
	if node == nil {
		return nil
	}
	if depth > maxIndirection {
		r.failCycle(node)
		return nil
	}
	key := membersKey{node, asBase}
	if members, known := r.members[key]; known {
		return members
	}

	byName := map[string]member{}
	add := func(members []member) {
		if r.spend(node, len(members)) {
			r.addAll(byName, members)
		}
	}
	own := r.ownMembers(node)
	add(own)
	add(r.collect(r.target(node), true, depth+1))
	for _, base := range r.items(node, "allOf", parsetree.List) {
		add(r.collect(base, true, depth+1))
	}
	hasSubtypes := len(own) > 0 || r.member(node, "discriminator") != nil
	if !asBase || !hasSubtypes {
		add(r.union(node, depth))
	}
	r.applyLists(node, byName)

	members := slices.SortedFunc(maps.Values(byName), func(a, b member) int { return strings.Compare(a.name, b.name) })
	r.members[key] = members
	return members
}

func (r *reader) ownMembers(node *parsetree.Node) []member {
	var members []member
	for _, property := range r.items(node, "properties", parsetree.Map) {
		if property.Kind != parsetree.Map && property.Kind != parsetree.Bool {
			r.fail(property, "the property %q must have a schema, and not %v", property.Key, property.Kind)
		}
		members = append(members, member{property.Key, property, r.marksOf(property)})
	}
	return members
}

// addAll adds the members of a schema that holds together with the others, so that every restriction counts.
func (r *reader) addAll(byName map[string]member, members []member) {
	for _, next := range members {
		if have, exists := byName[next.name]; exists {
			have.node = r.combined("allOf", []*parsetree.Node{have.node, next.node})
			have.Level = joinLevels(have.Level, next.Level)
			have.ReadOnly = have.ReadOnly || next.ReadOnly
			have.CreateOnly = have.CreateOnly || next.CreateOnly
			have.Required = have.Required || next.Required
			have.RequiredToCreate = have.RequiredToCreate || next.RequiredToCreate
			next = have
		}
		byName[next.name] = next
	}
}

// union returns the members of a oneOf's branches. It allows what any branch allows, and requires what every one does.
func (r *reader) union(node *parsetree.Node, depth int) []member {
	branches := r.branches(node)
	byName := map[string]member{}
	schemas := map[string][]*parsetree.Node{}
	for _, branch := range branches {
		members := r.collect(branch, false, depth+1)
		if !r.spend(node, len(members)) {
			return nil
		}
		for _, next := range members {
			schemas[next.name] = append(schemas[next.name], next.node)
			if have, exists := byName[next.name]; exists {
				next = either(have, next)
			}
			byName[next.name] = next
		}
	}
	var members []member
	for name, m := range byName {
		m.node = r.combined("oneOf", schemas[name])
		if len(schemas[name]) < len(branches) {
			m.Required = false
			m.RequiredToCreate = false
		}
		members = append(members, m)
	}
	return members
}

func (r *reader) branches(node *parsetree.Node) []*parsetree.Node {
	all := slices.Concat(r.items(node, "oneOf", parsetree.List), r.items(node, "anyOf", parsetree.List))
	return slices.DeleteFunc(all, func(branch *parsetree.Node) bool { return r.text(branch, "type") == "null" })
}

func either(a, b member) member {
	a.Level = joinLevels(a.Level, b.Level)
	a.ReadOnly = a.ReadOnly && b.ReadOnly
	a.CreateOnly = a.CreateOnly && b.CreateOnly
	a.Required = a.Required && b.Required
	a.RequiredToCreate = a.RequiredToCreate && b.RequiredToCreate
	a.Nullable = a.Nullable || b.Nullable
	a.Filterable = a.Filterable || b.Filterable
	a.Sortable = a.Sortable || b.Sortable
	a.InSummary = a.InSummary || b.InSummary
	a.InDetail = a.InDetail || b.InDetail
	return a
}

// joinLevels gives a property with two different levels one that no role can name.
func joinLevels(a, b string) string {
	switch {
	case a == "" || a == "public" || a == b:
		return cmp.Or(b, a)
	case b == "" || b == "public":
		return a
	}
	return "mixed"
}

// applyLists reads the marks that stand as lists of names on the schema.
func (r *reader) applyLists(node *parsetree.Node, byName map[string]member) {
	apply := func(list *parsetree.Node, set func(*member)) {
		if list == nil || !r.spend(node, len(list.Items)) {
			return
		}
		for _, name := range list.Items {
			if m, exists := byName[name.Text]; exists {
				set(&m)
				byName[name.Text] = m
			}
		}
	}
	apply(r.member(node, "required"), func(m *member) { m.Required = true })
	apply(r.mark(node, "requiredForCreate"), func(m *member) { m.RequiredToCreate = true })
	apply(r.mark(node, "filterable"), func(m *member) { m.Filterable = true })
	apply(r.mark(node, "sortable"), func(m *member) { m.Sortable = true })
}
