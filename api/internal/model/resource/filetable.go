package resource

import (
	"maps"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
)

// InFiles returns the resource that represents these records in a data file.
func (r *Resource) InFiles() *Resource {
	if r.Loaded != nil && r.Loaded.Base != nil {
		return r.Loaded.Base
	}
	return r
}

// FileTable returns the fields that a data file may set on a resource's records. The built-in fields come first, so that a data
// file loads the same way with and without a tenant's definitions.
func (c *Catalogue) FileTable(r *Resource) *field.Table {
	fields := fileFields{}
	fields.addNew(r.Declared.FileFields)
	var readLast []*field.Field
	for _, f := range r.Fields {
		if f.Is(field.LoadedFirstInFiles) {
			readLast = append(readLast, f)
		} else {
			fields.addNew([]*field.Field{f})
		}
	}
	fields.addNew(field.AuditFields())
	for _, other := range c.byTable[r.Kind.Table] {
		if other.Loaded == nil || other.Loaded.IsView {
			continue
		}
		if other != r {
			fields.addAlternatives(other.Fields)
		}
		if other.File != nil {
			fields.addNew([]*field.Field{other.File})
		}
	}
	fields.addAlternatives(readLast)
	return field.NewTable(r.Name, slices.Collect(maps.Values(fields))...)
}

type fileFields map[string]*field.Field

func (fields fileFields) addNew(more []*field.Field) {
	for _, f := range more {
		if fields[f.Name] == nil {
			fields[f.Name] = new(*f)
		}
	}
}

func (fields fileFields) addAlternatives(more []*field.Field) {
	for _, f := range more {
		alternative := new(*f)
		last := fields[f.Name]
		if last == nil {
			alternative.Flags &^= field.Required
			fields[f.Name] = alternative
			continue
		}
		for last.Otherwise != nil {
			last = last.Otherwise
		}
		alternative.Flags = alternative.Flags&^field.Required | last.Flags&(field.Required|field.OptionalInFiles)
		last.Otherwise = alternative
	}
}
