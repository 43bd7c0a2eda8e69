// Package pathpattern matches the endpoint patterns of role files and injected faults.
package pathpattern

import (
	"cmp"
	"errors"
	"net/url"
	"strings"
)

// Pattern is a path in which * matches exactly one segment, and a final ** matches one or more segments.
// An empty Pattern matches nothing.
type Pattern struct {
	segments []segment
	open     bool // ends in **
}

type segment struct {
	literal  string
	wildcard bool
}

// Parse parses a pattern. A pattern that cannot match any path, for example because it has no leading slash, is not an error.
func Parse(text string) (Pattern, error) {
	var pattern Pattern
	rest, rooted := strings.CutPrefix(strings.TrimSuffix(text, "/"), "/")
	parts := strings.Split(rest, "/")
	for i, part := range parts {
		switch {
		case part == "**" && i == len(parts)-1:
			pattern.open = true
		case strings.Contains(part, "**"):
			return Pattern{}, errors.New("** may only be the whole last segment; use * for one segment")
		case part == "*":
			pattern.segments = append(pattern.segments, segment{wildcard: true})
		default:
			if decoded, err := url.PathUnescape(part); err == nil {
				part = decoded
			}
			rooted = rooted && part != ""
			pattern.segments = append(pattern.segments, segment{literal: part})
		}
	}
	if !rooted {
		return Pattern{}, nil
	}
	return pattern, nil
}

// IsOpen reports whether the pattern ends in **.
func (p Pattern) IsOpen() bool { return p.open }

// Bind matches the pattern against a route's template, such as /claims/{claimId}.
// If it matches, Bind returns, for each parameter, the only id that the pattern allows there, or "" if it allows any id.
func (p Pattern) Bind(template string) (ids []string, fits bool) {
	template = strings.TrimPrefix(template, "/")
	count := strings.Count(template, "/") + 1
	if p.open && count <= len(p.segments) || !p.open && count != len(p.segments) {
		return nil, false
	}
	for i := range count {
		var part string
		part, template, _ = strings.Cut(template, "/")
		want := segment{wildcard: true}
		if i < len(p.segments) {
			want = p.segments[i]
		}
		if strings.HasPrefix(part, "{") {
			ids = append(ids, want.literal)
		} else if !want.wildcard && want.literal != part {
			return nil, false
		}
	}
	return ids, true
}

// HasWildcardsOnlyForParameters reports whether a pattern that matches a template uses wildcards only for the template's parameters.
func (p Pattern) HasWildcardsOnlyForParameters(template string) bool {
	for i, part := range strings.Split(strings.TrimPrefix(template, "/"), "/") {
		isWildcard := i >= len(p.segments) || p.segments[i].wildcard
		if isWildcard && !strings.HasPrefix(part, "{") {
			return false
		}
	}
	return true
}

// Allows reports whether a request's ids match the ids that Bind returned.
func Allows(bound, ids []string) bool {
	if len(bound) != len(ids) {
		return false
	}
	for i, id := range bound {
		if id != "" && id != ids[i] {
			return false
		}
	}
	return true
}

// Matches reports whether the pattern matches a template with these ids filled in.
func (p Pattern) Matches(template string, ids []string) bool {
	bound, fits := p.Bind(template)
	return fits && Allows(bound, ids)
}

// For returns the narrowest pattern that covers every id of a template.
func For(template string) string {
	parts := strings.Split(template, "/")
	for i, part := range parts {
		if strings.HasPrefix(part, "{") {
			parts[i] = "*"
		}
	}
	return strings.Join(parts, "/")
}

// Segments returns the pattern's segments before any **. A * is returned as "".
func (p Pattern) Segments() []string {
	literals := make([]string, len(p.segments))
	for i, part := range p.segments {
		literals[i] = part.literal
	}
	return literals
}

// Fill returns a template's path with these ids for its parameters.
func Fill(template string, ids []string) string {
	parts := strings.Split(template, "/")
	for i, part := range parts {
		if strings.HasPrefix(part, "{") {
			parts[i] = url.PathEscape(ids[0])
			ids = ids[1:]
		}
	}
	return strings.Join(parts, "/")
}

// Len counts the Segments.
func (p Pattern) Len() int { return len(p.segments) }

// Intersect returns the pattern of the paths that both patterns match, if there are any.
func (p Pattern) Intersect(other Pattern) (both Pattern, overlaps bool) {
	if p.Len() > other.Len() {
		return other.Intersect(p)
	}
	isEmpty := p.Len() == 0 && !p.open
	lengthsFit := p.Len() < other.Len() && p.open || p.Len() == other.Len() && p.open == other.open
	padded := make([]string, other.Len())
	copy(padded, p.Segments())
	literals, agree := Merge(padded, other.Segments())
	if isEmpty || !lengthsFit || !agree {
		return Pattern{}, false
	}
	both.open = other.open
	for _, literal := range literals {
		both.segments = append(both.segments, segment{literal: literal, wildcard: literal == ""})
	}
	return both, true
}

// Merge combines two equally long lists of ids or segments, in which "" stands for any text.
func Merge(first, second []string) (both []string, agree bool) {
	for i, text := range first {
		if text != "" && second[i] != "" && text != second[i] {
			return nil, false
		}
		both = append(both, cmp.Or(text, second[i]))
	}
	return both, true
}
