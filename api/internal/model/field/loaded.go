package field

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// This file has the types that only a tenant's definitions use. Those definitions are served as they were loaded, so the Schema
// methods here are never used.

// Number is any JSON number, rounded to a 64-bit floating-point number.
type Number struct{}

// Decode implements Type.
func (n Number) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	if node.Kind != parsetree.Number && !d.FromFile() {
		d.Fail(node, path, "must be a number, not %v", node.Kind)
		return Value{}
	}
	value, err := n.Parse(node.Text)
	if err != nil {
		d.Fail(node, path, "%v", err)
	}
	return value
}

// Parse implements Comparable.
func (Number) Parse(text string) (Value, error) {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		return Value{}, errors.New("must be a number that fits in a 64-bit floating-point value")
	}
	return Value{Valid: true, Numeric: true, Text: strconv.FormatFloat(number, 'g', -1, 64), Amount: decimal.NewFromFloat(number)}, nil
}

// Append implements Type.
func (Number) Append(out []byte, value Value) []byte { return append(out, value.Text...) }

// Kind implements Type.
func (Number) Kind() Kind { return NumberKind }

// Schema implements Type.
func (Number) Schema() Schema { return Schema{Type: "number"} }

// AnyMoney is a positive, zero or negative amount in any currency. Comparisons ignore the currency.
type AnyMoney struct{ Money }

// Decode implements Type.
func (AnyMoney) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	var value Value
	if !d.Object(node, path, `an object such as {"amount":"100.00","currency":"usd"}`, "amount", "currency") {
		return value
	}
	if amount := d.Require(node, path, "amount"); amount != nil {
		value = Decimal{}.Decode(d, amount, path+".amount")
	}
	if currency := d.Require(node, path, "currency"); currency != nil {
		value.Label = d.Name(currency, path+".currency")
	}
	return value
}

// Parse implements Comparable.
func (AnyMoney) Parse(text string) (Value, error) { return Decimal{}.Parse(text) }

// Append implements Type.
func (AnyMoney) Append(out []byte, value Value) []byte {
	out = append(out, `{"amount":`...)
	out = AppendString(out, value.Text)
	out = append(out, `,"currency":`...)
	out = AppendString(out, value.Label)
	return append(out, '}')
}

// JSON is a value that a definition does not describe, or describes only as an object. It is stored as it was sent.
type JSON struct{ IsObject bool }

// Decode implements Type.
func (j JSON) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	if j.IsObject && !d.Object(node, path, "an object") {
		return Value{}
	}
	return Value{Valid: true, Text: string(parsetree.AppendJSON(nil, node, nil))}
}

// Append implements Type.
func (JSON) Append(out []byte, value Value) []byte { return append(out, value.Text...) }

// Kind implements Type.
func (JSON) Kind() Kind { return JSONKind }

// Schema implements Type.
func (JSON) Schema() Schema { return Schema{} }

// AnyReference is a Link if it refers to a type that this server stores. Any other reference is stored as it was sent.
type AnyReference struct {
	Link
	// Members are the properties that the definition declares for the reference.
	Members  Nested
	IsStored func(typeName string) bool
}

// Decode implements Type. A data file may contain just the id.
func (r AnyReference) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	if d.FromFile() && node.IsScalar() {
		if r.IsStored(r.To) {
			return r.Link.Decode(d, node, path)
		}
		return TextValue(d.Name(node, path))
	}
	if !d.Object(node, path, r.shape()) {
		return Value{}
	}
	if node.Member("refid") != nil && node.Member("refid").Kind != parsetree.Null {
		return r.decodeLink(d, node, path, "")
	}
	errorsBefore := len(d.Errors)
	value := r.Members.Decode(d, node, path)
	value.Text = value.Items.Get("id").Text
	typeName := r.To
	if typeName == "" {
		typeName = value.Items.Get("type").Text
	}
	switch {
	case len(d.Errors) > errorsBefore:
		return Value{}
	case value.Text != "" && r.IsStored(typeName):
		return r.decodeLink(d, node, path, typeName)
	case value.Text == "" && !slices.ContainsFunc(value.Items, isOtherIdentifier):
		d.Fail(node, path, "needs an id, or the refid of an included entry")
	}
	return value
}

// decodeLink drops the members that only describe the target, because a response shows the target's own values.
func (r AnyReference) decodeLink(d *Decoder, node *parsetree.Node, path, typeName string) Value {
	link := Link{To: typeName}
	if r.IsStored(r.To) {
		link.To = r.To
	}
	trimmed := *node
	trimmed.Items = slices.DeleteFunc(slices.Clone(node.Items), func(member *parsetree.Node) bool {
		return r.Members.Field(member.Key) != nil && !isLinkMember(member.Key)
	})
	return link.Decode(d, &trimmed, path)
}

func isLinkMember(name string) bool {
	return slices.Contains([]string{"id", "refid", "displayName", "type", "uri"}, name)
}

// isOtherIdentifier reports whether a member is another way for a tenant to find a record, such as policySystemId.
func isOtherIdentifier(member Attribute) bool {
	return member.Value.Valid && !isLinkMember(member.Field.Name)
}

// Append implements Type.
func (r AnyReference) Append(out []byte, value Value) []byte {
	switch {
	case value.Target != nil:
		return r.Link.Append(out, value)
	case value.Items != nil:
		return r.Members.Append(out, value)
	}
	return appendReference(out, value.Label, value.Text, r.To)
}

// Member implements Container.
func (r AnyReference) Member(stored *Field) *Field { return r.Members.Member(stored) }
