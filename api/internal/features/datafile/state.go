package datafile

import (
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// A record's "*state" member holds the values that cannot be written as attributes. Its keys are the two below and the fields
// in the type's Declaration.State. The name cannot clash with an attribute, because no attribute's name starts with *.
const (
	stateKey = "*state"
	// exactFieldsKey has the values that are stored in Go struct fields, and exactAttributesKey has the other values. Both are
	// lists of field.Exact.
	exactFieldsKey     = "fields"
	exactAttributesKey = "attributes"
)

// splitState returns a record's attributes, and its state if it has one.
func splitState(item *parsetree.Node) (attributes, state *parsetree.Node) {
	state = item.Member(stateKey)
	if state == nil {
		return item, nil
	}
	attributes = new(*item)
	attributes.Items = slices.DeleteFunc(slices.Clone(item.Items), func(member *parsetree.Node) bool { return member == state })
	return attributes, state
}

// readState sets the exact values on a record. It returns the other state values, which are set after the type's Complete function runs.
func (d *drafter) readState(decoder *field.Decoder, r *resource.Resource, state *parsetree.Node, record domain.Entity) field.Input {
	if !decoder.Object(state, stateKey, "an object") {
		return nil
	}
	var rest field.Input
	for _, member := range state.Items {
		declared := fieldNamed(r.Declared.State, member.Key)
		switch {
		case declared != nil:
			rest = append(rest, field.Attribute{Field: declared, Value: decoder.Value(declared, member)})
		case member.Key == exactFieldsKey || member.Key == exactAttributesKey:
			if err := d.setExact(r, member, record); err != nil {
				decoder.Fail(member, stateKey+"."+member.Key, "%v", err)
			}
		default:
			known := []string{exactFieldsKey, exactAttributesKey}
			for _, f := range r.Declared.State {
				known = append(known, f.Name)
			}
			decoder.Unknown(member, stateKey, "key of the state of a "+r.Name, slices.Values(known))
		}
	}
	return rest
}

func (d *drafter) setExact(r *resource.Resource, list *parsetree.Node, record domain.Entity) error {
	var described []field.Exact
	if err := json.Unmarshal(parsetree.AppendJSON(nil, list, nil), &described, json.RejectUnknownMembers(true)); err != nil {
		return fmt.Errorf("is not in the format that an export writes: %w", err)
	}
	values, err := field.ReadExact(described, d.users)
	if err != nil {
		return err
	}
	for attribute := range values.AtAnyDepth() {
		if target := attribute.Value.Target; target != nil {
			to := d.catalogue.Resource(target.Type)
			if to == nil {
				return fmt.Errorf("refers to the unknown type %s", safetext.Quote(target.Type))
			}
			target.Table = to.Kind.Table
		}
	}
	if list.Key == exactAttributesKey {
		field.SetValues(record, values)
		return nil
	}
	columns := columnsOf(r)
	for _, value := range values {
		column := fieldNamed(columns, value.Field.Name)
		if column == nil || column.Type.Kind() != value.Field.Type.Kind() {
			return fmt.Errorf("has %s, but a %s has no field with that name and type", safetext.Quote(value.Field.Name), r.Name)
		}
		column.Set(record, value.Value)
	}
	return nil
}

// columnsOf returns the fields of a resource that are stored in Go struct fields, with the id first and the audit fields last.
func columnsOf(r *resource.Resource) []*field.Field {
	audit := field.AuditFields()
	var columns []*field.Field
	for _, f := range slices.Concat(audit[:1], r.Declared.Fields, r.Declared.FileFields, audit[1:]) {
		if f.IsColumn() && fieldNamed(columns, f.Name) == nil && !slices.Contains(r.Declared.NotExported, f.Name) {
			columns = append(columns, f)
		}
	}
	return columns
}

func fieldNamed(fields []*field.Field, name string) *field.Field {
	for _, f := range fields {
		if f.Name == name {
			return f
		}
	}
	return nil
}
