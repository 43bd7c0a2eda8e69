package query

import (
	"iter"
	"maps"
	"net/url"
	"slices"
	"strconv"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

type sortKey struct {
	field      *field.Field
	descending bool
}

// Page is one page of a collection.
type Page struct {
	Records []domain.Entity
	// Total counts the matching records up to MaxTotal. It is -1 unless it was asked for.
	Total int
	// Links has the query string of each link, in alphabetical order of their names.
	Links []Link
}

// Link is a link to a page.
type Link struct{ Name, Query string }

// Page selects the page that the query asks for.
func (q *Query) Page(from Source) Page {
	page := Page{Records: make([]domain.Entity, 0, q.pageSize), Total: -1}
	end := q.pageOffset + q.pageSize
	matched := 0
	needed := end + 1 // the one more shows that there is a next page
	if q.withTotal {
		needed = max(needed, MaxTotal)
	}
	for record := range q.selected(from, needed) {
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

	page.Links = q.links(matched > end)
	return page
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
			if q.admits(record) && !yield(record) {
				return
			}
		}
	}
}

func (q *Query) admits(record domain.Entity) bool {
	for _, f := range q.filters {
		if !f.holds(record) {
			return false
		}
	}
	return true
}

// sorted yields at least the first count records in order, and holds at most twice as many on the way.
// It keeps creation order among ties, so that pages neither overlap nor skip.
func (q *Query) sorted(records iter.Seq[domain.Entity], count int) iter.Seq[domain.Entity] {
	if len(q.order) == 0 {
		return records
	}
	var (
		first []domain.Entity
		bound domain.Entity // count records are known to come no later than this one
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
