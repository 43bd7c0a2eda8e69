package field

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"iter"
	"strconv"
	"time"

	"github.com/shopspring/decimal"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// Value is an attribute's value, of any Type. The zero Value is null.
type Value struct {
	Valid bool
	// Numeric is set for an integer or a decimal. Amount then holds the number, and Text holds its text form.
	Numeric bool
	// Wrapped is set if Items has one entry: the real value, with the field that knows its Type. A Union's values are wrapped.
	Wrapped bool
	Text    string // a string, a code, an id, or true or false
	Label   string // a reference's display name
	Time    time.Time
	Bytes   []byte
	Amount  decimal.Decimal
	User    *domain.User
	Target  *Target
	// Items has the members of an object, in alphabetical order, or the items of an array.
	Items Input
}

// TextValue returns a string or a code, or null for an empty string.
func TextValue(text string) Value { return Value{Valid: text != "", Text: text} }

// BoolValue returns true or false.
func BoolValue(is bool) Value { return TextValue(strconv.FormatBool(is)) }

// TimeValue returns a date-time, or null for the zero time.
func TimeValue(instant time.Time) Value { return Value{Valid: !instant.IsZero(), Time: instant} }

// UserValue returns a reference to a user, or null for nil.
func UserValue(user *domain.User) Value {
	if user == nil {
		return Value{}
	}
	return Value{Valid: true, Text: user.ID, Label: user.DisplayName, User: user}
}

// Compare orders two values of one Type. Null comes first. Compare never looks at a member, because the caller might not be
// allowed to view it, so references are ordered by id only. Use Equal to test for equality.
func Compare(a, b Value) int {
	switch {
	case a.Valid && !b.Valid:
		return 1
	case !a.Valid && b.Valid:
		return -1
	case a.Numeric && b.Numeric:
		return a.Amount.Cmp(b.Amount)
	case a.Numeric:
		return -1
	case b.Numeric:
		return 1
	}
	return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.id(), b.id()), bytes.Compare(a.Bytes, b.Bytes))
}

// InIndex encodes a text or a date-time as an index key. The keys sort in the same order as Compare sorts the values.
func (v *Value) InIndex() string {
	if v.Time.IsZero() {
		return v.Text
	}
	var encoded [12]byte
	binary.BigEndian.PutUint64(encoded[:8], uint64(v.Time.Unix())+1<<63) //nolint:gosec // this makes times before 1970 sort first
	binary.BigEndian.PutUint32(encoded[8:], uint32(v.Time.Nanosecond())) //nolint:gosec // below 10^9
	return string(encoded[:])
}

// id returns the target's id, or else the Text. A reference to a stored record has no Text until the reference itself is stored.
func (v *Value) id() string {
	if v.Target != nil {
		return v.Target.ID
	}
	return v.Text
}

func wrap(f *Field, value Value) Value {
	return Value{Valid: true, Wrapped: true, Items: Input{{f, value}}}
}

// AppendJSON writes a value of a field as JSON.
func (f *Field) AppendJSON(out []byte, value Value) []byte {
	switch {
	case !value.Valid:
		return append(out, "null"...)
	case value.Wrapped:
		return value.Items[0].Field.AppendJSON(out, value.Items[0].Value)
	}
	return f.Type.Append(out, value)
}

// Attribute is a field and its value. In a write, an explicit null is also an Attribute.
type Attribute struct {
	Field *Field
	Value Value
}

// Input contains the attributes of one write. The same Input is checked against the allowlist and then applied.
type Input []Attribute

// Sent returns the set of the fields that were sent.
func (in Input) Sent() bitset.Set {
	var sent bitset.Set
	for _, attribute := range in {
		sent = sent.With(attribute.Field.Index)
	}
	return sent
}

// Get returns the value for a name, which is null if there is none.
func (in Input) Get(name string) Value {
	for i := range in {
		if in[i].Field.Name == name {
			return in[i].Value
		}
	}
	return Value{}
}

// AtAnyDepth yields each attribute and everything nested in it.
func (in Input) AtAnyDepth() iter.Seq[*Attribute] {
	return func(yield func(*Attribute) bool) { in.walk(yield) }
}

func (in Input) walk(yield func(*Attribute) bool) bool {
	for i := range in {
		if !yield(&in[i]) || !in[i].Value.Items.walk(yield) {
			return false
		}
	}
	return true
}
