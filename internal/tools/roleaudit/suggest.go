package roleaudit

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/roles/rolefile"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// Suggest returns the smallest role file that grants a client's logged calls.
func (a *Audit) Suggest(clientID string) (string, error) {
	if len(a.clients) == 0 {
		return "", a.Report().Err()
	}
	caller := a.clients[clientID]
	if caller == nil {
		return "", fmt.Errorf("the log has no call that the client %s needs a role for%s",
			safetext.Quote(clientID), suggest.DidYouMean(clientID, maps.Keys(a.clients)))
	}
	file := rolefile.Role{Name: clientID}
	var warnings []string
	needs := a.mergedNeeds(caller)
	for called, found := range needs {
		switch {
		case found.undefined != "":
			warnings = append(warnings, fmt.Sprintf("# Left out, because the API definition lacks it: %s %s\n", called.method, called.endpoint))
		case grantingMethod(called.method) == "*":
			warnings = append(warnings,
				fmt.Sprintf("# Left out, because only the method \"*\" grants it: %s %s\n", called.method, called.endpoint))
		case !isCovered(called, needs):
			file.Allow(called.endpoint, called.method)
			if found.isGuessed {
				warnings = append(warnings, fmt.Sprintf("# Check which segments are ids, or pass --definitions: %s\n", called.endpoint))
			}
		}
	}
	slices.Sort(warnings)
	comment := fmt.Sprintf("# The endpoints of %s in a request log.\n", counted(caller.calls, "call")) +
		"# A log does not show fields, so add accessibleFields. It does not show parts either, so an endpoint that is used\n" +
		"# only through include, included or a composite may be missing.\n"
	text := file.String()
	if !strings.Contains(text, "\nendpoints:") {
		text += "endpoints: []\n"
	}
	return comment + strings.Join(slices.Compact(warnings), "") + text, nil
}

// isCovered reports whether another operation's * already grants this one.
func isCovered(called operation, needs map[operation]need) bool {
	template := strings.ReplaceAll(called.endpoint, "*", "{}")
	for other := range needs {
		if needs[other].undefined != "" {
			continue
		}
		if other == called || other.method != called.method || strings.Count(other.endpoint, "/") != strings.Count(template, "/") {
			continue
		}
		pattern, _ := pathpattern.Parse(other.endpoint) // its names are escaped
		if pattern.Matches(template, make([]string, strings.Count(template, "{}"))) {
			return true
		}
	}
	return false
}
