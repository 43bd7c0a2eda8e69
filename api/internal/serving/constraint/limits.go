package constraint

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/shopspring/decimal"
)

// brokenLimit describes the limit of a property that a value breaks, or returns "". The message is printed after the value's path.
func (c *checker) brokenLimit(property *definition.Property, node *parsetree.Node) string {
	if property.Limits == nil {
		return ""
	}
	// The limits on a money property apply to its amount, and the limits on a typekey apply to its code.
	switch property.Shape.Kind {
	case definition.Money:
		node = cmp.Or(node.Member("amount"), node)
	case definition.Typekey:
		node = cmp.Or(node.Member("code"), node)
	}
	first := ""
	for _, limits := range property.Limits.Alternatives {
		message := ""
		for i := 0; i < len(limits) && message == ""; i++ {
			message = c.checkLimit(&limits[i], property.Shape.Kind, node)
			if message == "" && c.everyKeyword && breaksUnenforced(&limits[i], node) {
				message = "does not obey " + limits[i].Keyword
			}
		}
		if message == "" {
			return ""
		}
		first = cmp.Or(first, message)
	}
	return first
}

func (c *checker) checkLimit(limit *definition.Limit, kind definition.Kind, node *parsetree.Node) string {
	isString := node.Kind == parsetree.String
	isList := node.Kind == parsetree.List
	switch limit.Keyword {
	case "enum":
		if !slices.Contains(limit.Values, definition.EnumText(node)) {
			return "must be one of the enum values: " + listOf(limit.Values)
		}
		if c.comparesJSONTypes(kind) && !isInEnumWithItsType(limit, node) {
			return "is " + node.Kind.String() + ", but the enum has this value with another JSON type"
		}
	case "format":
		if limit.Values[0] == "int32" && isOutsideInt32(kind, node) {
			return "must be from -2147483648 to 2147483647 (int32)"
		}
	case "before", "after":
		if isString && c.isWrongDate(limit, node.Text) {
			return "must be " + limit.Keyword + " " + limit.Values[0] + "; the sandbox's clock is at " + c.now.UTC().Format(time.RFC3339)
		}
	case "pattern":
		if isString && !limit.Pattern.Matches(node.Text) {
			return "must match the pattern " + safetext.Quote(limit.Pattern.Text)
		}
	case "minLength", "maxLength":
		if isString && isWrongCount(limit, utf8.RuneCountInString(node.Text)) {
			return describe(limit, "must have", " characters")
		}
	case "minItems", "maxItems":
		if isList && isWrongCount(limit, len(node.Items)) {
			return describe(limit, "must have", " items")
		}
	case "minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum":
		isNumeric := node.Kind == parsetree.Number || kind == definition.Decimal ||
			kind == definition.BigInteger || kind == definition.Money
		if number, isNumber := definition.ParseNumber(node.Text); isNumeric && isNumber && isOutside(limit, number) {
			return describe(limit, "must be", "")
		}
	}
	return ""
}

// comparesJSONTypes reports whether "1" differs from 1. It does not in a query, in a text of a data file, or in a code or an amount.
func (c *checker) comparesJSONTypes(kind definition.Kind) bool {
	switch kind {
	case definition.Typekey, definition.Money, definition.Decimal, definition.BigInteger:
		return false
	case definition.Text:
		return !c.isQuery && c.users == nil
	}
	return !c.isQuery
}

func isInEnumWithItsType(enum *definition.Limit, node *parsetree.Node) bool {
	text := definition.EnumText(node)
	isString := node.Kind == parsetree.String
	for i, value := range enum.Values {
		if value == text && enum.IsString[i] == isString {
			return true
		}
	}
	return false
}

func isOutsideInt32(kind definition.Kind, node *parsetree.Node) bool {
	if node.Kind != parsetree.Number && kind != definition.Integer {
		return false
	}
	number, isNumber := definition.ParseNumber(node.Text)
	return isNumber && (number.LessThan(decimal.NewFromInt(math.MinInt32)) || number.GreaterThan(decimal.NewFromInt(math.MaxInt32)))
}

// isWrongDate checks before or after. A date counts as its midnight in UTC, so today is before now, and after yesterday.
func (c *checker) isWrongDate(limit *definition.Limit, text string) bool {
	if c.now.IsZero() {
		return false
	}
	value, err := field.DateTime{}.Parse(text)
	if err != nil {
		return false
	}
	bound := c.now
	if limit.Values[0] == "yesterday" {
		bound = bound.Add(-24 * time.Hour)
	}
	if limit.Keyword == "before" {
		return value.Time.After(bound)
	}
	return !c.everyKeyword && !value.Time.After(bound)
}

// breaksUnenforced checks the keywords that are not checked in a request.
func breaksUnenforced(limit *definition.Limit, node *parsetree.Node) bool {
	switch limit.Keyword {
	case "const":
		return definition.EnumText(node) != limit.Values[0]
	case "multipleOf":
		number, isNumber := definition.ParseNumber(node.Text)
		return isNumber && limit.Number.IsPositive() && !number.Mod(limit.Number).IsZero()
	case "minProperties", "maxProperties":
		return node.Kind == parsetree.Map && isWrongCount(limit, len(node.Items))
	case "uniqueItems":
		distinct := map[string]bool{}
		for _, item := range node.Items {
			distinct[string(parsetree.AppendJSON(nil, item, nil))] = true
		}
		return node.Kind == parsetree.List && len(distinct) < len(node.Items)
	}
	return false
}

// relation returns how a value must compare with a limit.
func relation(limit *definition.Limit) string {
	switch {
	case limit.Keyword == "exclusiveMinimum":
		return "more than"
	case limit.Keyword == "exclusiveMaximum":
		return "less than"
	case strings.HasPrefix(limit.Keyword, "min"):
		return "at least"
	}
	return "at most"
}

func isWrongCount(limit *definition.Limit, count int) bool {
	if strings.HasPrefix(limit.Keyword, "min") {
		return float64(count) < limit.Count
	}
	return float64(count) > limit.Count
}

func isOutside(limit *definition.Limit, number decimal.Decimal) bool {
	switch relation(limit) {
	case "more than":
		return number.LessThanOrEqual(limit.Number)
	case "less than":
		return number.GreaterThanOrEqual(limit.Number)
	case "at least":
		return number.LessThan(limit.Number)
	}
	return number.GreaterThan(limit.Number)
}

func describe(limit *definition.Limit, verb, unit string) string {
	return fmt.Sprintf("%s %s %s%s (%s)", verb, relation(limit), limit.Number, unit, limit.Keyword)
}

func listOf(values []string) string {
	const maxListed = 40
	return safetext.Plain(safetext.Clip(strings.Join(values[:min(len(values), maxListed)], ", "), 400))
}
