// Package role reads API role files (*.role.yaml) and matches calls against them. A role is an allowlist of
// endpoints, operations and fields. The package has no resources of its own: a Catalogue describes them.
package role

import (
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

// Role is one compiled role file. It does not change.
type Role struct {
	Name    string // the file's name without .role.yaml, as tokens give it
	Entries []*Entry
	// Grants has the items of accessibleFields and permissions, also those that match nothing here.
	Grants []*Grant

	rules       map[string][]rule      // by Endpoint.Path
	fields      map[string]FieldAccess // by Type.Key
	permissions []string
}

// Entry is one item of a role's endpoints.
type Entry struct {
	File     string
	Line     int
	Endpoint string   // the pattern as written
	Methods  []string // in upper case
	// BuiltIn is set if the file comes with the server, and so is not the user's file of that name.
	BuiltIn bool
}

// Place returns where the entry is, as Role.role.yaml:LINE. For a built-in role, "(built-in)" follows.
func (e *Entry) Place() string { return place(e.File, e.Line, e.BuiltIn) }

func place(file string, line int, isBuiltIn bool) string {
	text := file + ":" + strconv.Itoa(line)
	if isBuiltIn {
		text += " (built-in)"
	}
	return text
}

func (e *Entry) allows(method string) bool {
	return slices.Contains(e.Methods, method) || slices.Contains(e.Methods, "*")
}

// rule is an entry as it applies to one endpoint.
type rule struct {
	entry *Entry
	ids   []string
	// byAlias is set if the entry's pattern matched one of the endpoint's Aliases, and not its Path.
	byAlias bool
	// spelledOut is set if the entry has a wildcard for none of the path but its ids.
	spelledOut bool
}

// Match finds the entry for a call on the endpoint with this Path, whose parameters are ids.
// An entry that is returned but does not grant has the path and lacks the method.
func (r *Role) Match(method, endpoint string, ids []string) (entry *Entry, grants bool) {
	for _, rule := range r.rules[endpoint] {
		if !pathpattern.Allows(rule.ids, ids) {
			continue
		}
		if rule.entry.allows(method) {
			return rule.entry, true
		}
		if entry == nil {
			entry = rule.entry
		}
	}
	return entry, false
}

// MatchWithoutAliases returns the entry that grants a call by a pattern for the endpoint's own Path, or nil.
func (r *Role) MatchWithoutAliases(method, endpoint string, ids []string) *Entry {
	for _, rule := range r.rules[endpoint] {
		if !rule.byAlias && rule.entry.allows(method) && pathpattern.Allows(rule.ids, ids) {
			return rule.entry
		}
	}
	return nil
}

// FieldAccess returns what the role grants on the Type with this Key.
func (r *Role) FieldAccess(typeName string) FieldAccess { return r.fields[typeName] }

// Has reports whether the role has a special permission.
func (r *Role) Has(permission string) bool { return slices.Contains(r.permissions, permission) }

// Set is a set of roles by name. It does not change.
type Set struct{ byName map[string]*Role }

// Get returns the role with exactly this name, or nil.
func (s *Set) Get(name string) *Role { return s.byName[name] }

// ForUser returns the API role for one of a user's roles, in whose name a space stands for an underscore.
func (s *Set) ForUser(name string) *Role {
	if found := s.Get(strings.ReplaceAll(name, " ", "_")); found != nil {
		return found
	}
	return s.Get(name)
}

// Names yields the name of every role.
func (s *Set) Names() iter.Seq[string] { return maps.Keys(s.byName) }

// With returns the roles of both sets. On the same name, the other set's role wins.
func (s *Set) With(other *Set) *Set {
	both := maps.Clone(s.byName)
	maps.Copy(both, other.byName)
	return &Set{both}
}
