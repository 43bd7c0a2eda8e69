package definition

import (
	"cmp"
	"math"
	"regexp"
	"regexp/syntax"
	"strings"
	"sync"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/shopspring/decimal"
)

// Limits has the validation keywords of a value. A value is valid if it satisfies every Limit of at least one alternative.
type Limits struct{ Alternatives [][]Limit }

// Limit is one validation keyword, such as maxLength.
type Limit struct {
	Keyword string
	// Number is a length, a count or a bound. Count is the same as a float, which is faster to compare with a length.
	Number decimal.Decimal
	Count  float64
	// Values are the values of an enum or a const: the text of each scalar, and the JSON of anything else. For a format, it is the name.
	// For before and after, it is now or yesterday.
	Values []string
	// IsString says which of an enum's Values are JSON strings.
	IsString []bool
	Pattern  *Pattern
}

// Limit returns the first limit with a keyword in the property's first alternative, or nil. The property may be nil.
func (p *Property) Limit(keyword string) *Limit {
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

// CountLimits returns the limits of a length or a count, such as minItems and maxItems.
func (p *Property) CountLimits(minKeyword, maxKeyword string) (least, most int) {
	most = math.MaxInt32
	if limit := p.Limit(minKeyword); limit != nil {
		least = int(min(max(limit.Count, 0), math.MaxInt32))
	}
	if limit := p.Limit(maxKeyword); limit != nil {
		most = int(min(max(limit.Count, 0), math.MaxInt32))
	}
	return least, most
}

// Pattern is a regular expression that Go can compile. It is compiled on first use, because most are never used.
type Pattern struct {
	Text     string
	compiled func() *regexp.Regexp
}

// Matches reports whether the pattern matches any part of a text.
func (p *Pattern) Matches(text string) bool {
	if p.Text == `\S` { // Guidewire gives most strings this pattern, so it is worth a shortcut
		return strings.TrimLeft(text, "\t\n\f\r ") != ""
	}
	return p.compiled().MatchString(text)
}

// pattern returns nil if Go cannot compile the text.
func (r *reader) pattern(text string) *Pattern {
	pattern, isKnown := r.patterns[text]
	if isKnown {
		return pattern
	}
	text = strings.Clone(text)
	if _, err := syntax.Parse(text, syntax.Perl); err == nil { // regexp.Compile can fail only if parsing fails
		pattern = &Pattern{Text: text, compiled: sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(text) })}
	}
	r.patterns[text] = pattern
	return pattern
}

// limitsOf returns nil if some alternative has no limit. Equal limits are shared, since a definition has thousands.
func (r *reader) limitsOf(schema anyOf) *Limits {
	var key []byte
	for _, alternative := range schema {
		keyBefore := len(key)
		for _, k := range alternative {
			key = parsetree.AppendMembers(key, k.limits, nil)
		}
		if len(key) == keyBefore || !r.spend(r.file.Root, (len(key)-keyBefore)/32) {
			return nil
		}
		key = append(key, '|')
	}
	if limits, isKnown := r.limits[string(key)]; isKnown {
		return limits
	}
	limits := &Limits{Alternatives: make([][]Limit, len(schema))}
	for i, alternative := range schema {
		for _, k := range alternative {
			for _, keyword := range k.limits {
				if limit, isUsable := r.readLimit(keyword, k.node); isUsable {
					limits.Alternatives[i] = append(limits.Alternatives[i], limit)
				}
			}
		}
	}
	r.limits[string(key)] = limits
	return limits
}

func (r *reader) readLimit(keyword, schema *parsetree.Node) (limit Limit, isUsable bool) {
	limit.Keyword = strings.Clone(strings.TrimPrefix(keyword.Key, extensionPrefix))
	switch limit.Keyword {
	case "enum":
		for _, value := range keyword.Items {
			limit.Values = append(limit.Values, strings.Clone(EnumText(value)))
			limit.IsString = append(limit.IsString, value.Kind == parsetree.String)
		}
		isUsable = len(limit.Values) > 0
	case "const":
		limit.Values = []string{strings.Clone(EnumText(keyword))}
		return limit, true
	case "format":
		limit.Values = []string{strings.Clone(keyword.Text)}
		return limit, true
	case "before", "after":
		limit.Values = []string{strings.Clone(keyword.Text)}
		isUsable = keyword.Text == "now" || keyword.Text == "yesterday"
	case "uniqueItems":
		return limit, isTrue(keyword)
	case "pattern":
		limit.Pattern = r.pattern(keyword.Text)
		return limit, limit.Pattern != nil
	case "exclusiveMinimum", "exclusiveMaximum":
		bound := keyword
		if isTrue(keyword) { // before OpenAPI 3.1, this keyword only modifies minimum or maximum
			bound = cmp.Or(schema.Member(strings.ToLower(strings.TrimPrefix(keyword.Key, "exclusive"))), keyword)
		}
		limit.Number, isUsable = ParseNumber(bound.Text)
	default:
		if limit.Number, isUsable = ParseNumber(keyword.Text); isUsable {
			limit.Count = limit.Number.InexactFloat64()
		}
	}
	if !isUsable {
		r.noteUnenforced(keyword)
	}
	return limit, isUsable
}

// EnumText returns the text that is used to compare a value with the values of an enum.
func EnumText(value *parsetree.Node) string {
	if number, isNumber := ParseNumber(value.Text); isNumber && value.Kind == parsetree.Number {
		return number.String()
	}
	if value.Kind == parsetree.String || value.Kind == parsetree.Number {
		return value.Text
	}
	return string(parsetree.AppendJSON(nil, value, nil))
}

// ParseNumber refuses a very long number or a very large exponent, which would take too long to compare.
func ParseNumber(text string) (number decimal.Decimal, isNumber bool) {
	const maxLength, maxExponent = 400, 400
	if len(text) > maxLength {
		return decimal.Zero, false
	}
	number, err := decimal.NewFromString(text)
	return number, err == nil && max(number.Exponent(), -number.Exponent()) <= maxExponent
}
