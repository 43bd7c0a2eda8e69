package generate

import (
	"cmp"
	"encoding/base64"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/shopspring/decimal"
)

// scalar returns a value within the slot's limits, or nil. Typekeys and amounts of money count as scalars.
func (v *values) scalar(s slot) *parsetree.Node {
	if s.property == nil || s.property.Limits == nil {
		return v.wrap(s.kind, v.plausible(s))
	}
	const attempts = 8
	for attempt := range attempts {
		text := v.withinLimits(s, attempt)
		_, most := s.property.CountLimits("minLength", "maxLength")
		mustBeEmpty := most == 0 && s.isRequired && s.kind.Kind() == field.TextKind
		if text == "" && !mustBeEmpty || !isReadable(s.kind, text) {
			continue
		}
		if value := v.wrap(s.kind, text); v.obeysLimits(s, value) {
			return value
		}
		if s.kind.Kind() == field.JSONKind && v.obeysLimits(s, v.text(text)) { // an enum's "1", which wrap took for a number
			return v.text(text)
		}
	}
	return nil
}

// obeysLimits checks one value against its slot's schema.
func (v *values) obeysLimits(s slot, value *parsetree.Node) bool {
	if s.property == nil {
		return true
	}
	alone := *s.property
	alone.Name = "value"
	shape := &definition.Shape{Kind: definition.Object, Properties: []definition.Property{alone}}
	member := v.node(value.Kind, value.Text)
	member.Items = append(member.Items, value.Items...)
	return v.check(shape, v.object(named(alone.Name, member))) == nil
}

// isReadable reports whether a type accepts a text that came from an enum or a pattern.
func isReadable(kind field.Type, text string) bool {
	if _, isMasked := kind.(field.Unmasked); isMasked {
		return !strings.Contains(text, "*")
	}
	if plain, isText := kind.(field.String); isText {
		return plain.OneOf == nil || slices.Contains(plain.OneOf, text)
	}
	if parser, canParse := kind.(field.Comparable); canParse {
		_, err := parser.Parse(text)
		return err == nil
	}
	return true
}

// wrap converts a text to the JSON form of a type.
func (v *values) wrap(kind field.Type, text string) *parsetree.Node {
	switch kind.Kind() {
	case field.BooleanKind:
		return v.node(parsetree.Bool, text)
	case field.IntegerKind, field.NumberKind:
		return v.node(parsetree.Number, text)
	case field.MoneyKind:
		return v.object(named("amount", v.text(text)), named("currency", v.text(domain.Currency)))
	}
	if open, isJSON := kind.(field.JSON); isJSON && open.IsObject {
		return v.object()
	}
	if kind.Kind() == field.JSONKind { // a schema with only a const or an enum can have values of any type
		return cmp.Or(v.parsed(text), v.text(text))
	}
	return v.code(kind, text)
}

// code returns a typekey, or else a string.
func (v *values) code(kind field.Type, code string) *parsetree.Node {
	if kind.Kind() == field.TypekeyKind {
		return v.object(named("code", v.text(code)))
	}
	return v.text(code)
}

func knownCodes(kind field.Type) []string {
	switch kind := kind.(type) {
	case *field.Typelist:
		return kind.Codes
	case field.String:
		return kind.OneOf
	}
	return nil
}

// plausible returns the text of a realistic value, based on the slot's name and kind.
func (v *values) plausible(s slot) string {
	if codes := knownCodes(s.kind); len(codes) > 0 {
		return v.pick(codes)
	}
	switch s.kind.Kind() {
	case field.BooleanKind:
		return strconv.FormatBool(v.randomInt(4) == 0)
	case field.DateKind:
		return v.dateFor(s.name).Format(time.DateOnly)
	case field.DateTimeKind:
		return v.dateFor(s.name).Format(time.RFC3339)
	case field.BytesKind:
		return base64.StdEncoding.EncodeToString([]byte(v.pick(sentences)))
	case field.TypekeyKind:
		return v.openCode(s)
	case field.IntegerKind, field.NumberKind, field.DecimalKind, field.MoneyKind:
		return v.number(s)
	}
	return v.plausibleText(s)
}

func isWhole(kind field.Type) bool {
	return kind.Kind() == field.IntegerKind || kind == field.Decimal{Whole: true}
}

func (v *values) number(s slot) string {
	name := strings.ToLower(s.name)
	switch {
	case strings.HasSuffix(name, "year") || strings.HasPrefix(name, "year"):
		return strconv.Itoa(2005 + v.randomInt(20))
	case isWhole(s.kind) || containsAny(name, "percent", "rate", "latitude", "longitude"):
		return strconv.Itoa(1 + v.randomInt(20))
	case s.kind.Kind() == field.NumberKind:
		return strconv.Itoa(1+v.randomInt(100)) + ".5"
	}
	return strconv.Itoa(50+v.randomInt(950)) + "." + v.pick([]string{"00", "25", "50", "95"})
}

