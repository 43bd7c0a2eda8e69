package rolediff

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// The summary lists up to this many routes or fields for an entry. Beyond that, it counts routes by group, and names only some fields.
// The JSON report lists them all.
const (
	maxRoutes      = 3
	maxListed      = 10
	maxConcerns    = 20
	maxOtherFields = 5
)

// section lists the gains, or the losses, of holders that have exactly the same changes.
type section struct {
	holders   []Holder
	direction string
	items     []*item
}

// item holds all the changes that one entry or grant causes.
type item struct {
	itemKey
	methods []string
	example string
	// opened has the known routes, or fields.
	opened  []string
	unknown bool
}

type itemKey struct {
	kind, cause, source string
	isBuiltIn           bool
}

// sections keeps the order of the changes, so the largest gain stays first.
func (r Report) sections() []*section {
	type sectionKey struct {
		Holder
		direction string
	}
	type placeKey struct {
		sectionKey
		itemKey
	}
	var all []*section
	sections := map[sectionKey]*section{}
	items := map[placeKey]*item{}
	for _, change := range r.Changes {
		key := placeKey{sectionKey{change.Holder, change.Change}, itemKey{change.Kind, change.cause, change.Source, change.BuiltIn}}
		if sections[key.sectionKey] == nil {
			sections[key.sectionKey] = &section{holders: []Holder{change.Holder}, direction: change.Change}
			all = append(all, sections[key.sectionKey])
		}
		if items[key] == nil {
			items[key] = &item{itemKey: key.itemKey, example: change.Example, unknown: change.Unknown}
			sections[key.sectionKey].items = append(sections[key.sectionKey].items, items[key])
		}
		items[key].add(change)
	}
	return mergeIdentical(all)
}

func (i *item) add(change Change) {
	switch {
	case change.Kind == endpointKind:
		method, _, _ := strings.Cut(change.What, " ")
		i.methods = append(i.methods, method)
		i.opened = append(i.opened, change.Routes...)
	case change.What != change.cause:
		i.opened = append(i.opened, change.What)
	}
}

// mergeIdentical merges sections with identical changes, so that a role is listed together with its clients and users.
func mergeIdentical(sections []*section) []*section {
	var joined []*section
	byContent := map[string]*section{}
	for _, next := range sections {
		var content strings.Builder
		content.WriteString(next.direction)
		for _, i := range next.items {
			fmt.Fprintf(&content, "%#v", *i)
		}
		if first := byContent[content.String()]; first != nil {
			first.holders = append(first.holders, next.holders...)
			continue
		}
		byContent[content.String()] = next
		joined = append(joined, next)
	}
	return joined
}

// quoting makes a user's text safe in a format.
type quoting func(string) string

func (h Holder) named(quote quoting) string {
	switch {
	case h.Client != "":
		return "client " + quote(h.Client)
	case h.User != "":
		return "user " + quote(h.User)
	}
	return "role " + quote(h.Role)
}

func (h Holder) plain() string { return h.named(safetext.Plain) }

func (s *section) heading(quote quoting) string {
	var names []string
	for _, holder := range s.holders {
		names = append(names, holder.named(quote))
	}
	if s.direction == gained {
		return "Gained by " + strings.Join(names, ", ")
	}
	return "Lost by " + strings.Join(names, ", ")
}

func (i *item) title(quote quoting) string {
	what := i.kind + " " + quote(i.cause)
	if i.kind == endpointKind {
		what = quote(strings.Join(i.methods, ",") + " " + i.cause)
	}
	citation := quote(i.source)
	if i.isBuiltIn {
		citation += " (built-in)"
	}
	if i.unknown {
		citation += "; unknown to this server"
	}
	return what + "  (" + citation + ")"
}

// details returns the lines under an item's title.
func (i *item) details(direction string, concerns map[string]string, quote quoting) []string {
	verb := map[string]string{gained: "opens", lost: "closes"}[direction]
	if i.kind != endpointKind {
		if len(i.opened) == 0 {
			return nil
		}
		return []string{verb + " " + sumFields(i.opened, concerns, quote)}
	}
	lines := []string{"such as " + quote(i.example)}
	if len(i.opened) > 1 || len(i.opened) == 1 && strings.HasSuffix(i.cause, "**") {
		lines = append(lines, verb+" "+sumRoutes(i.opened, quote))
	}
	return lines
}

// sumFields names the watched fields first, then those that are not public, and then a few others.
func sumFields(fields []string, concerns map[string]string, quote quoting) string {
	var watched, protected, others []string
	for _, field := range fields {
		switch concerns[field] {
		case tenant.Watched:
			watched = append(watched, field)
		case "":
			others = append(others, field)
		default:
			protected = append(protected, field)
		}
	}
	if len(fields) <= maxListed {
		return quoteAll(slices.Concat(watched, protected, others), quote)
	}
	var names []string
	for _, group := range [][]string{watched, protected} {
		for _, field := range group[:min(len(group), maxConcerns)] {
			names = append(names, quote(field)+" ("+concerns[field]+")")
		}
		if more := len(group) - maxConcerns; more > 0 {
			names = append(names, fmt.Sprintf("%d more such fields", more))
		}
	}
	for _, field := range others[:min(len(others), maxOtherFields)] {
		names = append(names, quote(field))
	}
	if more := len(others) - maxOtherFields; more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return fmt.Sprintf("%d known fields: %s", len(fields), strings.Join(names, ", "))
}

// sumRoutes groups a long list by the first segment in which its paths differ.
func sumRoutes(routes []string, quote quoting) string {
	var patterns []string
	var paths [][]string
	for _, route := range routes {
		pattern := pathpattern.For(route)
		patterns = append(patterns, pattern)
		paths = append(paths, strings.Split(pattern, "/")[1:]) // without the method
	}
	if len(routes) <= maxRoutes {
		return quoteAll(patterns, quote)
	}
	shared := 0
	differs := func(path []string) bool { return len(path) == shared+1 || path[shared] != paths[0][shared] }
	for !slices.ContainsFunc(paths, differs) {
		shared++
	}
	var groups []string
	for _, path := range paths {
		groups = append(groups, path[shared])
	}
	above := "/" + strings.Join(paths[0][:shared], "/")
	return fmt.Sprintf("%d known operations under %s: %s", len(routes), quote(above), count(groups, quote))
}

// count lists the most common names first, each with its count.
func count(names []string, quote quoting) string {
	counts := map[string]int{}
	for _, name := range names {
		counts[name]++
	}
	distinct := slices.Sorted(maps.Keys(counts))
	slices.SortStableFunc(distinct, func(a, b string) int { return counts[b] - counts[a] })
	var sums []string
	for _, name := range distinct[:min(len(distinct), maxListed)] {
		sums = append(sums, fmt.Sprintf("%s (%d)", quote(name), counts[name]))
	}
	if more := len(distinct) - maxListed; more > 0 {
		sums = append(sums, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(sums, ", ")
}

func quoteAll(texts []string, quote quoting) string {
	var quoted []string
	for _, text := range texts {
		quoted = append(quoted, quote(text))
	}
	return strings.Join(quoted, ", ")
}
