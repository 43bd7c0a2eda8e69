package binding

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
)

// noteMismatchedSchemas finds the properties that two schemas of the same records give different kinds. A value is shown only
// by a schema that has its kind, and a request is read with the kinds of its response.
func (b *builder) noteMismatchedSchemas() {
	type place struct{ table, property string }
	first := map[place]*field.Field{}
	for _, v := range b.variants {
		if v.use != forRecords && v.use != forResponse {
			continue
		}
		for _, f := range v.resource.Fields {
			at := place{v.table, f.Name}
			if first[at] == nil {
				first[at] = f
			} else if first[at].Type.Kind() != f.Type.Kind() {
				b.noteMismatch(v.name, f.Name, v.first.path)
			}
		}
		for _, request := range slices.Concat(v.creates, v.updates) {
			b.noteMismatchedRequest(v, request)
		}
	}
	b.summary.Mismatched = slices.Compact(slices.Sorted(slices.Values(b.summary.Mismatched)))
}

func (b *builder) noteMismatchedRequest(v *variant, request *definition.Shape) {
	for _, sent := range usable(request) {
		shown := v.schema.Property(sent.Name)
		if shown == nil || shown.Shape.Kind == sent.Shape.Kind || sent.ReadOnly {
			continue
		}
		isDateAsDateTime := sent.Shape.Kind == definition.Date && shown.Shape.Kind == definition.DateTime
		if !isDateAsDateTime {
			b.noteMismatch(v.name, sent.Name, "a request to "+v.first.path)
		}
	}
}
