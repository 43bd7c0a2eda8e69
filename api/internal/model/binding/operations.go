package binding

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/constraint"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

func (b *builder) addEndpoint(r *route) {
	endpoint := &resource.Endpoint{Path: r.path, BasePath: r.api.BasePath, Loaded: true}
	record := r
	if r.shape == action || r.shape == download {
		record = r.owner
	}
	endpoint.Parents = stepsTo(record.owner)
	if r.of != nil {
		own := record.step()
		endpoint.Resource = r.of.resource
		endpoint.NamesRecord = record.namesRecord()
		endpoint.Find = own.Find
		endpoint.Only = own.Only
	}
	for _, given := range r.operations {
		operation, why := b.operation(r, given)
		if operation == nil {
			operation = unserved(r, given, why)
			operation.UnservedType = b.unservedType(r, given)
			b.noteUnserved(given.Method+" "+r.path, why)
		}
		operation.Method = given.Method
		operation.NotInComposite = given.NotInComposite
		operation.OnServiceRequest = r.writesOnServiceRequest(operation)
		operation.Constraints = &constraint.Operation{Body: given.Body, Parameters: given.Parameters}
		operation.Constraints.HasOwnSchema = operation.SetsFields() && r.shape != factory && given.Body != r.of.schema
		for _, parameter := range given.Parameters {
			operation.Parameters = append(slices.Clip(operation.Parameters), parameter.Name)
		}
		operation.Switches = r.undeclaredSwitches(operation)
		endpoint.Operations = append(endpoint.Operations, operation)
	}
	b.catalogue.AddEndpoint(endpoint)
	r.listTypelists(endpoint)
	if r.builtIn != nil {
		endpoint.Templates = append(endpoint.Templates, r.builtIn.Templates[1:]...)
	}
}

// unserved returns an operation that responds with 501, after all the access checks that can be made.
func unserved(r *route, given *definition.Operation, why cause) *resource.Operation {
	operation := &resource.Operation{Kind: resource.Unserved, Unserved: why.text}
	// A POST that returns a list is a search. A POST with no resource type, such as a batch, might only read.
	isReadingPost := given.Method == http.MethodPost && (given.Lists || r.shape == search || !hasType(given))
	operation.IsUnservedWrite = given.Method != http.MethodGet && !isReadingPost

	kind, isKnown := kindOf(r.shape, given.Method)
	setsFields := kind == resource.Update || kind == resource.Create && r.shape == collection
	if isKnown && setsFields && given.Body != nil && given.Type == r.main().Type {
		operation.UnservedWrite = &resource.Operation{Kind: kind, Method: given.Method}
	}
	return operation
}

// unservedType returns the variant that giveType has created for an operation, or nil.
func (b *builder) unservedType(r *route, given *definition.Operation) *resource.Resource {
	if !r.needsOwnVariant(given) {
		return nil
	}
	return b.byKey[keyOfUnserved(given)].resource
}

func (b *builder) noteUnserved(operation string, why cause) {
	b.summary.Unserved++
	if !why.isUsual {
		b.summary.Unrecognized = append(b.summary.Unrecognized, safetext.Quote(operation)+": "+why.text)
	}
}

func (b *builder) noteMismatch(typeName, property, where string) {
	b.summary.Mismatched = append(b.summary.Mismatched, safetext.Plain(typeName+"."+property+" in "+where))
}

func stepsTo(r *route) []resource.Step {
	if r == nil {
		return nil
	}
	return append(stepsTo(r.owner), r.step())
}

// step says how the route's own records are found.
func (r *route) step() resource.Step {
	step := resource.Step{Resource: r.of.resource}
	switch {
	case r.builtIn != nil:
		step.Find = r.builtIn.Find
		step.Only = r.builtIn.Only
	case r.of.base != nil:
		step.Only = r.of.base.Declared.Routes[0].Only
	}
	if r.shape == singleton && step.Find == nil {
		var owner *resource.Resource
		above := r.api.BasePath
		if r.owner != nil {
			owner = r.owner.of.resource
			above = r.owner.pattern
		}
		step.Find = resource.Singleton(r.of.resource, owner, strings.TrimPrefix(r.pattern, above))
	}
	return step
}

