package resource

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/serving/constraint"
	"github.com/cloudapi/cloudapi/domain"
)

// Kind is what an operation does.
type Kind uint8

// The kinds of operation. Create and the kinds after it are writes.
const (
	List Kind = iota
	Read
	Content       // reads a document's file
	Definition    // reads an API definition
	Search        // lists the records that match its Arguments
	Composite     // runs the parts in its body
	Batch         // runs the requests in its body, each by itself
	AsyncStatus   // reads the state of an asynchronous call
	AsyncResponse // repeats the response of an asynchronous call
	Unserved      // is in a tenant's definition, but this server does not implement it
	Create
	Update
	Action
	Delete
)

// Operation is one method of an endpoint. Method and Status have defaults that depend on Kind.
type Operation struct {
	Kind    Kind
	Summary string
	Method  string
	Status  int
	// Arguments are the inputs of an action or a search. They are not fields, so a role does not have to make them editable. A
	// Create has Arguments if its body and its record have different types. Arguments that the record also has become its
	// fields.
	Arguments *field.Table
	// BodyOptional is set if the body, or any part of its envelope, may be left out. It is set for an action unless NeedsBody is set.
	BodyOptional bool
	NeedsBody    bool
	// Parameters are additional query parameters, which are accepted and have no effect.
	Parameters []string
	// Switches are additional query parameters that are true or false.
	Switches []string
	// UnservedType is the type that the definition of an Unserved operation names, if that is not its endpoint's Resource.
	UnservedType *Resource
	// Unserved is the reason why an Unserved operation is not served. UnservedCriteria are the Arguments that a search does not support.
	Unserved         string
	UnservedCriteria []string
	// IsUnservedWrite is set for an Unserved operation that changes something on a tenant.
	// UnservedWrite, if not nil, is the Create or Update that is used to read its body.
	IsUnservedWrite bool
	UnservedWrite   *Operation
	// Constraints has the limits in a tenant's definition. It is nil for a built-in operation.
	Constraints *constraint.Operation
	// Start, if set, replaces the default of giving a new record the parent in its path. owner may be nil.
	Start func(record, owner domain.Entity)
	// NameField is the name field of a search result. A criterion that is not itself a result field is matched against its words.
	NameField string
	// ByHolder replaces NameField in an account search whose results do not have that field. Otherwise it is nil.
	ByHolder *HolderSearch
	// OnServiceRequest is set for a loaded write that changes a service request, acts on one, or creates a child of one.
	OnServiceRequest bool
	// NotInComposite is set if a tenant's definition does not allow the operation in a composite.
	NotInComposite bool
	// Rule is nil for a write that only stores or deletes its record.
	Rule  Rule
	Guard Guard
}

// Guard says when a Rule checks access: a system permission, an authority limit, or access to another record. An explanation
// uses it to tell whether a 400 from a business rule may be hiding a refusal.
type Guard uint8

// The guards.
const (
	Unguarded   Guard = iota
	GuardsFirst       // checks access before any business rule can fail
	GuardsLast
)

// Rule is the business logic of a write. It receives a copy of the record with the attributes applied, or an action's
// arguments. It returns the record for the response, if there is one.
type Rule func(tx *domain.Tx, record domain.Entity, arguments field.Input) (domain.Entity, error)

// TypeAt returns the type whose attributes the operation's response has, or nil.
func (o *Operation) TypeAt(endpoint *Endpoint) *Resource {
	return cmp.Or(o.UnservedType, endpoint.Resource)
}

// Writes reports whether the operation changes the store.
func (o *Operation) Writes() bool { return o.Kind >= Create }

// WouldWrite is like Writes, but is also true for a write that this server does not serve.
func (o *Operation) WouldWrite() bool { return o.Writes() || o.IsUnservedWrite }

// SetsFields reports whether the operation's body has attributes of the record.
func (o *Operation) SetsFields() bool { return o.Kind == Create || o.Kind == Update }

// TakesBody reports whether a request to the operation may have a body.
func (o *Operation) TakesBody() bool {
	return o.Method == http.MethodPost || o.Method == http.MethodPatch
}

