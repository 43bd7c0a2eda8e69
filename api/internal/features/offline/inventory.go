package offline

import (
	"cmp"
	"iter"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// Routes yields every route, without ids, and its operations.
func (m Model) Routes() iter.Seq2[offlineapi.Route, []offlineapi.Operation] {
	return func(yield func(offlineapi.Route, []offlineapi.Operation) bool) {
		for _, endpoint := range m.catalogue.Endpoints {
			var operations []offlineapi.Operation
			for _, operation := range endpoint.Operations {
				described := offlineapi.Operation{Method: operation.Method, Writes: operation.WouldWrite()}
				if of := endpoint.Resource; of != nil {
					described.Type = of.Key
					described.Returns = returnedBy(operation, of)
					described.Takes = takenBy(operation, of)
				}
				operations = append(operations, described)
			}
			if !yield(describe(router.Route{Endpoint: endpoint}), operations) {
				return
			}
		}
	}
}

func returnedBy(operation *resource.Operation, of *resource.Resource) bitset.Set {
	if operation.Status == http.StatusNoContent || operation.Method == http.MethodDelete {
		return bitset.Set{}
	}
	return of.Where(func(f *field.Field) bool {
		return !of.FileIsField() || (f == of.File) == (operation.Kind == resource.Content)
	})
}

func takenBy(operation *resource.Operation, of *resource.Resource) bitset.Set {
	operation = cmp.Or(operation.UnservedWrite, operation)
	return of.Where(func(f *field.Field) bool {
		switch {
		case !operation.SetsFields():
			return false
		case operation.Kind == resource.Update:
			return !f.Is(field.ReadOnly | field.CreateOnly)
		case operation.Arguments != nil:
			return operation.Arguments.Field(f.Name) != nil && of.FieldForArgument(f.Name) != nil
		}
		return !f.Is(field.ReadOnly)
	})
}

// EachMember visits every field of every type, and every named value that is nested in a field.
func (m Model) EachMember(visit func(offlineapi.Member)) {
	taken := map[string]bitset.Set{}
	for _, operations := range m.Routes() {
		for _, operation := range operations {
			taken[operation.Type] = taken[operation.Type].Union(operation.Takes)
		}
	}
	for _, of := range m.catalogue.Resources {
		for _, f := range of.Fields {
			top := offlineapi.Member{Type: of.Key, Top: f.Index, Loaded: of.Loaded != nil, Path: f.Name, Name: f.Name}
			top.Level = f.Level()
			top.HasOwnLevel = true
			top.WriteOnly = f.Is(field.WriteOnly) && f != of.File
			top.ReadOnly = f.Is(field.ReadOnly) && !taken[of.Key].Has(f.Index) // an argument can set a read-only field
			top.MaskedUnless = f.MaskedUnless
			if f.Summary != nil {
				top.SummaryOf = f.Summary.Of
			}
			visit(top)
			visitNested(&holder{member: top, field: f}, visit)
		}
	}
}

// holder is a value whose children are still to be visited.
type holder struct {
	member offlineapi.Member
	field  *field.Field
	parent *holder
}

// contents identifies the values in an object. Two objects with the same contents are open to the same callers.
type contents struct {
	firstChild *field.Field
	protection offlineapi.Protection
}

func (h *holder) contents() contents { return contents{h.field.Children()[0], h.member.Protection} }

func (h *holder) repeatsAnAncestor() bool {
	for above := h.parent; above != nil; above = above.parent {
		if above.contents() == h.contents() {
			return true
		}
	}
	return false
}

// maxRepeats limits the paths to the same contents within one field. Schemas that refer to each other have exponentially many.
const maxRepeats = 8

// visitNested visits the shortest paths first.
func visitNested(top *holder, visit func(offlineapi.Member)) {
	visits := map[contents]int{}
	for queue := []*holder{top}; len(queue) > 0; queue = queue[1:] {
		next := queue[0]
		children := next.field.Children()
		if len(children) == 0 || visits[next.contents()] == maxRepeats || next.repeatsAnAncestor() {
			continue
		}
		visits[next.contents()]++
		for _, child := range children {
			member := nestedIn(next.member, child)
			if child.Name != "" || child.HasOwnLevel() {
				visit(member)
			}
			queue = append(queue, &holder{member, child, next})
		}
	}
}

func nestedIn(member offlineapi.Member, child *field.Field) offlineapi.Member {
	member.Name = child.Name
	if child.Name != "" { // the items of a list or a map have no name
		member.Path += "." + child.Name
	}
	member.HasOwnLevel = child.HasOwnLevel()
	if child.HasOwnLevel() {
		member.Level = child.Level()
		member.NestedLevels[child.Level()] = true
	}
	member.WriteOnly = member.WriteOnly || child.Is(field.WriteOnly)
	member.ReadOnly = member.ReadOnly || child.Is(field.ReadOnly)
	member.MaskedUnless = cmp.Or(member.MaskedUnless, child.MaskedUnless)
	return member
}
