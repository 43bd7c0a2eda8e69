package generate

import "regexp/syntax"

// matching returns a text that probably matches a pattern. The caller checks it, since assertions such as \b are ignored.
func (v *values) matching(pattern string, minLength int) string {
	parsed, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return ""
	}
	return string(v.appendMatch(nil, parsed, min(max(minLength, 1+v.randomInt(4)), maxLength)))
}

// appendMatch appends text that matches a pattern. repeats is the count to use for a repetition that has no upper limit.
func (v *values) appendMatch(text []rune, pattern *syntax.Regexp, repeats int) []rune {
	times := 1
	switch pattern.Op {
	case syntax.OpLiteral:
		return append(text, pattern.Rune...)
	case syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		return append(text, 'x')
	case syntax.OpCharClass:
		return v.appendOneOf(text, pattern.Rune)
	case syntax.OpAlternate:
		return v.appendMatch(text, pattern.Sub[v.randomInt(len(pattern.Sub))], repeats)
	case syntax.OpStar, syntax.OpPlus:
		times = repeats
		repeats = 1
	case syntax.OpRepeat:
		times = max(pattern.Min, repeats)
		if pattern.Max >= 0 {
			times = min(times, pattern.Max)
		}
		repeats = 1
	}
	for range times {
		for _, part := range pattern.Sub {
			text = v.appendMatch(text, part, repeats)
		}
	}
	return text
}

// appendOneOf prefers a letter or a digit. ranges has the first and the last character of each range.
func (v *values) appendOneOf(text, ranges []rune) []rune {
	var readable []rune
	for _, next := range "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz" {
		for i := 0; i < len(ranges); i += 2 {
			if ranges[i] <= next && next <= ranges[i+1] {
				readable = append(readable, next)
			}
		}
	}
	if len(readable) > 0 {
		return append(text, readable[v.randomInt(len(readable))])
	}
	return append(text, ranges[:min(len(ranges), 1)]...)
}