// kindOf returns the kind of operation that a method performs on a path of the given shape.
func kindOf(of shape, method string) (kind resource.Kind, isKnown bool) {
	type place struct {
		shape
		method string
	}
	if of == singleton {
		of = element
	}
	switch (place{of, method}) {
	case place{collection, http.MethodGet}:
		return resource.List, true
	case place{collection, http.MethodPost}, place{factory, http.MethodPost}:
		return resource.Create, true
	case place{element, http.MethodGet}, place{download, http.MethodGet}:
		return resource.Read, true
	case place{element, http.MethodPatch}:
		return resource.Update, true
	case place{element, http.MethodDelete}:
		return resource.Delete, true
	case place{action, http.MethodPost}:
		return resource.Action, true
	case place{search, http.MethodPost}:
		return resource.Search, true
	}
	return 0, false
}

// operation builds an operation. If the operation is not served, it returns nil and the cause.
func (b *builder) operation(r *route, given *definition.Operation) (*resource.Operation, cause) {
	kind, isKnown := kindOf(r.shape, given.Method)
	switch {
	case r.shape == unknown:
		return nil, r.why
	case r.shape == protocol && given.Method == r.protocolOperation().Method:
		return r.protocolOperation(), cause{}
	case !isKnown:
		return nil, cause{text: given.Method + " has no standard meaning on this kind of path"}
	case kind == resource.Delete:
		return withRule(r, &resource.Operation{Kind: kind})
	case given.Type != r.main().Type:
		return nil, cause{text: "its resource type differs from that of the other operations on its path"}
	case given.Response == nil && given.Status != http.StatusNoContent, given.Lists != (kind == resource.List || kind == resource.Search):
		return nil, cause{text: "its response does not have the structure expected for this kind of operation"}
	case given.HasUnknownBody, given.IsUpload && !r.of.uploads:
		return nil, cause{text: "its request body has no data.attributes"}
	}

	operation := &resource.Operation{Kind: kind, Status: given.Status}
	switch r.shape {
	case action:
		operation.Arguments = b.arguments(r, given)
		operation.NeedsBody = given.NeedsBody
	case factory:
		operation.Arguments = b.arguments(r, given)
		operation.BodyOptional = !given.NeedsBody
		operation.Start = startElsewhere(r.of.resource, r.owner)
	case search:
		return b.search(r, given, operation)
	}
	if !operation.Writes() {
		return operation, cause{}
	}
	return withRule(r, operation)
}

// withRule gives a write the built-in rule for its table. A write that would bypass a built-in rule is not served.
func withRule(r *route, operation *resource.Operation) (*resource.Operation, cause) {
	base := r.of.base
	if base == nil || base.Declared.Typed.IsPlain() {
		return operation, cause{}
	}
	builtIn := builtInOperation(r, operation.Kind)
	switch {
	case r.shape == factory && base.Declared.Guarded != nil:
	case builtIn != nil:
		operation.Rule = builtIn.Rule
		operation.Guard = builtIn.Guard
		return operation, cause{}
	case r.of.table == domain.PolicyTable || r.of.table == "":
		return nil, cause{base.Name + " records cannot be written through this path", true}
	case operation.Kind == resource.Update || operation.Kind == resource.Action:
		return operation, cause{}
	}
	return nil, cause{"it would bypass the built-in business rules for " + base.Name, true}
}

// builtInOperation returns the built-in operation at the same path. Except for actions, it falls back to any path of the same type.
func builtInOperation(r *route, kind resource.Kind) *resource.Operation {
	var candidates []*resource.Operation
	if r.builtIn != nil {
		candidates = slices.Clone(r.builtIn.Operations)
	}
	if kind != resource.Action {
		for _, declared := range r.of.base.Declared.Routes {
			candidates = append(candidates, declared.Operations...)
		}
	}
	for _, candidate := range candidates {
		if candidate.Kind == kind {
			return candidate
		}
	}
	return nil
}

