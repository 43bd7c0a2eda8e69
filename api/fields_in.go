package api

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
)

// readInput reads a part's query and body, and returns what they ask of the roles.
func (c *call) readInput(p *part) (findings.Demands, error) {
	if c.optionsFault != nil {
		return findings.Demands{}, c.optionsFault
	}
	if p.Operation.Kind == resource.Unserved {
		return findings.Demands{}, nil
	}
	var err error
	p.query, err = query.Parse(p.rawQuery, p.Endpoint, p.Operation, c.options.UnknownParameters.Skips())
	if err != nil {
		return findings.Demands{}, err
	}
	c.noteSkipped(c.options.UnknownParameters, "unknown query parameter ", p.query.Skipped)

	of := p.Endpoint.Resource
	p.body, err = p.source.Read(request.Expected{Resource: of, Operation: p.Operation, SkipUnknown: c.options.UnknownProperties.Skips()})
	c.noteSkipped(c.options.UnknownProperties, "unknown property ", p.body.Skipped)
	if err != nil || of == nil {
		return findings.Demands{}, err
	}

	var demands findings.Demands
	switch {
	case p.Operation.SetsFields():
		demands = demandsOfAttributes(p.body.Input)
	case p.Operation.Kind == resource.Search:
		c.filterByCriteria(p)
	}
	addDemandsOfQuery(&demands, &p.query, of)
	return demands, nil
}

func (c *call) noteSkipped(handling request.Handling, kind string, names []string) {
	if handling == request.Log {
		for _, name := range names {
			note(&c.found.Ignored, kind+name)
		}
	}
}

// filterByCriteria makes each criterion a filter, so that the result's field that it is compared with must be viewable.
func (c *call) filterByCriteria(p *part) {
	for _, criterion := range p.body.Input {
		compared, byWords := p.Operation.ComparedWith(criterion.Field, p.Endpoint.Resource)
		switch {
		case !criterion.Value.Valid, slices.Contains(p.Operation.UnservedCriteria, criterion.Field.Name):
		case byWords:
			p.query.RequireWords(compared, criterion.Value, c.tables)
		default:
			p.query.Require(compared, criterion.Value)
		}
	}
}

func demandsOfAttributes(input field.Input) findings.Demands {
	demands := findings.Demands{Sent: input.Sent()}
	for _, sent := range input {
		if sent.Field.Needs != nil {
			if permission := sent.Field.Needs(sent.Value); permission != "" {
				demands.ToSend = append(demands.ToSend, findings.Special{Permission: permission, Field: sent.Field.Name})
			}
		}
		for nested := range sent.Value.Items.AtAnyDepth() {
			level := findings.NestedLevel{Within: sent.Field.Index, Level: nested.Field.Level()}
			if nested.Field.HasOwnLevel() && !slices.Contains(demands.Nested, level) {
				demands.Nested = append(demands.Nested, level)
			}
		}
	}
	return demands
}

func addDemandsOfQuery(demands *findings.Demands, q *query.Query, of *resource.Resource) {
	demands.Named = q.Named
	demands.Includes = q.Includes
	demands.Compared = q.Compared
	if q.Compared.Empty() {
		return
	}
	for _, f := range of.Fields {
		if f.MaskedUnless != "" && q.Compared.Has(f.Index) {
			demands.ToCompare = append(demands.ToCompare, findings.Special{Permission: f.MaskedUnless, Field: f.Name})
		}
	}
}
