package datafile

import (
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// The member of a record that has what its attributes cannot give, and two of its keys. The others are the type's
// Declaration.State. No attribute's name starts with a *.
const (
	stateKey = "*state"
	// exactFieldsKey has values that Go fields hold, and exactAttributesKey the rest. Both are lists of field.Exact.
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

// readState sets the exact values on a record. It returns the rest, which is set after the type's Complete.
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
		return fmt.Errorf("is not as an export writes it: %w", err)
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
			return fmt.Errorf("has %s, which is no such field of a %s", safetext.Quote(value.Field.Name), r.Name)
		}
		column.Set(record, value.Value)
	}
	return nil
}

// columnsOf returns the fields of a resource whose values Go fields hold, with the id first and the audit fields last.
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
