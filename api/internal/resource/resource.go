// Package resource declares the API: each resource's fields and endpoints, one file for each.
// It holds no checks. The pipeline runs those for every operation that is declared here.
package resource

import (
	"iter"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

// Resource is a record type as the API shows it.
type Resource struct {
	*field.Table
	ID *field.Field
	// File is the field that an upload fills, if there is one.
	File *field.Field

	New  func() domain.Entity
	Copy func(domain.Entity) domain.Entity
	Get  func(tables domain.Tables, id string) (domain.Entity, domain.Key, error)
	List func(tables domain.Tables, claimID string) iter.Seq[domain.Entity]

	// DataKey is the resource's section in the data file, if it has one. Load stores one of its records.
	DataKey string
	Load    func(tables domain.Tables, record domain.Entity) error
}

// pointer is the Entity of the record type T.
type pointer[T any] interface {
	*T
	domain.Entity
}

// define declares a resource that is kept in one of the store's tables.
func define[T any, E pointer[T]](name string, table func(domain.Tables) domain.Table[T], fields ...*field.Field) *Resource {
	fieldTable := field.NewTable(name, append(fields, field.Common()...)...)
	return &Resource{
		Table: fieldTable,
		ID:    fieldTable.Field("id"),
		New:   func() domain.Entity { return E(new(T)) },
		Copy:  func(record domain.Entity) domain.Entity { return E(new(*record.(E))) },
		Get: func(tables domain.Tables, id string) (domain.Entity, domain.Key, error) {
			record, key, err := table(tables).Get(id)
			if err != nil {
				return nil, key, err
			}
			return E(record), key, nil
		},
		List: func(tables domain.Tables, claimID string) iter.Seq[domain.Entity] {
			return func(yield func(domain.Entity) bool) {
				table(tables).List(claimID)(func(record *T) bool { return yield(E(record)) })
			}
		},
		Load: func(tables domain.Tables, record domain.Entity) error {
			_, err := table(tables).Put(*record.(E))
			return err
		},
	}
}

// inDataFile gives a resource a section in the data file. defaults fills in what a record leaves out.
func inDataFile[E domain.Entity](r *Resource, key string, defaults func(domain.Tables, E)) {
	store := r.Load
	r.DataKey = key
	r.Load = func(tables domain.Tables, record domain.Entity) error {
		defaults(tables, record.(E))
		return store(tables, record)
	}
}

// Rule is the domain's part of a write. It gets a copy of the record with the attributes applied, or
// an action's arguments, and returns the record to answer with, if there is one.
type Rule func(tx *domain.Tx, record domain.Entity, arguments field.Input) (domain.Entity, error)

func rule[T any, E pointer[T]](run func(*domain.Tx, T) (*T, error)) Rule {
	return ruleWith[T, E](func(tx *domain.Tx, record T, _ domain.Assignment) (*T, error) { return run(tx, record) })
}

func ruleWith[T any, E pointer[T]](run func(*domain.Tx, T, domain.Assignment) (*T, error)) Rule {
	return func(tx *domain.Tx, record domain.Entity, arguments field.Input) (domain.Entity, error) {
		result, err := run(tx, *record.(E), assignment(arguments))
		if result == nil {
			return nil, err
		}
		return E(result), err
	}
}

func assignment(arguments field.Input) domain.Assignment {
	return domain.Assignment{
		Auto: arguments.Get("autoAssign").Text == "true", ClaimOwner: arguments.Get("claimOwner").Text == "true",
		GroupID: arguments.Get("groupId").Text, UserID: arguments.Get("userId").Text,
	}
}

func assignmentArguments(name string, more ...*field.Field) *field.Table {
	return field.NewTable(name, append(more,
		&field.Field{Name: "autoAssign", Type: field.Boolean{}},
		&field.Field{Name: "groupId", Type: field.String{}},
		&field.Field{Name: "userId", Type: field.String{}},
	)...)
}
