package field

import (
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// DateTime is an instant, kept in UTC to the millisecond.
type DateTime struct{}

var dayAndMonthFirst = regexp.MustCompile(`^\d{1,2}[/.-]\d{1,2}[/.-]\d{2,4}\b`)

// shortZone matches a time zone offset as Java's pattern Z or X writes it: +0000 or +00.
var shortZone = regexp.MustCompile(`:\d\d(\.\d+)?[+-]\d\d(\d\d)?$`)

// ErrZoneWithoutColon is returned for a date-time whose offset matches shortZone.
var ErrZoneWithoutColon = errors.New("has a time zone offset without a colon; write +00:00 or Z (in Java, the pattern XXX)")

// Decode implements Type.
func (t DateTime) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	return d.parsed(t, node, path)
}

// Append implements Type. It adds the milliseconds itself, because Go formats time.RFC3339 several times faster than other layouts.
func (DateTime) Append(out []byte, value Value) []byte {
	out = append(out, '"')
	out = value.Time.UTC().AppendFormat(out, time.RFC3339)
	out = out[:len(out)-len("Z")]
	const digits = "0123456789"
	milliseconds := value.Time.Nanosecond() / int(time.Millisecond)
	return append(out, '.', digits[milliseconds/100], digits[milliseconds/10%10], digits[milliseconds%10], 'Z', '"')
}

// Parse implements Comparable.
func (DateTime) Parse(text string) (Value, error) {
	layout := time.RFC3339
	if len(text) == len(time.DateOnly) {
		layout = time.DateOnly
	}
	parsed, err := time.Parse(layout, strings.Replace(strings.ToUpper(text), " ", "T", 1))
	switch parsed = parsed.UTC(); {
	case err != nil && dayAndMonthFirst.MatchString(text):
		return Value{}, errors.New("is ambiguous: it could start with the day or with the month; write the date as YYYY-MM-DD")
	case err != nil && shortZone.MatchString(text):
		return Value{}, ErrZoneWithoutColon
	case err != nil:
		return Value{}, errors.New("must be a date as YYYY-MM-DD, " +
			"or an RFC 3339 date-time with a time zone and seconds, such as 2026-03-07T23:40:23.534Z")
	case parsed.Year() < 1000 || parsed.Year() > 9999:
		return Value{}, errors.New("must have a year from 1000 to 9999")
	}
	return Value{Valid: true, Time: parsed.Truncate(time.Millisecond)}, nil
}

// Kind implements Type.
func (DateTime) Kind() Kind { return DateTimeKind }

// Schema implements Type.
func (DateTime) Schema() Schema { return Schema{Type: "string", Format: "date-time"} }

// Date is a calendar date, with no time and no time zone.
type Date struct{}

// Decode implements Type.
func (t Date) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	return d.parsed(t, node, path)
}

// Append implements Type.
func (Date) Append(out []byte, value Value) []byte {
	return value.Time.AppendFormat(out, `"`+time.DateOnly+`"`)
}

// Parse implements Comparable.
func (Date) Parse(text string) (Value, error) {
	if _, err := time.Parse(time.DateOnly, text); err != nil && !dayAndMonthFirst.MatchString(text) {
		return Value{}, errors.New("must be a date as YYYY-MM-DD, with no time")
	}
	return DateTime{}.Parse(text)
}

// Kind implements Type.
func (Date) Kind() Kind { return DateKind }

// Schema implements Type.
func (Date) Schema() Schema { return Schema{Type: "string", Format: "date"} }
