package generate

import (
	"hash/fnv"
	"iter"
	"slices"
	"strconv"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// maxChildren is the size up to which a collection is filled.
const maxChildren = 3

// key identifies a record, and seeds its values.
type key uint64

// with derives another key, by the mixing function of SplitMix64.
func (k key) with(number uint64) key {
	mixed := uint64(k)*0xd1342543de82ef95 + (number+1)*0x9e3779b97f4a7c15
	mixed = (mixed ^ mixed>>30) * 0xbf58476d1ce4e5b9
	mixed = (mixed ^ mixed>>27) * 0x94d049bb133111eb
	return key(mixed ^ mixed>>31)
}

func (k key) at(index int) key { return k.with(uint64(index)) } //nolint:gosec // an index is not negative

func (k key) withText(text string) key {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(text)) // a hash does not fail
	return k.with(hash.Sum64())
}

func (k key) id() string { return "gen:" + strconv.FormatUint(uint64(k), 36) }

// record is one record in the tree of a root. Its values are not generated until it is written.
type record struct {
	of       *collection
	key      key
	id       string
	isNew    bool
	parent   *record
	children []*record
	family   *family
	// values has the values that records below this one repeat. It is nil until they are known.
	values map[string]*parsetree.Node
}

// family has the roots that belong together: a claim, its policy, and that policy's account.
type family struct {
	// index is the position among the new roots of each type, or -1 for an existing root.
	index int
	// rootIDs maps a table to the id of the root in that table. It is set only for existing roots.
	rootIDs map[string]string
	// storedPolicyID is set for the first existing claim on each policy.
	storedPolicyID string
	// roots has the policy and the account, by table, once a record has needed their values.
	roots map[string]*record
}

func (g *generator) rootKey(table string, index int) key { return g.key.withText(table).at(index) }

// rootsOf yields the existing roots of a type and then the new ones, each with its whole tree.
func (g *generator) rootsOf(of *collection, count int) iter.Seq[*record] {
	return func(yield func(*record) bool) {
		if of.isSingleton() {
			top := &record{family: &family{index: -1}, key: g.key.withText(of.endpoint.Path)}
			g.addSingleton(top, of, top.key)
			for _, root := range top.children {
				root.parent = nil
				yield(root)
			}
			return
		}
		for _, known := range g.existing.roots[kindOfRoot(of.table, of.isUnverified)] {
			root := g.existingRoot(of, known.id, known.family)
			if g.grow(root); !yield(root) {
				return
			}
		}
		for i := 0; i < count && !of.isDropped && !of.isUnverified; i++ {
			root := g.newRoot(of, &family{index: i})
			root.family.roots = map[string]*record{of.table: root}
			if g.grow(root); !yield(root) {
				return
			}
		}
	}
}

func (g *generator) existingRoot(of *collection, id string, in *family) *record {
	return &record{of: of, key: g.key.withText(of.table).withText(id), id: id, family: in}
}

func (g *generator) newRoot(of *collection, in *family) *record {
	own := g.rootKey(of.table, in.index)
	return &record{of: of, key: own, id: own.id(), isNew: true, family: in}
}

// grow adds a record's descendants.
func (g *generator) grow(parent *record) {
	for i, of := range parent.of.children {
		own := parent.key.at(i)
		if of.isSingleton() {
			g.addSingleton(parent, of, own)
			continue
		}
		existingIDs := g.existing.children[place{domain.Ref{Table: parent.of.table, ID: parent.id}, of.table}]
		for _, id := range existingIDs {
			g.add(parent, &record{of: of, key: own.withText(id), id: id})
		}
		room := maxChildren - len(existingIDs)
		if room <= 0 || of.isDropped {
			continue
		}
		for n := range 1 + int(own>>33)%room {
			g.add(parent, &record{of: of, key: own.at(n), id: own.at(n).id(), isNew: true})
		}
	}
}

func (g *generator) addSingleton(parent *record, of *collection, own key) {
	child := &record{of: of, key: own, isNew: !of.isDropped}
	switch {
	case of.isClaimsPolicy() && !parent.isNew && parent.family.storedPolicyID == "":
		return
	case of.isClaimsPolicy():
		child.isNew = false
		child.id = parent.family.storedPolicyID
	case !parent.isNew:
		var owner domain.Entity
		if parent.of != nil {
			owner = &domain.Record{ID: parent.id}
		}
		if found, err := of.endpoint.Find(g.Tables, owner, ""); err == nil {
			child.id = found.Meta().ID
			child.isNew = child.isNew && !g.existing.singletons[child.id]
		}
	}
	g.add(parent, child)
}

func (g *generator) add(parent, child *record) {
	child.parent = parent
	child.family = parent.family
	parent.children = append(parent.children, child)
	g.grow(child)
}

// visit yields the new records of a section in this tree, parents first. It returns false if yield returned false.
func (r *record) visit(section string, yield func(*record) bool) bool {
	if r.isNew && r.of.section == section && !yield(r) {
		return false
	}
	for _, child := range r.children {
		if !child.visit(section, yield) {
			return false
		}
	}
	return true
}

// path returns the path of the record's collection.
func (r *record) path() string {
	var ids []string
	above := r.parent
	for _, step := range slices.Backward(r.of.endpoint.Parents) {
		if step.Find == nil {
			ids = append(ids, above.id)
		}
		above = above.parent
	}
	slices.Reverse(ids)
	return r.of.endpoint.Href(ids)
}

// root returns the top of the record's tree. The descendants of a claim's policy belong to the policy.
func (r *record) root() *record {
	for r.parent != nil && !r.of.isClaimsPolicy() {
		r = r.parent
	}
	return r
}

// appendIDs appends the ids of a table's records in this tree, skipping the record except.
func (r *record) appendIDs(ids []string, table string, except *record) []string {
	if r.of.table == table && r != except && !r.of.isSingleton() {
		ids = append(ids, r.id)
	}
	for _, child := range r.children {
		if !child.of.isClaimsPolicy() {
			ids = child.appendIDs(ids, table, except)
		}
	}
	return ids
}
