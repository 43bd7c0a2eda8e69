package field

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/hint"
	"github.com/cloudapi/cloudapi/internal/tree"
)

// Typelist is a Type whose values are typekeys: it maps each code to its name.
type Typelist [][2]string

func (t Typelist) codes() []string {
	codes := make([]string, len(t))
	for i, key := range t {
		codes[i] = key[0]
	}
	return codes
}

// Decode implements Type. A file may give the code alone.
func (t Typelist) Decode(d *Decoder, node *tree.Node, path string) Value {
	if d.fromFile() && node.IsScalar() {
		return d.parsed(t, node, path)
	}
	if !d.Object(node, path, `an object such as {"code":"`+t[0][0]+`"}`, "code", "name") {
		return Value{}
	}
	code := d.Require(node, path, "code")
	if code == nil {
		return Value{}
	}
	return d.parsed(t, code, path+".code")
}

// Append implements Type.
func (t Typelist) Append(out []byte, value Value) []byte {
	name := value.Text
	if i := slices.IndexFunc(t, func(key [2]string) bool { return key[0] == value.Text }); i >= 0 {
		name = t[i][1]
	}
	out = AppendString(append(out, `{"code":`...), value.Text)
	return append(AppendString(append(out, `,"name":`...), name), '}')
}

// Parse implements Comparable.
func (t Typelist) Parse(text string) (Value, error) {
	for _, key := range t {
		if key[0] == text {
			return textValue(key[0]), nil
		}
	}
	return Value{}, errors.New("is not a valid code; the codes are: " + strings.Join(t.codes(), ", "))
}

// Schema implements Type.
func (t Typelist) Schema() Schema {
	return Object(map[string]Schema{"code": {Type: "string", Enum: t.codes()}, "name": {Type: "string"}}, "code")
}

// Reference is a Type whose values point to a record of the named type.
type Reference string

// Decode implements Type. A file may give the id alone.
func (r Reference) Decode(d *Decoder, node *tree.Node, path string) Value {
	var value Value
	id := node
	if !d.fromFile() || !node.IsScalar() {
		if !d.Object(node, path, `an object such as {"id":"..."}`, "id", "displayName", "type") {
			return value
		}
		if name := node.Member("displayName"); name != nil && name.Kind != tree.Null {
			value.Label, _ = d.Text(name, path+".displayName")
		}
		if id = d.Require(node, path, "id"); id == nil {
			return value
		}
		path += ".id"
	}
	if value.Text, value.Valid = d.Text(id, path); value.Valid && value.Text == "" {
		d.Fail(id, path, "must not be empty")
	}
	if r == "User" && value.Text != "" { // only a file can set one: the API's are read-only
		if value.User = d.Users.Find(value.Text); value.User == nil {
			d.Fail(id, path, "names nobody: %s", hint.Unknown("user", value.Text, d.Users.Names()))
		}
	}
	return value
}

// Append implements Type.
func (r Reference) Append(out []byte, value Value) []byte {
	out = AppendString(append(out, `{"displayName":`...), cmp.Or(value.Label, value.Text))
	out = AppendString(append(out, `,"id":`...), value.Text)
	return append(append(append(out, `,"type":"`...), r...), `"}`...)
}

// Parse implements Comparable: references compare by id.
func (Reference) Parse(text string) (Value, error) { return String{}.Parse(text) }

// Schema implements Type.
func (Reference) Schema() Schema {
	return Object(map[string]Schema{"id": {Type: "string"}, "displayName": {Type: "string"}, "type": {Type: "string"}}, "id")
}

// Money is a positive amount in the one currency.
type Money struct{}

// Decode implements Type.
func (Money) Decode(d *Decoder, node *tree.Node, path string) Value {
	value := Value{Valid: true}
	if !d.Object(node, path, `an object such as {"amount":"100.00","currency":"usd"}`, "amount", "currency") {
		return value
	}
	if currency := d.Require(node, path, "currency"); currency != nil && currency.Text != domain.Currency {
		d.Fail(currency, path+".currency", "must be %q", domain.Currency)
	}
	amount := d.Require(node, path, "amount")
	if amount == nil {
		return value
	}
	text, ok := d.Text(amount, path+".amount")
	var err error
	if value.Amount, err = domain.ParseAmount(text); ok && err != nil {
		d.Fail(amount, path+".amount", "%v", err)
	} else if ok && !value.Amount.IsPositive() {
		d.Fail(amount, path+".amount", "must be positive")
	}
	return value
}

// Append implements Type.
func (Money) Append(out []byte, value Value) []byte {
	return append(append(append(out, `{"amount":"`...), value.Amount.StringFixed(2)...), `","currency":"`+domain.Currency+`"}`...)
}

// Schema implements Type.
func (Money) Schema() Schema {
	return Object(map[string]Schema{
		"amount": {Type: "string", Example: "100.00"}, "currency": {Type: "string", Enum: []string{domain.Currency}},
	}, "amount", "currency")
}
