// Package query parses the query parameters, and uses them to filter, sort and page records.
// It works from a resource's field table, and has no code that is specific to one resource.
package query

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// The limits of a page.
const (
	DefaultPageSize = 25
	MaxPageSize     = 100
	MaxTotal        = 1000
)

// None is the value that makes filter, sort or include do nothing.
const None = "*none"

// Query is the parsed query parameters of one call.
type Query struct {
	// Named has the fields that the fields parameter names. NamedOnly omits everything else, including the checksum and the links.
	Named     bitset.Set
	NamedOnly bool
	// Omit leaves out each field that has all of these flags, unless the field is in Named. If Omit is 0, no field is left out.
	Omit field.Flag
	// Compared has the fields that are filtered or sorted on. The result reveals them, so they must be viewable.
	Compared bitset.Set
	// Filtered and Sorted have the fields that the filter and sort parameters name.
	Filtered bitset.Set
	Sorted   bitset.Set
	Includes []*resource.Endpoint
	// Children has the parameters for each of the Includes.
	Children []Query
	// Skipped has the unknown parameters, if the caller asked for unknown parameters to be ignored.
	Skipped []string

	filters    []filter
	order      []sortKey
	pageSize   int
	pageOffset int
	withTotal  bool
	// values has every parameter, and ownValues those that are not for an included child.
	values    url.Values
	ownValues url.Values
}

// Parameters returns the names of the parameters that an operation takes.
func Parameters(endpoint *resource.Endpoint, operation *resource.Operation) []string {
	var names []string
	switch operation.Kind {
	case resource.Content, resource.Definition, resource.Composite, resource.Unserved,
		resource.Batch, resource.AsyncStatus, resource.AsyncResponse:
		return nil
	case resource.List, resource.Search:
		names = []string{"fields", "filter", "sort", "pageSize", "pageOffset", "includeTotal"}
	default:
		names = []string{"fields"}
	}
	if endpoint.Includes != nil && !operation.Writes() {
		names = append(names, "include")
	}
	return names
}

// DefaultView returns Omit for a call with no fields parameter: the summary fields for a list, and otherwise the detail fields.
func DefaultView(isList bool) field.Flag {
	if isList {
		return field.NotInSummary
	}
	return field.NotInDetail
}

// Parse parses a query string. It refuses a string that is only partly valid, because a filter could otherwise be lost silently.
func Parse(raw string, endpoint *resource.Endpoint, operation *resource.Operation, skipUnknown bool) (Query, error) {
	plain := Query{pageSize: DefaultPageSize, Omit: DefaultView(operation.Lists())}
	if raw == "" {
		return plain, nil
	}
	values, err := url.ParseQuery(raw)
	if err != nil {
		return Query{}, problem.Bad("query", "cannot be parsed: percent-encode each %% and ; in it, and join parameters with &")
	}
	p := parser{Query: plain, endpoint: endpoint}
	p.values = values
	known := Parameters(endpoint, operation)
	if values.Has("include") && (slices.Contains(known, "include") || slices.Contains(operation.Parameters, "include")) {
		p.readIncludes(items(values["include"]))
		known = slices.Compact(append(known, "include"))
	}
	p.ownValues = p.readChildren(values, operation)
	for _, name := range slices.Sorted(maps.Keys(p.ownValues)) {
		switch {
		case slices.Contains(known, name):
			p.read(name, p.ownValues[name])
		case slices.Contains(operation.Parameters, name):
		case skipUnknown:
			p.Skipped = append(p.Skipped, name)
		case !p.full():
			p.fail(safetext.Clip(name, 100), "is not a query parameter of this operation%s",
				p.unknownParameterAdvice(name, known, operation))
		}
	}
	if len(p.errs) > 0 {
		return Query{}, problem.BadBody(p.errs)
	}
	return p.Query, nil
}

// Values returns every parameter as it was given, except those for included children.
func (q *Query) Values() url.Values { return q.ownValues }

// items splits the values of a parameter at their commas.
func items(values []string) []string { return strings.Split(strings.Join(values, ","), ",") }

type parser struct {
	Query
	endpoint *resource.Endpoint
	errs     []parsetree.Error
}

func (p *parser) full() bool { return len(p.errs) >= parsetree.MaxErrors }

