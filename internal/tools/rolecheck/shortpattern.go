package rolecheck

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// shortPatternProblems returns one problem for each entry that grants a route only by its short path: an error if the
// leniency is refused, and otherwise a notice.
func shortPatternProblems(roles *role.Set, folder string, catalogue role.Catalogue, isRefused bool) []role.Problem {
	severity := role.Notice
	consequence := "--refuse short_pattern makes this an error"
	if isRefused {
		severity = role.Error
		consequence = "short_pattern is refused"
	}
	var problems []role.Problem
	for name := range roles.Names() {
		for _, entry := range roles.Get(name).Entries {
			full := fullPatterns(entry, catalogue.Endpoints)
			if len(full) == 0 {
				continue
			}
			message := fmt.Sprintf("endpoint %s uses a short path, which a tenant does not match; write %s (%s)",
				safetext.Quote(entry.Endpoint), advice(full), consequence)
			file := filepath.Join(folder, entry.File)
			problems = append(problems, role.Problem{Severity: severity, File: file, Line: entry.Line, Message: message})
		}
	}
	return problems
}

func advice(fullPatterns []string) string {
	if len(fullPatterns) == 1 {
		return safetext.Quote(fullPatterns[0])
	}
	return "full paths, such as " + safetext.Quote(fullPatterns[0])
}

// fullPatterns returns the entry as it should be written, for the routes that it matches only by their short paths.
func fullPatterns(entry *role.Entry, endpoints []role.Endpoint) []string {
	pattern, _ := pathpattern.Parse(entry.Endpoint) // it was already parsed when the role was loaded
	matchesFullPath := func(endpoint role.Endpoint) bool {
		_, fits := pattern.Bind(endpoint.Path)
		return fits
	}
	var patterns []string
	for _, endpoint := range endpoints {
		for _, alias := range endpoint.Aliases {
			ids, fits := pattern.Bind(alias)
			if !fits || endpoint.Open || pattern.Matches(endpoint.Path, ids) {
				continue
			}
			// A full pattern such as /*/v1/* also matches /claims/{id}/notes, but only for a claim whose id is "v1".
			if strings.Join(ids, "") != "" && slices.ContainsFunc(endpoints, matchesFullPath) {
				continue
			}
			patterns = append(patterns, inFull(entry.Endpoint, endpoint.Path, alias))
		}
	}
	slices.Sort(patterns)
	return slices.Compact(patterns)
}

// inFull adds the API's base path to a pattern, if the full and short paths differ only by that prefix.
func inFull(written, fullPath, shortPath string) string {
	if basePath, found := strings.CutSuffix(fullPath, shortPath); found {
		return basePath + written
	}
	return pathpattern.For(fullPath)
}
