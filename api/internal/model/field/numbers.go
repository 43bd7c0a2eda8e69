package field

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// Integer is a whole number.
type Integer struct{}

// Decode implements Type.
func (i Integer) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	if node.Kind != parsetree.Number && !d.FromFile() {
		d.Fail(node, path, "must be a whole number, not %v", node.Kind)
		return Value{}
	}
	value, err := i.Parse(node.Text)
	if err != nil {
		d.Fail(node, path, "%v", err)
	}
	return value
}

// Append implements Type.
func (Integer) Append(out []byte, value Value) []byte { return append(out, value.Text...) }

// Parse implements Comparable. As in JSON Schema, 1.0 and 1e2 are whole numbers.
func (Integer) Parse(text string) (Value, error) {
	number, err := strconv.ParseInt(text, 10, 64)
	if err != nil && shortJSONNumber.MatchString(text) {
		if exact := decimal.RequireFromString(text); exact.IsInteger() {
			number, err = strconv.ParseInt(exact.String(), 10, 64)
		}
	}
	if err != nil {
		return Value{}, errors.New("must be a whole number that fits in 64 bits")
	}
	return Value{Valid: true, Numeric: true, Text: strconv.FormatInt(number, 10), Amount: decimal.NewFromInt(number)}, nil
}

// shortJSONNumber excludes long exponents, because a few bytes could then describe a number of any size.
var shortJSONNumber = regexp.MustCompile(`^-?\d{1,40}(\.\d{1,40})?([eE][+-]?\d{1,2})?$`)

// Kind implements Type.
func (Integer) Kind() Kind { return IntegerKind }

// Schema implements Type.
func (Integer) Schema() Schema { return Schema{Type: "integer", Format: "int64"} }

// Decimal is a number in a string, which keeps its digits as they were sent.
type Decimal struct {
	// Whole refuses a fraction.
	Whole bool
}

// plainDecimal excludes exponents, because a few bytes could then describe a number of any size.
var plainDecimal = regexp.MustCompile(`^-?\d{1,30}(\.\d{1,30})?$`)

// Decode implements Type.
func (n Decimal) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	return d.parsed(n, node, path)
}

// Append implements Type.
func (Decimal) Append(out []byte, value Value) []byte { return AppendString(out, value.Text) }

// Parse implements Comparable.
func (n Decimal) Parse(text string) (Value, error) {
	if n.Whole && strings.Contains(text, ".") {
		return Value{}, errors.New("must be a whole number")
	}
	if !plainDecimal.MatchString(text) {
		return Value{}, errors.New(`must be a number such as "12.50", with no thousands separator or exponent, ` +
			"and at most 30 digits on either side of the decimal point")
	}
	amount, err := decimal.NewFromString(text)
	return Value{Valid: true, Numeric: true, Text: text, Amount: amount}, err
}

// Kind implements Type.
func (Decimal) Kind() Kind { return DecimalKind }

// Schema implements Type.
func (Decimal) Schema() Schema {
	return Schema{Type: "string", Format: "gw-bigdecimal", Example: "12.50"}
}

// Money is a positive amount in the only supported currency, domain.Currency.
type Money struct{}

// Decode implements Type.
func (Money) Decode(d *Decoder, node *parsetree.Node, path string) Value {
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

// Kind implements Type.
func (Money) Kind() Kind { return MoneyKind }

// Schema implements Type.
func (Money) Schema() Schema {
	return Object(map[string]Schema{
		"amount": {Type: "string", Example: "100.00"}, "currency": {Type: "string", Enum: []string{domain.Currency}},
	}, "amount", "currency")
}
