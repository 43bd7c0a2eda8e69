package resource

import (
	"cmp"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/domain"
)

// Kind is what an operation does.
type Kind uint8

// The kinds of operation. Those from Create on are writes.
const (
	List Kind = iota
	Read
	Content    // reads a document's file
	Definition // reads an API definition
	Search     // lists the records that equal its Arguments
	Composite  // runs the parts in its body
	Create
	Update
	Action
	Delete
)

// Operation is one method of an endpoint. Method and Status follow from Kind, unless they are given.
type Operation struct {
	Kind    Kind
	Summary string
	Method  string
	Status  int
	// Arguments are an action's or a search's. They are not fields: no role need make them editable.
	Arguments *field.Table
	// NameField is the result's field whose words a search's other criteria match: those that name no field.
	NameField string
	// Rule is nil for a write that only stores or deletes its record.
	Rule  Rule
	Guard Guard
}

// Guard says when a Rule checks access: a system permission, a limit, or the reach of another record.
// An explanation needs it, to know whether a business rule's 400 may hide a refusal.
type Guard uint8

// The guards.
const (
	Unguarded   Guard = iota
	GuardsFirst       // before any business rule can fail
	GuardsLast
)

// Rule is the domain's part of a write. It gets a copy of the record with the attributes applied, or
// an action's arguments, and returns the record to answer with, if there is one.
type Rule func(tx *domain.Tx, record domain.Entity, arguments field.Input) (domain.Entity, error)

// Writes reports whether the operation changes the store.
func (o *Operation) Writes() bool { return o.Kind >= Create }

// SetsFields reports whether the operation's body has attributes of the record.
func (o *Operation) SetsFields() bool { return o.Kind == Create || o.Kind == Update }

// TakesBody reports whether a request to the operation may have a body.
func (o *Operation) TakesBody() bool {
	return o.Method == http.MethodPost || o.Method == http.MethodPatch
}

// Lists reports whether the operation answers with a page.
func (o *Operation) Lists() bool { return o.Kind == List || o.Kind == Search }

// ComparedWith returns the field of a search's results that a criterion is a filter on.
func (o *Operation) ComparedWith(criterion *field.Field, results *Resource) (compared *field.Field, byWords bool) {
	if same := results.Field(criterion.Name); same != nil {
		return same, false
	}
	return results.Field(o.NameField), true
}

// complete fills in what the declaration leaves out.
func (o *Operation) complete() {
	method := http.MethodPost
	status := http.StatusOK
	switch o.Kind {
	case List, Read, Content, Definition:
		method = http.MethodGet
	case Create:
		status = http.StatusCreated
	case Update:
		method = http.MethodPatch
	case Delete:
		method = http.MethodDelete
		status = http.StatusNoContent
	}
	o.Method = cmp.Or(o.Method, method)
	o.Status = cmp.Or(o.Status, status)
	if o.Kind == Action && o.Arguments == nil {
		o.Arguments = field.NewTable("this action, which takes no arguments")
	}
}

// Run carries a write out on one of the resource's records.
func (o *Operation) Run(tx *domain.Tx, of *Resource, record domain.Entity, arguments field.Input) (domain.Entity, error) {
	switch {
	case o.Rule != nil:
		return o.Rule(tx, record, arguments)
	case o.Kind == Delete:
		return nil, of.In(tx.Tables).Delete(record.Meta().ID)
	}
	return of.In(tx.Tables).Put(record)
}

func list(summary string) *Operation   { return &Operation{Kind: List, Summary: summary} }
func read(summary string) *Operation   { return &Operation{Kind: Read, Summary: summary} }
func create(summary string) *Operation { return &Operation{Kind: Create, Summary: summary} }
func update(summary string) *Operation { return &Operation{Kind: Update, Summary: summary} }
func remove(summary string) *Operation { return &Operation{Kind: Delete, Summary: summary} }
func action(summary string) *Operation { return &Operation{Kind: Action, Summary: summary} }

func (o *Operation) by(rule Rule) *Operation {
	o.Rule = rule
	return o
}

func (o *Operation) guarded(guard Guard) *Operation {
	o.Guard = guard
	return o
}

func (o *Operation) taking(arguments *field.Table) *Operation {
	o.Arguments = arguments
	return o
}

// rule makes a Rule of a method of domain.Tx.
func rule[T any, E pointer[T]](run func(*domain.Tx, T) (*T, error)) Rule {
	return ruleWith[T, E](func(tx *domain.Tx, record T, _ field.Input) (*T, error) { return run(tx, record) })
}

// ruleWith makes a Rule of a function that takes the action's arguments too.
func ruleWith[T any, E pointer[T]](run func(*domain.Tx, T, field.Input) (*T, error)) Rule {
	return func(tx *domain.Tx, record domain.Entity, arguments field.Input) (domain.Entity, error) {
		result, err := run(tx, *record.(E), arguments)
		if result == nil {
			return nil, err
		}
		return E(result), err
	}
}
