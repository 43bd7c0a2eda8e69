// Package rolefile writes role files.
package rolefile

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

// Role is the content of a role file. Its names may come from a tenant's definitions, so they can contain any character.
type Role struct {
	Name        string
	Types       []Type
	Permissions []string

	methods map[string][]string // by pattern
}

// Type is one entry of accessibleFields.
type Type struct {
	Name       string
	View, Edit []string
	// Comments has one line of text for some of the fields, by name.
	Comments map[string]string
}

// Allow adds a method on a route, for any id.
func (r *Role) Allow(template, method string) {
	if r.methods == nil {
		r.methods = map[string][]string{}
	}
	if pattern := pathpattern.For(template); !slices.Contains(r.methods[pattern], method) {
		r.methods[pattern] = append(r.methods[pattern], method)
	}
}

// Grant adds fields of a type to those that the role has.
func (r *Role) Grant(fields Type) {
	i := slices.IndexFunc(r.Types, func(t Type) bool { return t.Name == fields.Name })
	if i < 0 {
		r.Types = append(r.Types, fields)
		return
	}
	r.Types[i].View = append(r.Types[i].View, fields.View...)
	r.Types[i].Edit = append(r.Types[i].Edit, fields.Edit...)
}

// String returns the role as YAML, without its empty sections.
func (r *Role) String() string {
	var file strings.Builder
	list := func(key string, items []string) {
		if len(items) > 0 {
			sorted := slices.Compact(slices.Sorted(slices.Values(items)))
			for i, item := range sorted {
				sorted[i] = scalar(item)
			}
			fmt.Fprintf(&file, "%s: [%s]\n", key, strings.Join(sorted, ", "))
		}
	}
	if r.Name != "" {
		fmt.Fprintf(&file, "name: %s\n", strconv.Quote(r.Name))
	}
	if len(r.methods) > 0 {
		file.WriteString("endpoints:\n")
	}
	for _, pattern := range slices.Sorted(maps.Keys(r.methods)) {
		fmt.Fprintf(&file, "  - endpoint: %s\n", scalar(pattern))
		list("    methods", r.methods[pattern])
	}
	if len(r.Types) > 0 {
		file.WriteString("accessibleFields:\n")
	}
	for _, t := range r.Types {
		fmt.Fprintf(&file, "  %s:\n", scalar(t.Name))
		for _, name := range slices.Sorted(maps.Keys(t.Comments)) {
			fmt.Fprintf(&file, "    # %s: %s\n", scalar(name), t.Comments[name])
		}
		list("    view", t.View)
		list("    edit", t.Edit)
	}
	list("permissions", r.Permissions)
	return file.String()
}

// EntryLine returns an item of endpoints that grants one method, on one line.
func EntryLine(pattern, method string) string {
	return fmt.Sprintf("- {endpoint: %s, methods: [%s]}", scalar(pattern), scalar(method))
}

var (
	plainWord   = regexp.MustCompile(`^[A-Za-z_/][\w/*.-]*$`)
	specialWord = regexp.MustCompile(`^(?i:null|true|false|yes|no|on|off|y|n)$`)
)

// scalar quotes any text that YAML might not read as a plain string. YAML's double-quoted strings support every escape that Go writes.
func scalar(text string) string {
	if plainWord.MatchString(text) && !specialWord.MatchString(text) {
		return text
	}
	return strconv.Quote(text)
}
