// Package browse finds records for the console's data view. It does not render them; the console reads them through the pipeline.
package browse

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

const (
	pageSize = 25
	// maxChildCount bounds the cost of counting one record's children of one type.
	maxChildCount = 1000
)

// table has the methods that a store's Records must have, so that counting and paging do not need a scan.
type table interface {
	domain.Records
	Count() int
	ListFrom(parent domain.Ref, start uint64) iter.Seq2[uint64, domain.Entity]
}

// Index implements controlapi.RecordIndex.
type Index struct {
	catalogue *resource.Catalogue
	snapshot  domain.Tables
	tables    map[string]table
	// labels has, for each table, the fields that can describe a record. The first that has a value is used.
	labels map[string][]*field.Field
}

// New returns the index of a store's current state.
func New(catalogue *resource.Catalogue, store domain.Store) (*Index, error) {
	x := &Index{
		catalogue: catalogue,
		snapshot:  store.Read(domain.Everything()),
		tables:    map[string]table{},
		labels:    map[string][]*field.Field{},
	}
	for _, r := range catalogue.Resources {
		name := r.Kind.Table
		if name == "" { // a typelist
			continue
		}
		records, canBrowse := r.In(x.snapshot).(table)
		if !canBrowse {
			return nil, fmt.Errorf("this store cannot count or page through the records of %s", name)
		}
		if isView := r.Loaded != nil && r.Loaded.IsView; isView && records.Count() == 0 {
			continue
		}
		x.tables[name] = records
		x.labels[name] = append(x.labels[name], labelsOf(r)...)
	}
	return x, nil
}

func labelsOf(r *resource.Resource) []*field.Field {
	var labels []*field.Field
	for _, f := range []*field.Field{r.Label, r.Field("subject"), r.Field("name")} {
		if f != nil && f.Get != nil && f.Type.Kind() == field.TextKind && !f.Is(field.WriteOnly) && f.Level() == role.Public {
			labels = append(labels, f)
		}
	}
	return labels
}

// Types returns every type, sorted by name.
func (x *Index) Types() []controlapi.TypeCount {
	var types []controlapi.TypeCount
	for _, name := range slices.Sorted(maps.Keys(x.tables)) {
		types = append(types, controlapi.TypeCount{Type: name, Count: x.tables[name].Count()})
	}
	return types
}

// Page implements controlapi.RecordIndex.
func (x *Index) Page(typeName string, parent controlapi.RecordName, from uint64) (controlapi.RecordPage, error) {
	var page controlapi.RecordPage
	records, err := x.table(typeName)
	if err != nil {
		return page, err
	}
	owner := domain.Ref{Table: parent.Type, ID: parent.ID}
	if owner != (domain.Ref{}) {
		if _, err := x.get(owner); err != nil {
			return page, err
		}
	}
	for position, record := range records.ListFrom(owner, from) {
		if len(page.Records) == pageSize {
			page.Next = position
			break
		}
		page.Records = append(page.Records, x.nameOf(typeName, record))
	}
	return page, nil
}

// Place implements controlapi.RecordIndex.
func (x *Index) Place(name controlapi.RecordName) (controlapi.RecordPlace, error) {
	ref := domain.Ref{Table: name.Type, ID: name.ID}
	record, err := x.get(ref)
	if err != nil {
		return controlapi.RecordPlace{}, err
	}
	place := controlapi.RecordPlace{Record: x.nameOf(ref.Table, record), Parents: x.parentsOf(record), Children: x.childrenOf(ref)}
	place.Paths, place.Lists = x.pathsTo(ref.Table, record, place.Parents)
	return place, nil
}

func (x *Index) table(name string) (table, error) {
	records, exists := x.tables[name]
	if !exists {
		return nil, fmt.Errorf("there is no type %s; /sandbox/types lists the types", safetext.Quote(name))
	}
	return records, nil
}

func (x *Index) get(ref domain.Ref) (domain.Entity, error) {
	records, err := x.table(ref.Table)
	if err != nil {
		return nil, err
	}
	record, _, err := records.Get(ref.ID)
	if err != nil {
		return nil, fmt.Errorf("there is no %s with the id %s", ref.Table, safetext.Quote(ref.ID))
	}
	return record, nil
}

func (x *Index) nameOf(typeName string, record domain.Entity) controlapi.RecordName {
	name := controlapi.RecordName{Type: typeName, ID: record.Meta().ID}
	switch root := record.(type) {
	case *domain.Claim:
		name.Label = root.Number
	case *domain.Policy:
		name.Label = root.Number
	case *domain.Account:
		name.Label = root.Number
	default:
		for _, label := range x.labels[typeName] {
			name.Label = cmp.Or(name.Label, label.Get(record).Text)
		}
	}
	name.Label = safetext.Clip(name.Label, resource.MaxLabel)
	if name.Label == name.ID {
		name.Label = ""
	}
	return name
}

// parentOf treats a policy as its account's child, as the API's paths do.
func parentOf(record domain.Entity) domain.Ref {
	if policy, isPolicy := record.(*domain.Policy); isPolicy {
		return domain.Ref{Table: domain.AccountTable, ID: policy.AccountID}
	}
	return record.Meta().Parent()
}

// parentsOf returns a record's ancestors, starting with the root.
func (x *Index) parentsOf(record domain.Entity) []controlapi.RecordName {
	ref := parentOf(record)
	parent, err := x.get(ref)
	if err != nil { // the record is a root
		return nil
	}
	return append(x.parentsOf(parent), x.nameOf(ref.Table, parent))
}

func (x *Index) childrenOf(parent domain.Ref) []controlapi.TypeCount {
	var children []controlapi.TypeCount
	for _, name := range slices.Sorted(maps.Keys(x.tables)) {
		counted := controlapi.TypeCount{Type: name}
		for range x.tables[name].ListFrom(parent, 0) {
			if counted.Count == maxChildCount {
				counted.More = true
				break
			}
			counted.Count++
		}
		if counted.Count > 0 {
			children = append(children, counted)
		}
	}
	return children
}
