package query

import (
	"iter"
	"maps"
	"net/url"
	"slices"
	"strconv"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
)

type sortKey struct {
	field      *field.Field
	descending bool
}

// Page is one page of a collection.
type Page struct {
	Records []domain.Entity
	// Total is the number of matching records, up to MaxTotal. It is -1 unless the query has includeTotal=true.
	Total int
	// Links has the query string of each link, in alphabetical order of their names.
	Links []Link
}

// Link is a link to a page.
type Link struct{ Name, Query string }

// Page selects the page that the query asks for.
func (q *Query) Page(from Source) Page {
	page, hasNext := q.pageOf(q.selected(from, q.needed()))
	page.Links = q.links(hasNext)
	return page
}

// needed returns how many matching records a page has to look at.
func (q *Query) needed() int {
	needed := q.pageOffset + q.pageSize + 1 // one extra record shows whether there is a next page
	if q.withTotal {
		return max(needed, MaxTotal)
	}
	return needed
}

func (q *Query) pageOf(matching iter.Seq[domain.Entity]) (page Page, hasNext bool) {
	page = Page{Records: make([]domain.Entity, 0, min(q.pageSize, DefaultPageSize)), Total: -1}
	end := q.pageOffset + q.pageSize
	needed := q.needed()
	matched := 0
	for record := range matching {
		matched++
		if matched > q.pageOffset && matched <= end {
			page.Records = append(page.Records, record)
		}
		if matched == needed {
			break
		}
	}
	if q.withTotal {
		page.Total = min(matched, MaxTotal)
	}
	return page, matched > end
}

func (q *Query) links(hasNext bool) []Link {
	links := make([]Link, 0, 4)
	links = append(links, Link{"first", q.at(0)})
	if hasNext {
		links = append(links, Link{"next", q.at(q.pageOffset + q.pageSize)})
	}
	if q.pageOffset > 0 {
		links = append(links, Link{"prev", q.at(max(0, q.pageOffset-q.pageSize))})
	}
	return append(links, Link{"self", q.at(q.pageOffset)})
}

func (q *Query) filtered(records iter.Seq[domain.Entity]) iter.Seq[domain.Entity] {
	return func(yield func(domain.Entity) bool) {
		for record := range records {
			if q.passesFilters(record) && !yield(record) {
				return
			}
		}
	}
}

func (q *Query) passesFilters(record domain.Entity) bool {
	for _, f := range q.filters {
		if !f.matches(record) {
			return false
		}
	}
	return true
}

// sorted yields at least the first count records in order, and keeps at most twice that many in memory.
// Records that compare equal stay in creation order, so that pages do not repeat or skip records.
func (q *Query) sorted(records iter.Seq[domain.Entity], count int) iter.Seq[domain.Entity] {
	if len(q.order) == 0 {
		return records
	}
	var (
		first []domain.Entity
		bound domain.Entity // at least count records are known to sort no later than this record
	)
	for record := range records {
		if bound != nil && q.compare(record, bound) >= 0 {
			continue
		}
		first = append(first, record)
		if len(first) == 2*count {
			slices.SortStableFunc(first, q.compare)
			first = first[:count]
			bound = first[count-1]
		}
	}
	slices.SortStableFunc(first, q.compare)
	return slices.Values(first)
}

func (q *Query) compare(a, b domain.Entity) int {
	for _, key := range q.order {
		order := field.Compare(key.field.Get(a), key.field.Get(b))
		if key.descending {
			order = -order
		}
		if order != 0 {
			return order
		}
	}
	return 0
}

// at returns the query string, with its "?", of the page at an offset.
func (q *Query) at(offset int) string {
	values := url.Values{}
	maps.Copy(values, q.values)
	values.Del("pageOffset")
	if offset > 0 {
		values.Set("pageOffset", strconv.Itoa(offset))
	}
	if len(values) == 0 {
		return ""
	}
	return "?" + values.Encode()
}
