package field

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/cloudapi/cloudapi/domain"
)

// Exact describes one stored value without a schema. An export uses it when an attribute would otherwise not load back
// unchanged, for example when two schemas have each stored some members of an object. A value's items follow it in the same
// flat list, so deeply nested values do not make the file deeply nested.
type Exact struct {
	Name         string    `json:"name,omitzero"`
	Kind         string    `json:"kind"`
	Flags        []string  `json:"flags,omitzero"`
	MaskedUnless string    `json:"maskedUnless,omitzero"`
	Null         bool      `json:"null,omitzero"`
	Numeric      bool      `json:"numeric,omitzero"`
	Wrapped      bool      `json:"wrapped,omitzero"`
	Text         string    `json:"text,omitzero"`
	Label        string    `json:"label,omitzero"`
	Time         time.Time `json:"time,omitzero"`
	Bytes        []byte    `json:"bytes,omitzero"`
	Amount       string    `json:"amount,omitzero"`
	User         string    `json:"user,omitzero"`
	// RefersTo is the type of the stored record whose id is the Text.
	RefersTo string `json:"refersTo,omitzero"`
	Items    int    `json:"items,omitzero"`
}

type namedFlag struct {
	name string
	flag Flag
}

// exactFlags are the flags that the view and edit rules read from a stored value's own field.
var exactFlags = []namedFlag{
	{"internal", Internal}, {"sensitive", Sensitive}, {"restricted", Restricted}, {"writeOnly", WriteOnly}, {"readOnly", ReadOnly},
	{"createOnly", CreateOnly}, {"keptIfOmitted", KeptIfOmitted}, {"computed", Computed}, {"verbatim", verbatim}, {"mapKey", mapKey},
}

// exactTypes has a Type for each Kind except lists and maps.
var exactTypes = map[string]Type{
	"text": String{}, "boolean": Boolean{}, "integer": Integer{}, "number": Number{}, "decimal": Decimal{}, "date": Date{},
	"dateTime": DateTime{}, "bytes": Base64{}, "typekey": &Typelist{open: true}, "money": AnyMoney{}, "json": JSON{},
	"reference": AnyReference{Members: Nested{Table: &Table{}}}, "object": Nested{Table: &Table{}}, "union": &Union{},
}

func (k Kind) name() string {
	switch k.outer() {
	case listKind:
		return "list of " + (k >> bitsOfAKind).name()
	case mapKind:
		return "map of " + (k >> bitsOfAKind).name()
	}
	for name, t := range exactTypes {
		if t.Kind() == k {
			return name
		}
	}
	return "json" // the lists are nested more deeply than a Kind has bits for
}

// typeNamed returns nil for an unknown name.
func typeNamed(name string, depth int) Type {
	const maxDepth = 16
	container, itemName, hasItems := strings.Cut(name, " of ")
	if !hasItems || depth == maxDepth {
		return exactTypes[name]
	}
	item := typeNamed(itemName, depth+1)
	switch {
	case item != nil && container == "list":
		return ListOf(item)
	case item != nil && container == "map":
		return Map{Item: &Field{Type: item}}
	}
	return nil
}

// AppendExact appends the description of an attribute and of everything nested in it.
func AppendExact(out []Exact, attribute Attribute) []Exact {
	f := attribute.Field
	value := attribute.Value
	exact := Exact{
		Name: f.Name, Kind: f.Type.Kind().name(), MaskedUnless: f.MaskedUnless,
		Null: !value.Valid, Numeric: value.Numeric, Wrapped: value.Wrapped,
		Text: value.id(), Label: value.Label, Time: value.Time, Bytes: value.Bytes, Items: len(value.Items),
	}
	for _, named := range exactFlags {
		if f.Is(named.flag) {
			exact.Flags = append(exact.Flags, named.name)
		}
	}
	if !value.Amount.IsZero() {
		exact.Amount = value.Amount.String()
	}
	if value.User != nil {
		exact.User = value.User.ID
	}
	if value.Target != nil {
		exact.RefersTo = value.Target.Type
	}
	out = append(out, exact)
	for _, item := range value.Items {
		out = AppendExact(out, item)
	}
	return out
}

// ReadExact is the reverse of AppendExact. The caller must fill in the Table of each Target.
func ReadExact(list []Exact, users *domain.Users) (Input, error) {
	r := exactReader{rest: list, users: users}
	var attributes Input
	for len(r.rest) > 0 {
		attribute, err := r.next(0)
		if err != nil {
			return nil, err
		}
		attributes = append(attributes, attribute)
	}
	return attributes, nil
}

type exactReader struct {
	rest  []Exact
	users *domain.Users
}

