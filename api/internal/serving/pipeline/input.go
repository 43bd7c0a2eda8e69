package pipeline

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/query"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// readInput parses a part's query and body, and returns the grants that they require from the caller's roles.
func (c *Call) readInput(p *part) (findings.Needs, error) {
	if c.optionsError != nil {
		return findings.Needs{}, c.optionsError
	}
	if p.Operation.Kind == resource.Unserved {
		return c.needsOfUnserved(p), nil
	}
	var err error
	p.query, err = query.Parse(p.rawQuery, p.Endpoint, p.Operation, c.options.UnknownParameters.Skips())
	if err != nil {
		return findings.Needs{}, err
	}
	c.noteSkipped(c.options.UnknownParameters, "unknown query parameter ", p.query.Skipped)

	of := p.Endpoint.Resource
	p.body, err = p.source.Read(request.Expected{
		Resource:      of,
		Operation:     p.Operation,
		SkipUnknown:   c.options.UnknownProperties.Skips(),
		StoredSubtype: c.storedSubtype(p),
		Now:           c.nowForLimits(p),
	})
	c.noteSkipped(c.options.UnknownProperties, "unknown property ", p.body.Skipped)
	if err != nil || of == nil {
		return findings.Needs{}, err
	}

	var needs findings.Needs
	switch {
	case p.Operation.SetsFields():
		c.addConvertedArguments(p)
		needs = needsOfBody(&p.body)
		if p.Operation.Kind == resource.Update {
			needs.Nested = append(needs.Nested, c.droppedLevels(p)...)
		}
	case p.Operation.Kind == resource.Search:
		needs = c.filterByCriteria(p)
	}
	addNeedsOfQuery(&needs, &p.query, of)
	return needs, nil
}

// addConvertedArguments stores an argument of another kind, such as a date for a date-time, only if the caller may edit its field.
// Otherwise it ignores the argument, so that a role that never needed that field keeps working.
func (c *Call) addConvertedArguments(p *part) {
	for _, converted := range p.body.Converted {
		if c.roles.FieldAccess(p.Endpoint.Resource.Key).Edit.Has(converted.Field.Index) {
			p.body.Input = append(p.body.Input, converted)
		} else {
			c.findings.NoteIgnored("property " + converted.Field.Name + ", which the caller may not edit")
		}
	}
	for _, name := range p.body.Lost {
		c.findings.NoteIgnored("property " + name + ", whose value the new record cannot hold")
	}
}

// needsOfUnserved parses as much as it can of the body of a write that the sandbox does not implement.
// A caller whose roles do not allow the fields then gets a 403 instead of the 501.
func (c *Call) needsOfUnserved(p *part) findings.Needs {
	if p.Operation.UnservedWrite == nil {
		return findings.Needs{}
	}
	expected := request.Expected{Resource: p.Endpoint.Resource, Operation: p.Operation.UnservedWrite}
	body, _ := p.source.Read(expected) // the error is ignored, so an invalid body also gets the 501
	return needsOfBody(&body)
}

func (c *Call) noteSkipped(handling request.Handling, kind string, names []string) {
	if handling == request.Log {
		for _, name := range names {
			c.findings.NoteIgnored(kind + name)
		}
	}
}

// filterByCriteria turns each search criterion into a filter. As with any filter, the field that is compared must be viewable.
func (c *Call) filterByCriteria(p *part) findings.Needs {
	var needs findings.Needs
	for _, criterion := range p.body.Input {
		compared, byWords := p.Operation.ComparedWith(criterion.Field, p.Endpoint.Resource)
		switch {
		case !criterion.Value.Valid, slices.Contains(p.Operation.UnservedCriteria, criterion.Field.Name):
		case p.Operation.SearchesByHolder(criterion.Field):
			p.query.MatchWords(p.Operation.ByHolder.Name, criterion.Value, c.tables)
			needs.Revealed = p.Operation.ByHolder.Holder
		case byWords:
			p.query.RequireWords(compared, criterion.Value, c.tables)
		default:
			p.query.Require(compared, criterion.Value)
		}
	}
	return needs
}

func needsOfBody(body *request.Body) findings.Needs {
	input := body.Input
	if len(body.Declared) > 0 {
		input = slices.Concat(input, body.Declared)
	}
	needs := findings.Needs{Sent: input.Sent()}
	for _, sent := range input {
		if sent.Field.Needs != nil {
			if permission := sent.Field.Needs(sent.Value); permission != "" {
				needs.ToSend = append(needs.ToSend, findings.Special{Permission: permission, Field: sent.Field.Name})
			}
		}
		for nested := range sent.Value.Items.AtAnyDepth() {
			level := findings.NestedLevel{Within: sent.Field.Index, Level: nested.Field.Level()}
			if nested.Field.HasOwnLevel() && !slices.Contains(needs.Nested, level) {
				needs.Nested = append(needs.Nested, level)
			}
		}
	}
	return needs
}

func addNeedsOfQuery(needs *findings.Needs, q *query.Query, of *resource.Resource) {
	needs.Named = q.Named
	needs.Includes = q.Includes
	needs.Compared = q.Compared
	needs.ToCompare = append(needs.ToCompare, permissionsToCompare(of, q.Compared)...)
	for i := range q.Children {
		if compared := q.Children[i].Compared; !compared.Empty() {
			child := q.Includes[i].Resource
			needs.ComparedInChildren = append(needs.ComparedInChildren, findings.ChildFields{Of: child, Fields: compared})
			needs.ToCompare = append(needs.ToCompare, permissionsToCompare(child, compared)...)
		}
	}
}

// permissionsToCompare returns the special permissions that unmask the compared fields.
func permissionsToCompare(of *resource.Resource, compared bitset.Set) []findings.Special {
	if compared.Empty() {
		return nil
	}
	var needed []findings.Special
	for _, f := range of.Fields {
		if f.MaskedUnless != "" && compared.Has(f.Index) {
			needed = append(needed, findings.Special{Permission: f.MaskedUnless, Field: f.Name})
		}
	}
	return needed
}
