package role

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

func (p *parser) lintEntry(entry *Entry, pattern pathpattern.Pattern, matched []Endpoint) {
	warn := func(format string, args ...any) {
		p.report(Warning, entry.Line, "endpoint "+safetext.Quote(entry.Endpoint)+" "+fmt.Sprintf(format, args...))
	}
	if len(entry.Methods) == 0 {
		warn("has no methods, so it grants nothing")
	}
	if pattern.IsOpen() && slices.Contains(entry.Methods, "*") {
		warn(`uses ** with the method "*": it grants every operation below that path, including any added later`)
	}
	if len(matched) == 0 {
		return
	}
	for segment := range strings.SplitSeq(entry.Endpoint, "/") {
		if segment != "*" && segment != "**" && (strings.ContainsAny(segment, "*{}") || strings.HasPrefix(segment, ":")) {
			warn("matches only the literal id %s; write * for any id", safetext.Quote(segment))
		}
	}
	for _, method := range entry.Methods {
		if method != "*" && !slices.ContainsFunc(matched, func(e Endpoint) bool { return slices.Contains(e.Methods, method) }) {
			warn("has no %s operation on this server", method)
		}
	}
}

func (p *parser) lintLevel(item *parsetree.Node, types []Type) {
	if i := slices.IndexFunc(types, func(t Type) bool { return t.Unmarked }); i >= 0 {
		p.report(Warning, item.Line,
			fmt.Sprintf("%s grants no fields of %s: %s", item.Text, safetext.Plain(types[i].Name), suggest.NoLevels))
	}
}

// lintViewableFields reports calls that would succeed but return no fields. It reports each type once.
func (p *parser) lintViewableFields() {
	rulesByType := p.rulesByReturnedType()
	for _, t := range p.catalogue.Types {
		rules := rulesByType[t.Name]
		if len(rules) == 0 || len(t.Fields) == 0 || p.viewsAnyOf(t.Name) || p.onlyWrites(t.Name, rules) {
			continue
		}
		delete(rulesByType, t.Name)
		severity := Warning
		entry := rules[0].entry
		if t.Recent {
			if meant := slices.IndexFunc(rules, func(r rule) bool { return r.explicit }); meant >= 0 {
				entry = rules[meant].entry
			} else {
				severity = Notice
			}
		}
		p.report(severity, entry.Line, fmt.Sprintf(
			"endpoint %s returns %s, but this role has no viewable field of that type; "+
				"add the type to accessibleFields, unless another role grants its fields",
			safetext.Quote(entry.Endpoint), safetext.Plain(t.Name)))
	}
}

func (p *parser) viewsAnyOf(typeName string) bool {
	isViewed := func(t Type) bool { return !p.compiled.fields[t.key()].View.fields.Empty() }
	return slices.ContainsFunc(p.catalogue.typesByName[typeName], isViewed)
}

// onlyWrites reports whether the role is for a client that sends a type's fields and never reads them.
func (p *parser) onlyWrites(typeName string, rules []rule) bool {
	reads := func(bound rule) bool { return bound.entry.allows("GET") }
	isEdited := func(t Type) bool { return !p.compiled.fields[t.key()].Edit.fields.Empty() }
	return !slices.ContainsFunc(rules, reads) && slices.ContainsFunc(p.catalogue.typesByName[typeName], isEdited)
}

func (p *parser) rulesByReturnedType() map[string][]rule {
	rules := map[string][]rule{}
	for _, endpoint := range p.catalogue.Endpoints {
		for _, bound := range p.compiled.rules[endpoint.Path] {
			returnsBody := func(method string) bool { return method != "DELETE" && bound.entry.allows(method) }
			if slices.ContainsFunc(endpoint.Methods, returnsBody) {
				name := p.catalogue.typesByKey[endpoint.Type].Name
				rules[name] = append(rules[name], bound)
			}
		}
	}
	return rules
}
