package role

import (
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

func knownMethods() []string {
	return []string{"GET", "POST", "PATCH", "DELETE", "PUT", "HEAD", "OPTIONS", "TRACE", "CONNECT", "*"}
}

// parser compiles one role file. It adds errors to the file, and all other problems to the loader.
type parser struct {
	*loader
	file     *userfile.File
	fileName string
	compiled Role
	// typeNames holds the keys of accessibleFields.
	typeNames []string
	unmatched []unmatchedName
}

func (p *parser) role() *Role {
	p.compiled = Role{Name: strings.TrimSuffix(p.fileName, suffix), rules: map[string][]rule{}, fields: map[string]FieldAccess{}}
	sections := userfile.Keys{
		"name":             func(node *parsetree.Node) { p.file.Text(node) }, // for display only
		"endpoints":        p.endpoints,
		"accessibleFields": p.accessibleFields,
		"permissions":      p.permissions,
	}
	for _, section := range p.file.Members(p.file.Root) {
		if read, known := sections[section.Key]; known {
			read(section)
		} else {
			p.report(Warning, section.Line, "ignored: "+sections.Unknown(section.Key))
		}
	}
	p.describeUnmatched()
	if p.lint {
		p.lintViewableFields()
	}
	role := p.compiled
	return &role
}

func (p *parser) report(severity Severity, line int, message string) {
	p.problems = append(p.problems, Problem{Severity: severity, File: p.file.Name, Line: line, Message: message})
}

func (p *parser) endpoints(section *parsetree.Node) {
	for _, item := range p.file.List(section) {
		entry := &Entry{File: p.fileName, Line: item.Line}
		errorsBefore := len(p.file.Errors)
		p.file.Object(item, userfile.Keys{
			"endpoint": func(node *parsetree.Node) { entry.Endpoint, entry.Line = p.file.Text(node), node.Line },
			"methods":  func(node *parsetree.Node) { entry.Methods = p.methods(node) },
		})
		pattern, err := pathpattern.Parse(entry.Endpoint)
		switch {
		case err != nil:
			p.file.Failf(item.Member("endpoint"), "endpoint %s: %v", safetext.Quote(entry.Endpoint), err)
		case len(p.file.Errors) > errorsBefore:
		case entry.Endpoint == "":
			p.file.Failf(item, "this entry has no endpoint")
		default:
			p.compile(entry, pattern)
		}
	}
}

func (p *parser) methods(list *parsetree.Node) []string {
	var methods []string
	for _, item := range p.file.Scalars(list) {
		method := strings.ToUpper(item.Text)
		if !slices.Contains(knownMethods(), method) {
			advice := suggest.DidYouMean(method, slices.Values(knownMethods()))
			if advice == "" {
				advice = `; write a list such as [GET, POST, PATCH, DELETE], or "*"`
			}
			p.file.Failf(item, "unknown method %s%s", safetext.Quote(item.Text), advice)
		}
		methods = append(methods, method)
	}
	return methods
}

// compile matches a pattern against every route once, so that authorizing a call needs only a lookup by route.
func (p *parser) compile(entry *Entry, pattern pathpattern.Pattern) {
	p.compiled.Entries = append(p.compiled.Entries, entry)
	var matched []Endpoint
	for _, number := range p.catalogue.paths.Find(pattern) {
		endpoint := p.catalogue.Endpoints[number]
		for _, form := range endpoint.pathForms() {
			if ids, fits := pattern.Bind(form); fits {
				explicit := p.lint && pattern.HasWildcardsOnlyForParameters(form)
				bound := rule{entry: entry, ids: ids, byAlias: form != endpoint.Path, explicit: explicit}
				p.compiled.rules[endpoint.Path] = append(p.compiled.rules[endpoint.Path], bound)
				matched = append(matched, endpoint)
			}
		}
	}
	if len(matched) == 0 {
		p.reportUnmatched(entry.Line, unmatchedName{kind: endpointName, written: entry.Endpoint})
	}
	if p.lint {
		p.lintEntry(entry, pattern, matched)
	}
}

func (p *parser) accessibleFields(section *parsetree.Node) {
	for _, member := range p.file.Members(section) {
		p.typeNames = append(p.typeNames, member.Key)
		if len(p.catalogue.typesFor(member.Key)) == 0 {
			p.reportUnmatched(member.Line, unmatchedName{kind: resourceTypeName, written: member.Key})
		}
		p.file.Object(member, userfile.Keys{
			"view": func(list *parsetree.Node) { p.grantFields(member.Key, list, View) },
			"edit": func(list *parsetree.Node) { p.grantFields(member.Key, list, Edit) },
		})
	}
}

func (p *parser) addGrant(right Right, typeName string, item *parsetree.Node) *Grant {
	grant := &Grant{File: p.fileName, Line: item.Line, Right: right, Type: typeName, Item: item.Text}
	p.compiled.Grants = append(p.compiled.Grants, grant)
	return grant
}

func (p *parser) grantFields(typeName string, list *parsetree.Node, right Right) {
	types := p.catalogue.typesFor(typeName)
	for _, item := range p.file.Scalars(list) {
		grant := p.addGrant(right, typeName, item)
		matched := grant.IsWildcard()
		for _, t := range types {
			picked := FieldAccess{View: grant.Of(t)}
			if right == Edit {
				picked = FieldAccess{Edit: picked.View}
			}
			if picked != (FieldAccess{}) {
				p.compiled.fields[t.key()] = p.compiled.fields[t.key()].Union(picked)
				matched = true
			}
		}
		if _, isLevel := levelNamed(item.Text); isLevel && p.lint {
			p.lintLevel(item, types)
		}
		if !matched && len(types) > 0 {
			p.reportUnmatched(item.Line, unmatchedName{kind: fieldName, written: item.Text, ofType: typeName})
		}
	}
}

func (p *parser) permissions(section *parsetree.Node) {
	for _, item := range p.file.Scalars(section) {
		p.addGrant(Permission, "", item)
		if slices.Contains(p.catalogue.Permissions, item.Text) {
			p.compiled.permissions = append(p.compiled.permissions, item.Text)
			continue
		}
		p.reportUnmatched(item.Line, unmatchedName{kind: permissionName, written: item.Text})
	}
}
