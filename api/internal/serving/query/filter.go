package query

import (
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// Operators lists the operators of a filter.
const Operators = "eq ne lt gt le ge in ni sw cn"

// hasWords is the operator of a search by name.
const hasWords = "words"

type filter struct {
	field    *field.Field
	read     func(domain.Entity) field.Value
	operator string
	operands []field.Value
}

// Require adds a filter for a search criterion. As with any other filter, the field is added to Compared.
func (q *Query) Require(f *field.Field, value field.Value) {
	q.filters = append(q.filters, filter{f, f.Get, "eq", []field.Value{value}})
	q.Compared = q.Compared.With(f.Index)
}

// RequireWords is like Require, for a criterion that matches whole words of a name.
func (q *Query) RequireWords(f *field.Field, value field.Value, tables domain.Tables) {
	q.MatchWords(f, value, tables)
	q.Compared = q.Compared.With(f.Index)
}

// MatchWords is like RequireWords, for a field that is not in the results.
// It does not add the field to Compared, so the pipeline must check separately that the caller can view the field.
func (q *Query) MatchWords(f *field.Field, value field.Value, tables domain.Tables) {
	read := func(record domain.Entity) field.Value { return f.Read(tables, record) }
	var words []field.Value
	for _, word := range wordsOf(value.Text) {
		words = append(words, field.TextValue(word))
	}
	q.filters = append(q.filters, filter{f, read, hasWords, words})
}

// wordsOf splits a name. O'Neil and Smith-Jones are one word each.
func wordsOf(name string) []string {
	return strings.FieldsFunc(name, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",.;:()/", r) })
}

// containsWords reports whether a name contains the words consecutively, ignoring case. An empty list of words matches nothing.
func containsWords(name string, words []field.Value) bool {
	same := func(word string, wanted field.Value) bool { return strings.EqualFold(word, wanted.Text) }
	for rest := wordsOf(name); len(words) > 0 && len(rest) >= len(words); rest = rest[1:] {
		if slices.EqualFunc(rest[:len(words)], words, same) {
			return true
		}
	}
	return false
}

// readFilter parses field:operator:value. A colon in the value is written as two colons.
func (p *parser) readFilter(text string) {
	if text == None {
		return
	}
	parts := strings.SplitN(text, ":", 3)
	if len(parts) < 3 {
		p.fail("filter", "must have the form field:operator:value, such as id:eq:cc::101")
		return
	}
	f := p.comparedField("filter", parts[0])
	operator := parts[1]
	value := parts[2]
	switch {
	case f == nil:
	case !slices.Contains(strings.Fields(Operators), operator):
		p.fail("filter", "on %s has the unknown operator %s; the operators are %s", f.Name, safetext.Quote(operator), Operators)
	case strings.Contains(strings.ReplaceAll(value, "::", ""), ":"):
		p.fail("filter", "on %s has a single colon in its value; double it, as in cc::101 or 2026-03-07T23::40::00Z", f.Name)
	default:
		p.Filtered = p.Filtered.With(f.Index)
		p.filters = append(p.filters, filter{f, f.Get, operator, p.operands(f, operator, strings.ReplaceAll(value, "::", ":"))})
	}
}

func (p *parser) operands(f *field.Field, operator, value string) []field.Value {
	kind := f.Type.(field.Comparable)
	texts := []string{value}
	switch operator {
	case "in", "ni":
		texts = strings.Split(value, ",")
	case "sw", "cn":
		switch kind.(type) {
		case field.DateTime, field.Date, field.Boolean, field.Integer, field.Decimal, field.Number, field.AnyMoney:
			p.fail("filter", "on %s cannot use the operator %s, which applies only to text", f.Name, operator)
		}
		kind = field.String{} // a substring of a typecode is not itself a valid code
	}
	operands := make([]field.Value, len(texts))
	for i, text := range texts {
		var err error
		if operands[i], err = kind.Parse(text); err != nil {
			p.failValue(f, kind, text, err)
		}
	}
	slices.SortFunc(operands, field.Compare)
	return operands
}

func (p *parser) failValue(f *field.Field, kind field.Comparable, text string, cause error) {
	if space := strings.LastIndexByte(text, ' '); space >= 0 {
		_, err := kind.Parse(text[:space] + "+" + text[space+1:])
		if err == nil || errors.Is(err, field.ErrZoneWithoutColon) {
			advice := "on %s has a space, because a + in a URL is decoded as a space; write the + as %%2B"
			if err != nil {
				advice += ", and write the time zone with a doubled colon: %%2B00::00"
			}
			p.fail("filter", advice, f.Name)
			return
		}
	}
	p.fail("filter", "on %s has a value that %v", f.Name, cause)
}

// matches treats null as unequal to every value, and as neither less nor greater than any value.
func (f filter) matches(record domain.Entity) bool {
	value := f.read(record)
	if !value.Valid {
		return f.operator == "ne" || f.operator == "ni"
	}
	if f.operator == hasWords {
		return containsWords(value.Text, f.operands)
	}
	switch first := f.operands[0]; f.operator {
	case "lt":
		return field.Compare(value, first) < 0
	case "gt":
		return field.Compare(value, first) > 0
	case "le":
		return field.Compare(value, first) <= 0
	case "ge":
		return field.Compare(value, first) >= 0
	case "sw":
		return strings.HasPrefix(value.Text, first.Text)
	case "cn":
		return strings.Contains(value.Text, first.Text)
	}
	_, listed := slices.BinarySearchFunc(f.operands, value, field.Compare)
	return listed == (f.operator == "eq" || f.operator == "in")
}
