package tenant

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// levelItems has what a role file calls each level. A role file has no name for role.Restricted.
var levelItems = [...]string{role.Public: "*public", role.Internal: "*internal", role.Sensitive: "*sensitive", role.Restricted: "*restricted"}

// selector is the FIELD of a question. Its typeName may be "*". Its item is a name, a dotted path, a level or "*".
type selector struct {
	typeName string
	item     string
}

func (s selector) isLevel() bool { return slices.Contains(levelItems[:], s.item) }

func (s selector) coversType(name string) bool { return s.typeName == "*" || s.typeName == name }

func (s selector) matches(typeName string, member offlineapi.Member) bool {
	switch {
	case !s.coversType(typeName):
		return false
	case s.item == "*":
		return member.Path == member.Name
	case s.isLevel():
		return member.HasOwnLevel && levelItems[member.Level] == s.item
	}
	return member.Name == s.item || member.Path == s.item
}

// parseSelector refuses a type or a name that neither the definitions nor the roles have.
func (r *Review) parseSelector(text string) (selector, error) {
	s := selector{typeName: "*", item: text}
	if typeName, item, hasType := strings.Cut(text, "."); hasType {
		s = selector{typeName, item}
	}
	loaded := r.typeNames()
	types := maps.Clone(loaded)
	items := map[string]bool{"*": true}
	for _, level := range levelItems[:role.Restricted] {
		items[level] = true
	}
	r.eachMember(func(of *role.Type, member offlineapi.Member) {
		if s.coversType(of.Name) {
			items[member.Name] = true
			items[member.Path] = true
		}
	})
	for _, right := range []role.Right{role.View, role.Edit} {
		for grant := range r.everyGrant(right) {
			types[grant.Type] = true
			if !loaded[grant.Type] && !loaded[s.typeName] && (s.coversType(grant.Type) || grant.Type == "*") {
				items[grant.Item] = true
			}
		}
	}
	delete(items, "")

	switch {
	case s.typeName != "*" && !types[s.typeName]:
		return s, errors.New(suggest.Unknown("type", s.typeName, maps.Keys(types)) + r.adviceOnDefinitions())
	case items[s.item]:
		return s, nil
	case s.typeName == "*" && types[s.item]:
		return s, errors.New(safetext.Quote(s.item) + " is a type; to ask about all of its fields, write " + safetext.Quote(s.item+".*"))
	case s.typeName == "*":
		return s, errors.New(suggest.Unknown("field", s.item, maps.Keys(items)) + r.adviceOnDefinitions())
	}
	return s, errors.New(suggest.Unknown("field of "+safetext.Plain(s.typeName)+" named", s.item, maps.Keys(items)) + r.adviceOnDefinitions())
}

func (r *Review) adviceOnDefinitions() string {
	if r.Definitions != nil {
		return ""
	}
	return " (only the built-in types are known; pass --definitions to load your tenant's)"
}

func (t *Tenant) typeNames() map[string]bool {
	names := map[string]bool{}
	for _, known := range t.Catalogue.Types {
		names[known.Name] = true
	}
	return names
}

// eachMember visits the members of the types that a role can grant.
func (t *Tenant) eachMember(visit func(*role.Type, offlineapi.Member)) {
	types := map[string]*role.Type{}
	for i, known := range t.Catalogue.Types {
		types[known.Key] = &t.Catalogue.Types[i]
	}
	t.Definitions.Offline().EachMember(func(member offlineapi.Member) {
		if of := types[member.Type]; of != nil {
			visit(of, member)
		}
	})
}

// WatchedNames returns the personal fields that real definitions give no security level, so that "*public" grants them.
func WatchedNames() []string {
	return []string{"taxId", "insuredTaxId", "dateOfBirth", "licenseNumber", "officialIds"}
}

// Watched is the Concern of a field that is watched. Any other Concern is the name of a level.
const Watched = "watched"

// concernOf says why a member needs a reviewer's attention, or returns "".
func concernOf(of *role.Type, member offlineapi.Member, isWatched bool) string {
	switch {
	case isWatched:
		return Watched
	case member.Level == role.Public || !member.HasOwnLevel || of.Unmarked:
		return ""
	}
	return strings.TrimPrefix(levelItems[member.Level], "*")
}

// Concerns returns the Concern of each top-level field that has one, or that holds a watched value, by Type.field.
func (t *Tenant) Concerns() map[string]string {
	concerns := map[string]string{}
	watched := WatchedNames()
	t.eachMember(func(of *role.Type, member offlineapi.Member) {
		name := of.Name + "." + of.Fields[member.Top].Name
		concern := concernOf(of, member, slices.Contains(watched, member.Name))
		if concern == Watched || concern != "" && member.Path == member.Name && concerns[name] == "" {
			concerns[name] = concern
		}
	})
	return concerns
}
