package query

import (
	"iter"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// childParameters can apply to an included child. Their value then starts with the child's name and a colon, as in pageSize=notes:5.
var childParameters = []string{"fields", "filter", "sort", "pageSize", "includeTotal"}

// readChildren parses the parameters of the included children, and returns the other parameters.
func (p *parser) readChildren(values url.Values, operation *resource.Operation) (own url.Values) {
	if len(p.endpoint.Includes) == 0 || operation.Writes() {
		return values
	}
	own = maps.Clone(values)
	byChild := make([]url.Values, len(p.Includes))
	for _, name := range childParameters {
		delete(own, name)
		for _, value := range values[name] {
			prefix, rest, _ := strings.Cut(value, ":")
			i := slices.IndexFunc(p.Includes, func(child *resource.Endpoint) bool { return child.LastSegment() == prefix })
			switch {
			case !p.isForChild(name, value, operation):
				own.Add(name, value)
			case i < 0:
				p.fail(name, "is for %s, which the include parameter does not name", safetext.Quote(prefix))
			case byChild[i] == nil:
				byChild[i] = url.Values{name: {rest}}
			default:
				byChild[i].Add(name, rest)
			}
		}
	}
	for i, child := range p.Includes {
		p.Children = append(p.Children, p.readChild(child, byChild[i]))
	}
	return own
}

// isForChild leaves a filter to the root if it is valid there.
func (p *parser) isForChild(name, value string, operation *resource.Operation) bool {
	segments := strings.Split(value, ":")
	if len(segments) == 1 {
		return false
	}
	isChild := func(child *resource.Endpoint) bool { return child.LastSegment() == segments[0] }
	if name != "filter" {
		return p.endpoint.Resource.Field(value) == nil
	}
	asRoot := parser{endpoint: p.endpoint}
	asRoot.readFilter(value)
	if operation.Lists() && len(asRoot.errs) == 0 {
		return false
	}
	isOperator := func(position int) bool {
		return position < len(segments) && slices.Contains(strings.Fields(Operators), segments[position])
	}
	if isOperator(1) && p.endpoint.Resource.Field(segments[0]) != nil && !isOperator(2) { // an invalid filter on the root
		return false
	}
	return slices.ContainsFunc(p.endpoint.Includes, isChild) || isOperator(2) && !isOperator(1)
}

func (p *parser) readChild(child *resource.Endpoint, values url.Values) Query {
	own := parser{Query: Query{pageSize: MaxPageSize, Omit: DefaultView(!child.NamesRecord)}, endpoint: child}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if child.NamesRecord && name != "fields" {
			own.fail(name, "cannot be used, because that is one record and not a list")
		} else {
			own.read(name, values[name])
		}
	}
	for _, mistake := range own.errs {
		p.fail(mistake.Path, "for %s %s", child.LastSegment(), mistake.Message)
	}
	return own.Query
}

// ChildPage selects from the included children of one parent. It also reports whether more children match than the page has.
func (q *Query) ChildPage(children iter.Seq[domain.Entity]) (page Page, hasMore bool) {
	return q.pageOf(q.sorted(q.filtered(children), q.needed()))
}