func (p *parser) fail(parameter, format string, args ...any) {
	if !p.full() {
		p.errs = append(p.errs, parsetree.Error{Path: parameter, Message: fmt.Sprintf(format, args...)})
	}
}

func (p *parser) unknownParameterAdvice(name string, known []string, operation *resource.Operation) string {
	if slices.Contains(known, "filter") && p.endpoint.Resource.Field(name) != nil {
		return "; to filter on this field, use filter=" + name + ":eq:VALUE"
	}
	for _, declared := range operation.Parameters {
		if !slices.Contains(known, declared) {
			known = append(known, declared)
		}
	}
	if advice := suggest.DidYouMean(name, slices.Values(known)); advice != "" || known == nil {
		return advice
	}
	return "; the operation accepts " + strings.Join(known, ", ")
}

func (p *parser) read(name string, values []string) {
	switch name {
	case "fields":
		p.readFields(items(values))
	case "sort":
		p.readSort(items(values))
	case "filter":
		for _, text := range values {
			p.readFilter(text)
		}
	case "pageSize":
		p.pageSize = p.number(name, values, 1, MaxPageSize)
	case "pageOffset":
		p.pageOffset = p.number(name, values, 0, 1_000_000_000)
	case "includeTotal":
		p.withTotal = strings.EqualFold(values[0], "true")
		if len(values) > 1 || !p.withTotal && !strings.EqualFold(values[0], "false") {
			p.fail(name, "must be true or false, given once")
		}
	}
}

func (p *parser) number(name string, values []string, least, most int) int {
	number, err := strconv.Atoi(values[0])
	if len(values) > 1 || err != nil || number < least || number > most {
		p.fail(name, "must be a whole number from %d to %d, given once", least, most)
	}
	return number
}

func (p *parser) field(parameter, name string) *field.Field {
	table := p.endpoint.Resource.Table
	f := table.Field(name)
	if f == nil && !p.full() {
		p.fail(parameter, "is invalid: %s has no attribute %s%s", table.Name, safetext.Quote(name), suggest.DidYouMean(name, table.Names()))
	}
	return f
}

// comparedField returns a field that is about to be filtered or sorted on, or nil.
func (p *parser) comparedField(parameter, name string) *field.Field {
	f := p.field(parameter, name)
	if f == nil {
		return nil
	}
	if !f.Queryable() {
		p.fail(parameter, "names %s, which cannot be filtered or sorted on", name)
		return nil
	}
	if parameter == "filter" && f.Is(field.NoFilter) || parameter == "sort" && f.Is(field.NoSort) {
		p.fail(parameter, "names %s, but the API definition does not allow a %s on that field", name, parameter)
		return nil
	}
	p.Compared = p.Compared.With(f.Index)
	return f
}

func (p *parser) readFields(names []string) {
	views := map[string]field.Flag{"*default": p.Omit, "*summary": field.NotInSummary, "*detail": field.NotInDetail, "*all": 0}
	p.NamedOnly = true
	p.Omit = 0
	for _, name := range names {
		if omit, isView := views[name]; isView {
			p.NamedOnly = false
			p.Omit |= omit
		} else if f := p.field("fields", name); f != nil {
			p.Named = p.Named.With(f.Index)
		}
	}
	if slices.Contains(names, "*all") {
		p.Omit = 0
	}
}

func (p *parser) readSort(items []string) {
	for _, item := range items {
		if item == None {
			continue
		}
		if strings.HasPrefix(item, " ") {
			p.fail("sort", "has a space, because a + in a URL is decoded as a space; omit the + for ascending order")
			continue
		}
		name, descending := strings.CutPrefix(item, "-")
		f := p.comparedField("sort", name)
		if f != nil && !slices.ContainsFunc(p.order, func(key sortKey) bool { return key.field == f }) {
			p.order = append(p.order, sortKey{f, descending})
			p.Sorted = p.Sorted.With(f.Index)
		}
	}
}

func (p *parser) readIncludes(names []string) {
	var known []string
	for _, child := range p.endpoint.Includes {
		known = append(known, child.LastSegment())
		if slices.Contains(names, child.LastSegment()) {
			p.Includes = append(p.Includes, child)
		}
	}
	for _, name := range names {
		if name != None && !slices.Contains(known, name) {
			p.fail("include", "names %s, but this path can include %s", safetext.Quote(name), cmp.Or(strings.Join(known, ", "), "nothing"))
		}
	}
}