// arguments returns the attributes of a request body that does not have the record's own schema.
func (b *builder) arguments(r *route, given *definition.Operation) *field.Table {
	var fields []*field.Field
	for _, p := range usable(given.Body) {
		if r.shape == action && (given.Body == given.Response || given.Body == r.owner.of.schema) { // it creates nothing
			p.RequiredToCreate = false
		}
		f := b.types.field(p)
		own := r.of.resource.FieldForArgument(f.Name)
		switch {
		case own == nil || r.shape != factory:
		case own.Type.Kind() == f.Type.Kind():
			f.Type = own.Type
			f.Declared = own.Declared
		case !field.AlwaysConverts(f.Type, own.Type):
			b.noteMismatch(r.of.name, f.Name, "POST "+r.path)
		}
		fields = append(fields, f)
	}
	b.budget -= len(fields)
	return field.NewTable("this operation", fields...)
}

// search supports only those criteria of a definition that the built-in search also has, and whose field is in the results.
func (b *builder) search(r *route, given *definition.Operation, operation *resource.Operation) (*resource.Operation, cause) {
	builtIn := r.builtIn.Operations[0]
	operation.NameField = builtIn.NameField
	operation.Arguments = b.arguments(r, given)
	operation.ByHolder = b.holderSearch(r, builtIn, operation.Arguments)
	for _, criterion := range operation.Arguments.Fields {
		if operation.SearchesByHolder(criterion) {
			continue
		}
		compared, _ := operation.ComparedWith(criterion, r.of.resource)
		isBuiltIn := builtIn.Arguments.Field(criterion.Name) != nil && criterion.Type.Kind() == field.TextKind
		if !isBuiltIn || compared == nil || !compared.Is(field.ServerSets) || compared.Is(field.WriteOnly) {
			operation.UnservedCriteria = append(operation.UnservedCriteria, criterion.Name)
		}
	}
	if len(operation.UnservedCriteria) == len(operation.Arguments.Fields) {
		return nil, cause{"the built-in search supports none of its search criteria", true}
	}
	return operation, cause{}
}

// holderSearch returns nil unless an account search has no name in its results, and Account has a holder that a role can grant.
// The routes are sorted so that the endpoints of Account have already been added.
func (b *builder) holderSearch(r *route, builtIn *resource.Operation, criteria *field.Table) *resource.HolderSearch {
	if r.of.table != domain.AccountTable || r.of.resource.Field(builtIn.NameField) != nil {
		return nil
	}
	holder := b.catalogue.AccountField("accountHolder")
	if holder == nil {
		return nil
	}
	results := r.builtIn.Resource
	isPartOfName := func(criterion *field.Field) bool {
		_, byWords := builtIn.ComparedWith(criterion, results)
		return byWords && builtIn.Arguments.Field(criterion.Name) != nil && criterion.Type.Kind() == field.TextKind
	}
	return &resource.HolderSearch{Criteria: criteria.NamesWhere(isPartOfName), Name: results.Field(builtIn.NameField), Holder: holder}
}

// startElsewhere puts a new record under the record in the path, or else under that record's parent, if the new record's type
// allows such a parent. In the second case, or if neither is allowed, it also sets any read-only reference that is named after
// the type of the record in the path.
func startElsewhere(of *resource.Resource, from *route) func(record, owner domain.Entity) {
	if from == nil {
		return func(_, _ domain.Entity) {}
	}
	origin := from.of.resource
	return func(record, owner domain.Entity) {
		ownerID := owner.Meta().ID
		if of.IsChildOf(origin) {
			record.Meta().SetParent(origin.Ref(ownerID))
			return
		}
		if above := owner.Meta().Parent(); of.IsChildOfTable(above.Table) {
			record.Meta().SetParent(above)
		}
		for _, f := range of.Fields {
			reference, isReference := f.Type.(field.AnyReference)
			if isReference && reference.To == origin.Name && f.Is(field.ReadOnly) && !f.Is(field.ServerSets) && isNamedFor(f, origin.Name) {
				f.Set(record, field.TextValue(ownerID))
			}
		}
	}
}
