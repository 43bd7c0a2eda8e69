package rolecheck

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// section is a part of the summary. The sections are printed in this order.
type section int

const (
	errorSection section = iota
	typoSection
	apiSection
	warningSection
	unmatchedSection
	noticeSection
)

func (s section) heading() string {
	return [...]string{
		errorSection:     "Errors:",
		typoSection:      "Likely typos:",
		apiSection:       "APIs that are not loaded (to check their entries, pass --definitions DIR):",
		warningSection:   "Warnings about the roles themselves:",
		unmatchedSection: "Other names that match nothing (your tenant's definitions may have them):",
		noticeSection:    "Notices:",
	}[s]
}

// topic is the key by which problems are grouped into one line of the summary.
type topic struct {
	section section
	text    string
}

// group is one line of the summary.
type group struct {
	topic
	count int
	first role.Problem
	// distance is the number of letters by which a likely typo differs from its suggestion. Closer matches are listed first.
	distance int
}

// Summary returns each distinct problem once, with its count and its first place, and then the share of entries that match.
func (r Report) Summary() string {
	var out strings.Builder
	groups := r.groups()
	for i, g := range groups {
		if i == 0 || g.section != groups[i-1].section {
			fmt.Fprintln(&out, g.section.heading())
		}
		fmt.Fprintf(&out, "%6dx %s  [%s]\n", g.count, g.text, g.place())
		if i == len(groups)-1 || g.section != groups[i+1].section {
			out.WriteString("\n")
		}
	}
	return out.String() + r.shareOfEntries()
}

func (g *group) place() string {
	place := safetext.Plain(g.first.File)
	if g.first.Line > 0 {
		place += fmt.Sprintf(":%d", g.first.Line)
	}
	if g.count > 1 {
		return "first at " + place
	}
	return place
}

func (r Report) groups() []*group {
	byTopic := map[topic]*group{}
	for _, problem := range r.Problems {
		key := r.topicOf(problem)
		if byTopic[key] == nil {
			byTopic[key] = &group{topic: key, first: problem, distance: typoDistance(problem)}
		}
		byTopic[key].count++
	}
	return slices.SortedFunc(maps.Values(byTopic), func(a, b *group) int {
		return cmp.Or(
			cmp.Compare(a.section, b.section),
			cmp.Compare(a.distance, b.distance),
			cmp.Compare(b.count, a.count),
			cmp.Compare(a.text, b.text),
		)
	})
}

func typoDistance(problem role.Problem) int {
	if problem.Suggestion == "" || strings.HasSuffix(problem.Name, "/rest"+problem.Suggestion) { // /rest is certainly a mistake
		return 0
	}
	return levenshtein.ComputeDistance(strings.ToLower(problem.Name), strings.ToLower(problem.Suggestion))
}

func (r Report) topicOf(problem role.Problem) topic {
	api := apiOf(problem.Name)
	switch {
	case problem.Severity == role.Error:
		return topic{errorSection, problem.Message}
	case problem.Severity == role.Warning:
		return topic{warningSection, problem.Message}
	case problem.Severity == role.Notice:
		return topic{noticeSection, problem.Message}
	case problem.Suggestion != "":
		return topic{typoSection, problem.Message}
	case problem.IsEndpoint && api != "" && !r.loadedAPIs[api]:
		return topic{apiSection, "the API " + api + " is not loaded"}
	}
	return topic{unmatchedSection, problem.Message}
}

var apiBasePath = regexp.MustCompile(`^(/[\w.-]+/v\d+)(?:/|$)`)

// apiOf returns the base path with which a path or a pattern starts, such as /claim/v1, or "".
func apiOf(path string) string {
	if match := apiBasePath.FindStringSubmatch(path); match != nil {
		return match[1]
	}
	return ""
}

func (r Report) shareOfEntries() string {
	if r.entries == 0 {
		return "No endpoint entry was read from these files.\n"
	}
	matching := r.matchingEntries()
	percent := 100 * matching / r.entries // rounded down, so that 100% means all
	line := fmt.Sprintf("%d of %d endpoint entries (%d%%) match an endpoint on this server.", matching, r.entries, percent)
	if r.count(errorLevel) > 0 {
		line += " Entries that could not be read are not counted."
	}
	return line + "\n"
}