func (r *exactReader) next(depth int) (Attribute, error) {
	const maxDepth = 256
	if len(r.rest) == 0 || depth == maxDepth {
		return Attribute{}, errors.New("has a value with the wrong count of items")
	}
	exact := r.rest[0]
	r.rest = r.rest[1:]
	f, err := exact.field()
	if err != nil {
		return Attribute{}, err
	}
	value, err := exact.value(r.users)
	if err != nil {
		return Attribute{}, err
	}
	for range exact.Items {
		item, err := r.next(depth + 1)
		if err != nil {
			return Attribute{}, err
		}
		value.Items = append(value.Items, item)
	}
	needsOneItem := value.Wrapped || value.Valid && f.Type.Kind() == unionKind
	if needsOneItem && len(value.Items) != 1 {
		return Attribute{}, errors.New("has a wrapped value that does not have exactly one item")
	}
	return Attribute{f, value}, nil
}

func (e Exact) field() (*Field, error) {
	f := &Field{Name: e.Name, Key: keyOf(e.Name), Type: typeNamed(e.Kind, 0), MaskedUnless: e.MaskedUnless}
	if f.Type == nil {
		return nil, fmt.Errorf("has the unknown kind %.100q", e.Kind)
	}
	for _, name := range e.Flags {
		i := slices.IndexFunc(exactFlags, func(known namedFlag) bool { return known.name == name })
		if i < 0 {
			return nil, fmt.Errorf("has the unknown flag %.100q", name)
		}
		f.Flags |= exactFlags[i].flag
	}
	return f, nil
}

func (e Exact) value(users *domain.Users) (Value, error) {
	value := Value{Valid: !e.Null, Numeric: e.Numeric, Wrapped: e.Wrapped, Text: e.Text, Label: e.Label, Time: e.Time, Bytes: e.Bytes}
	if e.Amount != "" {
		var err error
		if value.Amount, err = ParseLongDecimal(e.Amount); err != nil {
			return Value{}, fmt.Errorf("has an amount that %w", err)
		}
	}
	if e.User != "" {
		if value.User = users.Find(e.User); value.User == nil {
			return Value{}, fmt.Errorf("refers to the unknown user %.100q", e.User)
		}
	}
	if e.RefersTo != "" {
		value.Target = &Target{Ref: domain.Ref{ID: e.Text}, Type: e.RefersTo}
	}
	if value.Valid && !value.Wrapped && !e.hasValidText() {
		return Value{}, fmt.Errorf("has text that is not valid for the kind %s", e.Kind)
	}
	return value, nil
}

// hasValidText checks the kinds whose Text goes into a response without quotes.
func (e Exact) hasValidText() bool {
	isUnquoted := slices.Contains([]string{"boolean", "integer", "number", "json"}, e.Kind)
	return !isUnquoted || jsontext.Value(e.Text).IsValid()
}

// ParseLongDecimal reads a number that the server computed, which may be longer than the numbers that it accepts as input. It
// refuses exponents, because a few bytes could then describe a number of any size.
func ParseLongDecimal(text string) (decimal.Decimal, error) {
	const maxLength = 1000
	if len(text) <= maxLength && !strings.ContainsAny(text, "eE") {
		if number, err := decimal.NewFromString(text); err == nil {
			return number, nil
		}
	}
	return decimal.Zero, errors.New(`must be a number such as "12.50"`)
}

// IsSameStored reports whether every schema would read and edit two stored attributes in the same way.
func IsSameStored(a, b Attribute) bool {
	if a.Field.Type.Kind() != b.Field.Type.Kind() || a.Field.Name != b.Field.Name || a.Field.Is(verbatim) != b.Field.Is(verbatim) {
		return false
	}
	if a.Field.Is(verbatim) && (a.Field.Flags != b.Field.Flags || a.Field.MaskedUnless != b.Field.MaskedUnless) {
		return false
	}
	return isSameScalar(&a.Value, &b.Value) && slices.EqualFunc(a.itemsThatCount(), b.itemsThatCount(), IsSameStored)
}

func isSameScalar(a, b *Value) bool {
	if (a.Target == nil) != (b.Target == nil) || a.Target != nil && a.Target.Type != b.Target.Type {
		return false
	}
	hasSameForm := a.Valid == b.Valid && a.Numeric == b.Numeric && a.Wrapped == b.Wrapped
	hasSameAmount := a.Amount.IsZero() && b.Amount.IsZero() || a.Amount.Equal(b.Amount)
	hasSameText := a.id() == b.id() && a.Label == b.Label && a.User == b.User
	return hasSameForm && hasSameAmount && hasSameText && a.Time.Equal(b.Time) && slices.Equal(a.Bytes, b.Bytes)
}

// itemsThatCount leaves out an object's null members, which are the same as missing ones.
func (a Attribute) itemsThatCount() Input {
	isNull := func(item Attribute) bool { return !item.Value.Valid }
	if a.Field.Type.Kind().outer() == listKind || !slices.ContainsFunc(a.Value.Items, isNull) {
		return a.Value.Items
	}
	return slices.DeleteFunc(slices.Clone(a.Value.Items), isNull)
}

// IsColumn reports whether a Go field holds the value, and it can be both read and set.
func (f *Field) IsColumn() bool { return !f.inAttributes && f.Get != nil && f.Set != nil }

// IsInAttributes reports whether the value is kept in its record's Attributes.
func (f *Field) IsInAttributes() bool { return f.inAttributes }
