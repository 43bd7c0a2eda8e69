package field

import "github.com/cloudapi/cloudapi/internal/text/parsetree"

// Union is a Type whose values may have one of several Types, such as an object or a string. The JSON value decides which Type applies.
type Union struct {
	// Alternatives has at most one object and one list. An alternative that accepts any JSON comes last.
	Alternatives []*Field
}

// Decode implements Type.
func (u *Union) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	alternative := u.alternativeFor(node)
	if alternative == nil {
		d.Fail(node, path, "is %v that does not match any alternative in its schema", node.Kind)
		return Value{}
	}
	inner := alternative.Type.Decode(d, node, path)
	if !inner.Valid {
		return inner
	}
	value := wrap(alternative, inner)
	if node.IsScalar() && alternative.MaskedUnless == "" {
		value.Text = inner.Text // for filters and sorts
	}
	return value
}

func (u *Union) alternativeFor(node *parsetree.Node) *Field {
	for _, alternative := range u.Alternatives {
		if accepts(alternative.Type, node) {
			return alternative
		}
	}
	return nil
}

// accepts decodes only scalars. Trying a whole object would take exponential time where unions are nested.
func accepts(t Type, node *parsetree.Node) bool {
	if anyJSON, isJSON := t.(JSON); isJSON {
		return !anyJSON.IsObject || node.Kind == parsetree.Map
	}
	switch t.Kind().outer() {
	case TypekeyKind, MoneyKind, ReferenceKind, ObjectKind, mapKind:
		return node.Kind == parsetree.Map
	case listKind:
		return node.Kind == parsetree.List
	}
	var scratch Decoder
	t.Decode(&scratch, node, "")
	return len(scratch.Errors) == 0
}

// Append implements Type.
func (*Union) Append(out []byte, value Value) []byte {
	return value.Items[0].Field.AppendJSON(out, value.Items[0].Value)
}

// Parse implements Comparable: scalars compare as text, and anything else as the empty text.
func (*Union) Parse(text string) (Value, error) { return String{}.Parse(text) }

// Kind implements Type.
func (*Union) Kind() Kind { return unionKind }

// Schema implements Type.
func (*Union) Schema() Schema { return Schema{} }

// Member implements Container.
func (u *Union) Member(stored *Field) *Field {
	for _, alternative := range u.Alternatives {
		if alternative.Type.Kind() == stored.Type.Kind() {
			return alternative
		}
	}
	return nil
}
