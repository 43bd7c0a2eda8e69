package resource

import (
	"iter"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
)

// Collection contains the records of an endpoint that a caller can access, under the parent that Locate found.
type Collection struct {
	Endpoint *Endpoint
	Tables   domain.Tables
	Parent   domain.Ref
}

// All yields the records in creation order.
func (c Collection) All() iter.Seq[domain.Entity] {
	if c.Endpoint.All != nil {
		return c.Endpoint.All
	}
	records := c.Endpoint.Resource.In(c.Tables).List(c.Parent)
	if len(c.Endpoint.through) > 0 {
		records = c.Endpoint.withDescendants(c.Tables, c.Parent, records)
	}
	return c.onEndpoint(records)
}

// Matching implements domain.Indexed.
func (c Collection) Matching(matches []domain.Match) (iter.Seq[domain.Entity], bool) {
	indexes, has := c.indexes()
	if !has {
		return nil, false
	}
	records, found := indexes.Matching(matches)
	return c.onEndpoint(records), found
}

// Sorted implements domain.Indexed.
func (c Collection) Sorted(column string, descending bool) (iter.Seq[domain.Entity], bool) {
	indexes, has := c.indexes()
	if !has {
		return nil, false
	}
	records, found := indexes.Sorted(column, descending)
	return c.onEndpoint(records), found
}

// indexes returns the table's indexes. They cover all parents, so they are not used to list the children of one parent.
func (c Collection) indexes() (domain.Indexed, bool) {
	if c.Endpoint.All != nil {
		return nil, false
	}
	indexes, has := c.Endpoint.Resource.In(c.Tables).(domain.Indexed)
	return indexes, has && c.Parent == domain.Ref{}
}

func (c Collection) onEndpoint(records iter.Seq[domain.Entity]) iter.Seq[domain.Entity] {
	only := c.Endpoint.Only
	if only == nil {
		return records
	}
	return func(yield func(domain.Entity) bool) {
		for record := range records {
			if only(record) && !yield(record) {
				return
			}
		}
	}
}

func (e *Endpoint) withDescendants(tables domain.Tables, root domain.Ref, own iter.Seq[domain.Entity]) iter.Seq[domain.Entity] {
	all := slices.Collect(own)
	ownCount := len(all)
	for _, table := range e.through {
		for between := range tables.Of(domain.Kind{Table: table}).List(root) {
			all = slices.AppendSeq(all, e.Resource.In(tables).List(domain.Ref{Table: table, ID: between.Meta().ID}))
		}
	}
	if len(all) > ownCount {
		slices.SortStableFunc(all, func(a, b domain.Entity) int { return a.Meta().CreateTime.Compare(b.Meta().CreateTime) })
	}
	return slices.Values(all)
}

// Under yields the endpoint's records for one parent: the records of a collection, or a single record.
func (e *Endpoint) Under(tables domain.Tables, parent domain.Entity) iter.Seq[domain.Entity] {
	if IsInsured(parent) { // a stored contact of another claim may have the same id
		return slices.Values([]domain.Entity(nil))
	}
	if e.Find == nil {
		return Collection{e, tables, e.Owner().Resource.Ref(parent.Meta().ID)}.All()
	}
	return func(yield func(domain.Entity) bool) {
		if record, err := e.Find(tables, parent, ""); err == nil {
			yield(record)
		}
	}
}

// Columns returns the fields that are declared as Indexed. Types that share a table share one index for each field name.
func (c *Catalogue) Columns() []domain.Column {
	var columns []domain.Column
	for _, r := range c.Resources {
		for _, f := range r.Fields {
			isKnown := func(known domain.Column) bool { return known.Table == r.Kind.Table && known.Name == f.Name }
			if !f.Is(field.Indexed) || f.Name == domain.IDColumn || slices.ContainsFunc(columns, isKnown) {
				continue
			}
			columns = append(columns, domain.Column{Table: r.Kind.Table, Name: f.Name, Value: f.InIndex})
		}
	}
	return columns
}