// HasParts reports whether the operation's body is a list of other calls.
func (o *Operation) HasParts() bool { return o.Kind == Composite || o.Kind == Batch }

// ReadsAsyncResult reports whether the operation is one of the Async API's.
func (o *Operation) ReadsAsyncResult() bool { return o.Kind == AsyncStatus || o.Kind == AsyncResponse }

// Lists reports whether the operation returns a page of records.
func (o *Operation) Lists() bool { return o.Kind == List || o.Kind == Search }

// ComparedWith returns the field of the search results that a criterion filters on.
func (o *Operation) ComparedWith(criterion *field.Field, results *Resource) (compared *field.Field, byWords bool) {
	if same := results.Field(criterion.Name); same != nil {
		return same, false
	}
	return results.Field(o.NameField), true
}

// SearchesByHolder reports whether a criterion is in ByHolder. ComparedWith does not apply to such a criterion.
func (o *Operation) SearchesByHolder(criterion *field.Field) bool {
	return o.ByHolder != nil && slices.Contains(o.ByHolder.Criteria, criterion.Name)
}

// Sendable returns the attributes that the operation's body may have.
func (o *Operation) Sendable(of *Resource) *field.Table {
	if o.Arguments == nil && of != nil {
		return of.Table
	}
	return o.Arguments
}

// ArgumentsToFields converts the Arguments of a Create to fields of the new record. It keeps only the arguments that the record also has.
// converted has those whose field is of another kind, and lost names those that such a field cannot hold.
func (o *Operation) ArgumentsToFields(sent field.Input, of *Resource) (carried, converted field.Input, lost []string) {
	if o.Kind != Create || o.Arguments == nil {
		return sent, nil, nil
	}
	for _, argument := range sent {
		own := of.FieldForArgument(argument.Field.Name)
		if own == nil {
			continue
		}
		if own.Type.Kind() == argument.Field.Type.Kind() {
			carried = append(carried, field.Attribute{Field: own, Value: argument.Value})
			continue
		}
		value, isPossible := field.Convert(argument.Value, argument.Field.Type, own.Type)
		if isPossible && value.Valid {
			converted = append(converted, field.Attribute{Field: own, Value: value})
		} else if argument.Value.Valid {
			lost = append(lost, own.Name)
		}
	}
	return carried, converted, lost
}

// IsActionWithoutRule reports whether the operation is an action for which this server has no business rule.
func (o *Operation) IsActionWithoutRule() bool { return o.Kind == Action && o.Rule == nil }

// complete sets the defaults for anything that the declaration leaves out.
func (o *Operation) complete() {
	method := http.MethodPost
	status := http.StatusOK
	switch o.Kind {
	case List, Read, Content, Definition, AsyncStatus, AsyncResponse:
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
	if o.Kind == Delete || o.Kind == Action && !o.NeedsBody {
		o.BodyOptional = true
	}
	if o.Kind == Action && o.Arguments == nil {
		o.Arguments = field.NewTable("this action, which takes no arguments")
	}
}

// Run performs a write on one of the resource's records.
func (o *Operation) Run(tx *domain.Tx, of *Resource, record domain.Entity, arguments field.Input) (domain.Entity, error) {
	switch {
	case o.Rule != nil:
		return o.Rule(tx, record, arguments)
	case o.Kind == Delete:
		return nil, of.In(tx.Tables).Delete(record.Meta().ID)
	case o.Kind == Create && of.Loaded != nil && len(of.Loaded.Anchors) > 0:
		return o.createAnchored(tx, of, record)
	}
	return of.In(tx.Tables).Put(record)
}

// WithRule sets the business rule.
func (o *Operation) WithRule(rule Rule) *Operation {
	o.Rule = rule
	return o
}

// WithGuard says when the rule checks access.
func (o *Operation) WithGuard(guard Guard) *Operation {
	o.Guard = guard
	return o
}

// WithArguments sets the Arguments.
func (o *Operation) WithArguments(arguments *field.Table) *Operation {
	o.Arguments = arguments
	return o
}
