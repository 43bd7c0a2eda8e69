// Package role reads API role files (*.role.yaml) and matches calls against them. A role is an allowlist of
// endpoints, operations and fields. The package defines no endpoints or types itself: a Catalogue describes them.
package role

import (
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

// Role is one compiled role file. It is immutable.
type Role struct {
	Name    string // the file's name without .role.yaml, as it appears in tokens
	Entries []*Entry
	// Grants holds the items of accessibleFields and permissions, including items that match nothing in the Catalogue.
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
	// BuiltIn is set if the file comes with the server. It distinguishes the file from a user's file with the same name.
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
	// explicit is set if the entry's pattern uses wildcards only for IDs.
	explicit bool
}

// Match finds the entry for a call. The endpoint is an Endpoint.Path, and ids are the values of its parameters. If
// Match returns an entry and false, the entry matches the path but does not list the method.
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

// MatchWithoutAliases returns the entry that grants a call, or nil. It ignores patterns that match only an alias of the endpoint.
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

// Set is a set of roles by name. It is immutable.
type Set struct{ byName map[string]*Role }

// Get returns the role with exactly this name, or nil.
func (s *Set) Get(name string) *Role { return s.byName[name] }

// ForUser returns the API role for a user role, or nil. A space in the name matches an underscore in the file name.
func (s *Set) ForUser(name string) *Role {
	if found := s.Get(strings.ReplaceAll(name, " ", "_")); found != nil {
		return found
	}
	return s.Get(name)
}

// Names yields the name of every role.
func (s *Set) Names() iter.Seq[string] { return maps.Keys(s.byName) }

// With returns the roles of both sets. If both have a role with the same name, the role from other is used.
func (s *Set) With(other *Set) *Set {
	both := map[string]*Role{}
	maps.Copy(both, s.byName)
	maps.Copy(both, other.byName)
	return &Set{both}
}