// dateFor returns a date for a field name, so that dates are in a sensible order: a policy starts, a loss occurs, the loss is
// reported, work is due, and the policy ends.
func (v *values) dateFor(name string) time.Time {
	year, month, days := 2025, time.July, 90
	switch lower := strings.ToLower(name); {
	case strings.Contains(lower, "birth"):
		year, days = 1950, 50*365
	case containsAny(lower, "effective", "start"):
		year = 2024
	case strings.Contains(lower, "expir") || strings.HasPrefix(name, "end") || strings.Contains(name, "End"):
		year = 2099
	case strings.Contains(lower, "loss"):
		month = time.January
	case containsAny(lower, "report", "create"):
		month = time.April
	case containsAny(lower, "due", "close", "complet", "escalat"):
		month = time.October
	}
	return time.Date(year, month, 1+v.randomInt(days), 8+v.randomInt(10), v.randomInt(60), 0, 0, time.UTC)
}

// withinLimits returns a candidate, or "". Each attempt departs further from the plausible value.
func (v *values) withinLimits(s slot, attempt int) string {
	if enum := enumOf(s.property); len(enum) > 0 {
		if attempt == 0 { // such as US for a country
			return v.plausible(s)
		}
		return v.pick(enum)
	}
	if text, isKnown := v.inFormat(s); isKnown {
		if pattern := s.property.Limit("pattern"); pattern == nil || attempt <= 2 {
			return text
		}
	}
	if attempt > 0 && s.property.Limit("before") != nil {
		s.name = "" // a name such as expirationDate gives a date in the future
	}
	text := v.plausible(s)
	switch kind := s.kind.Kind(); {
	case attempt == 0:
		return text
	case kind == field.IntegerKind || kind == field.NumberKind || kind == field.DecimalKind || kind == field.MoneyKind:
		return v.withinBounds(s, attempt)
	case attempt == 1 && isPersonal(s):
		return strings.ReplaceAll(text, "-", "")
	case isPersonal(s) && !s.isRequired: // any other value might belong to a real person
		return ""
	}
	least, most := s.property.CountLimits("minLength", "maxLength")
	if pattern := s.property.Limit("pattern"); pattern != nil && attempt > 2 {
		return v.matching(pattern.Pattern.Text, least)
	}
	padded := []byte(text) // the words are ASCII, so a byte is a character
	for len(padded) < min(least, maxLength) {
		padded = append(padded, v.pick(nouns)...)
	}
	return strings.TrimSpace(string(padded[:min(len(padded), most)]))
}

func (v *values) withinBounds(s slot, attempt int) string {
	lower := cmp.Or(s.property.Limit("exclusiveMinimum"), s.property.Limit("minimum"))
	upper := cmp.Or(s.property.Limit("exclusiveMaximum"), s.property.Limit("maximum"))
	low, span := decimal.Zero, decimal.NewFromInt(100)
	switch {
	case lower != nil && upper != nil:
		low = lower.Number
		span = upper.Number.Sub(low)
	case lower != nil:
		low = lower.Number
	case upper != nil && upper.Number.IsPositive():
		span = upper.Number
	case upper != nil:
		low = upper.Number.Sub(span)
	}
	number := low.Add(span.Mul(decimal.New(int64(1+v.randomInt(99)), -2)))
	switch step := s.property.Limit("multipleOf"); {
	case step != nil && step.Number.IsPositive():
		return multipleNear(number, step.Number, isWhole(s.kind), attempt).String()
	case isWhole(s.kind):
		return number.Round(0).String()
	case attempt < 4:
		return number.StringFixed(2)
	}
	return number.String()
}

// multipleNear returns the multiple of step below a number, or above it on every other attempt. One of the two is within the bounds.
func multipleNear(number, step decimal.Decimal, mustBeWhole bool, attempt int) decimal.Decimal {
	unit := step
	for i := 0; mustBeWhole && !unit.IsInteger() && i < 10_000; i++ {
		unit = unit.Add(step)
	}
	count := number.Div(unit).Floor()
	if attempt%2 == 1 {
		count = count.Add(decimal.NewFromInt(1))
	}
	return count.Mul(unit)
}

// enumOf returns the values of a property's const or enum, or nil.
func enumOf(p *definition.Property) []string {
	if only := cmp.Or(p.Limit("const"), p.Limit("enum")); only != nil {
		return only.Values
	}
	return nil
}
