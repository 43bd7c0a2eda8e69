package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// These functions keep the declarations short.

func at(api, path string, operations ...*resource.Operation) resource.Route {
	return resource.Route{API: api, Path: path, Operations: operations}
}

func list(summary string) *resource.Operation {
	return &resource.Operation{Kind: resource.List, Summary: summary}
}

func read(summary string) *resource.Operation {
	return &resource.Operation{Kind: resource.Read, Summary: summary}
}

func create(summary string) *resource.Operation {
	return &resource.Operation{Kind: resource.Create, Summary: summary}
}

func update(summary string) *resource.Operation {
	return &resource.Operation{Kind: resource.Update, Summary: summary}
}

func remove(summary string) *resource.Operation {
	return &resource.Operation{Kind: resource.Delete, Summary: summary}
}

func action(summary string) *resource.Operation {
	return &resource.Operation{Kind: resource.Action, Summary: summary}
}

// rule adapts a method of domain.Tx to a Rule.
func rule[T any, E resource.EntityPointer[T]](run func(*domain.Tx, T) (*T, error)) resource.Rule {
	return ruleWith[T, E](func(tx *domain.Tx, record T, _ field.Input) (*T, error) { return run(tx, record) })
}

// ruleWith adapts a function that also takes the action's arguments to a Rule.
func ruleWith[T any, E resource.EntityPointer[T]](run func(*domain.Tx, T, field.Input) (*T, error)) resource.Rule {
	return func(tx *domain.Tx, record domain.Entity, arguments field.Input) (domain.Entity, error) {
		result, err := run(tx, *record.(E), arguments)
		if result == nil {
			return nil, err
		}
		return E(result), err
	}
}
