package role

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

type nameKind string

const (
	endpointName     nameKind = "endpoint"
	resourceTypeName nameKind = "type"
	fieldName        nameKind = "field"
	permissionName   nameKind = "permission"
)

// unmatchedName is a name in a role file that is not in the catalogue.
type unmatchedName struct {
	kind    nameKind
	written string
	ofType  string // for a field
	problem int    // the index in loader.problems
}

// reportUnmatched leaves the message to describeUnmatched, because a suggestion depends on the rest of the file.
func (p *parser) reportUnmatched(line int, name unmatchedName) {
	name.problem = len(p.problems)
	p.unmatched = append(p.unmatched, name)
	p.report(Unmatched, line, "")
}

func (p *parser) describeUnmatched() {
	for _, name := range p.unmatched {
		problem := &p.problems[name.problem]
		problem.Name = name.written
		problem.IsEndpoint = name.kind == endpointName
		problem.Message = string(name.kind) + " " + safetext.Quote(name.written)
		if p.lint { // the search is slow, and a real folder has thousands of unmatched names
			problem.Suggestion = p.suggestion(name)
			problem.Message += " matches nothing on this server" + name.advice(problem.Suggestion)
		}
		if name.kind == fieldName {
			problem.Message += " (in type " + safetext.Plain(name.ofType) + ")"
		}
	}
}

func (n unmatchedName) advice(suggestion string) string {
	question := "did you mean " + safetext.Quote(suggestion) + "?"
	_, hasRest := n.withoutRest()
	switch {
	case n.isFieldList():
		return "; write several fields as a list: [a, b]"
	case hasRest && suggestion == "":
		return "; patterns do not include /rest, so remove that prefix"
	case hasRest:
		return "; patterns do not include /rest: " + question
	case suggestion != "":
		return "; " + question
	}
	return ""
}

func (n unmatchedName) isFieldList() bool {
	return n.kind == fieldName && strings.Contains(n.written, ",")
}

func (n unmatchedName) withoutRest() (pattern string, hasRest bool) {
	_, after, found := strings.Cut(n.written, "/rest/")
	return "/" + after, found && n.kind == endpointName
}

// suggestion returns the name that was probably intended, or "". If the role also lists that name, the
// unmatched name is not a typo of it.
func (p *parser) suggestion(name unmatchedName) string {
	meant, found := name.withoutRest()
	if !found {
		meant, found = suggest.Typo(name.written, slices.Values(p.candidates(name)))
	}
	if !found || name.isFieldList() || p.lists(name, meant) {
		return ""
	}
	return meant
}

var startsWithAPI = regexp.MustCompile(`^/[^/]+/v\d+/`)

func (p *parser) candidates(name unmatchedName) []string {
	var names []string
	switch name.kind {
	case endpointName:
		isFullPath := startsWithAPI.MatchString(name.written)
		for _, endpoint := range p.catalogue.Endpoints {
			names = append(names, pathpattern.For(endpoint.Path))
			if isFullPath { // do not suggest a short path, because a tenant does not have them
				continue
			}
			for _, alias := range endpoint.Aliases {
				names = append(names, pathpattern.For(alias))
			}
		}
	case resourceTypeName:
		for _, t := range p.catalogue.Types {
			names = append(names, t.Name)
		}
	case fieldName:
		names = []string{"*public", "*internal", "*sensitive"}
		for _, t := range p.catalogue.typesFor(name.ofType) {
			for _, field := range t.Fields {
				names = append(names, field.Name)
			}
		}
	case permissionName:
		names = p.catalogue.Permissions
	}
	return names
}

// lists reports whether the role also lists the name other, as the same kind of name. A field must be listed for the same type.
func (p *parser) lists(name unmatchedName, other string) bool {
	switch name.kind {
	case endpointName:
		return slices.ContainsFunc(p.compiled.Entries, func(entry *Entry) bool {
			return strings.TrimSuffix(entry.Endpoint, "/") == strings.TrimSuffix(other, "/")
		})
	case resourceTypeName:
		return slices.Contains(p.typeNames, other)
	case fieldName:
		return slices.ContainsFunc(p.compiled.Grants, func(grant *Grant) bool {
			return grant.Item == other && (grant.Type == name.ofType || grant.Type == "*")
		})
	}
	return slices.Contains(p.compiled.permissions, other)
}
