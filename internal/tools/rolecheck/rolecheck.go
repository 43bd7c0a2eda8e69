// Package rolecheck lints a folder of role files, and writes the result in each format of "roles check".
package rolecheck

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/rolefolder"
)

// Report is the result for one folder.
type Report struct {
	// Problems are ordered by file and line.
	Problems []role.Problem
	Files    int

	// entries counts the endpoint entries in all files.
	entries int
	// loadedAPIs has base paths such as /claim/v1.
	loadedAPIs map[string]bool
}

// Run checks a folder. A folder with no role file is an error.
func Run(folder string, catalogue role.Catalogue, refusesShortPatterns bool) (Report, error) {
	hasRoles, err := rolefolder.HasRoles(folder)
	if err != nil {
		return Report{}, err
	}
	if !hasRoles {
		return Report{}, fmt.Errorf("there is no *.role.yaml file in %s, so nothing was checked; "+
			"specify the folder that contains the role files", folder)
	}

	roles, problems := role.Check(os.DirFS(folder), folder, catalogue)
	problems = append(problems, shortPatternProblems(roles, folder, catalogue, refusesShortPatterns)...)
	slices.SortStableFunc(problems, func(a, b role.Problem) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	report := Report{Problems: problems, loadedAPIs: map[string]bool{}}
	for name := range roles.Names() {
		report.Files++
		report.entries += len(roles.Get(name).Entries)
	}
	for _, endpoint := range catalogue.Endpoints {
		report.loadedAPIs[apiOf(endpoint.Path)] = true
	}
	return report, nil
}

// The levels, named as GitHub names them.
const (
	errorLevel   = "error"
	warningLevel = "warning"
	noticeLevel  = "notice"
)

func levelOf(problem role.Problem) string {
	switch problem.Severity {
	case role.Error:
		return errorLevel
	case role.Notice:
		return noticeLevel
	}
	return warningLevel
}

func (r Report) count(level string) int {
	count := 0
	for _, problem := range r.Problems {
		if levelOf(problem) == level {
			count++
		}
	}
	return count
}

func (r Report) matchingEntries() int {
	matching := r.entries
	for _, problem := range r.Problems {
		if problem.IsEndpoint {
			matching--
		}
	}
	return matching
}

// Passed reports whether there is no error, and if strict is set, no warning either.
func (r Report) Passed(strict bool) bool {
	if strict && r.count(warningLevel) > 0 {
		return false
	}
	return r.count(errorLevel) == 0
}
