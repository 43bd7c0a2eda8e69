package findings

import (
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// These limit the length of each list that a caller controls, and of each string in such a list.
const (
	maxListed     = 32
	maxListedText = 128
)

// Trim truncates the values that a caller can make large, because the server keeps the findings of thousands of calls.
func (c *Call) Trim() {
	c.User = trace.Keep(c.User)
	c.trimCaller()
	c.Scope.Keys = slices.Clone(shorten(c.Scope.Keys))
	for i, key := range c.Scope.Keys {
		c.Scope.Keys[i].Value = shortText(key.Value)
	}
	c.Root.trim()
	for _, part := range c.Inner {
		part.trim()
	}
}

func (c *Call) trimCaller() {
	caller := c.Caller
	caller.User = c.User
	caller.Scopes = shortTexts(caller.Scopes)
	caller.IDs = shortTexts(caller.IDs)
	caller.Ignored = shortTexts(caller.Ignored)
	caller.Expanded = shortTexts(caller.Expanded)
	for i := range caller.Parties {
		party := &caller.Parties[i]
		party.Roles = shorten(party.Roles)
		party.Missing = shortTexts(party.Missing)
	}
}

func (p *Part) trim() {
	p.Method = trace.Keep(p.Method)
	p.URI = strings.Clone(safetext.Clip(p.URI, 2*maxListedText))
	p.Lookup.Via.Value = shortText(p.Lookup.Via.Value)
	p.IDs = nil // no explanation shows them
	if p.Corrected != nil {
		p.Corrected.trim()
	}
	if p.Failure != nil {
		p.Failure = &problem.Error{
			Status:  p.Failure.Status,
			Reason:  p.Failure.Reason,
			Message: trace.Keep(p.Failure.Message),
			Hidden:  p.Failure.Hidden,
		}
	}
}

func shorten[T any](list []T) []T {
	if len(list) <= maxListed {
		return list
	}
	return slices.Clone(list[:maxListed])
}

func shortText(text string) string { return strings.Clone(safetext.Clip(text, maxListedText)) }

// shortTexts never changes its argument, which a cached token may share.
func shortTexts(list []string) []string {
	if len(list) <= maxListed && !slices.ContainsFunc(list, func(text string) bool { return len(text) > maxListedText }) {
		return list
	}
	short := make([]string, min(len(list), maxListed))
	for i := range short {
		short[i] = shortText(list[i])
	}
	return short
}
