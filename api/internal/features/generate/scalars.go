package generate

import (
	"cmp"
	"encoding/base64"
	"math"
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
	alone := *s.property
	alone.Name = "value"
	shape := &definition.Shape{Kind: definition.Object, Properties: []definition.Property{alone}}
	const attempts = 8
	for attempt := range attempts {
		text := v.withinLimits(s, attempt)
		if text == "" || !isReadable(s.kind, text) {
			continue
		}
		if value := v.wrap(s.kind, text); v.check(shape, v.object(named(alone.Name, value))) == nil {
			value.Key = ""
			return value
		}
	}
	return nil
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
	least, most := countLimits(s.property, "minLength", "maxLength")
	if pattern := limitOf(s.property, "pattern"); pattern != nil && attempt > 2 {
		return v.matching(pattern.Pattern.Text, least)
	}
	for len(text) < min(least, maxNodes) {
		text += v.pick(nouns)
	}
	runes := []rune(text)
	return strings.TrimSpace(string(runes[:min(len(runes), most)]))
}

func (v *values) withinBounds(s slot, attempt int) string {
	lower := cmp.Or(limitOf(s.property, "exclusiveMinimum"), limitOf(s.property, "minimum"))
	upper := cmp.Or(limitOf(s.property, "exclusiveMaximum"), limitOf(s.property, "maximum"))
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
	switch {
	case isWhole(s.kind):
		return number.Round(0).String()
	case attempt < 4:
		return number.StringFixed(2)
	}
	return number.String()
}

// limitOf returns the first limit with a keyword in the first alternative, or nil.
func limitOf(p *definition.Property, keyword string) *definition.Limit {
	if p == nil || p.Limits == nil {
		return nil
	}
	limits := p.Limits.Alternatives[0]
	for i := range limits {
		if limits[i].Keyword == keyword {
			return &limits[i]
		}
	}
	return nil
}

func enumOf(p *definition.Property) []string {
	if enum := limitOf(p, "enum"); enum != nil {
		return enum.Values
	}
	return nil
}

func countLimits(p *definition.Property, minKeyword, maxKeyword string) (least, most int) {
	most = math.MaxInt32
	if limit := limitOf(p, minKeyword); limit != nil {
		least = int(min(max(limit.Count, 0), math.MaxInt32))
	}
	if limit := limitOf(p, maxKeyword); limit != nil {
		most = int(min(max(limit.Count, 0), math.MaxInt32))
	}
	return least, most
}
