package explain

import (
	"fmt"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/found"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// addParts explains each inner part, and lets the parts decide the verdict on the whole.
func (c *Call) addParts(why *trace.Explanation) {
	why.Parts = len(c.Found.Inner)
	for _, findings := range c.Found.Inner {
		explained := trace.Part{Place: findings.Place, Method: findings.Method, URI: findings.URI}
		if findings.Stage == "" {
			explained.Skipped = true
			why.Allowed = false // its checks were never made
			why.ByPart = append(why.ByPart, explained)
			continue
		}
		explained.Explanation = c.part(findings).explain()
		why.Allowed = why.Allowed && explained.Allowed
		for _, hint := range explained.Hints {
			if !slices.Contains(why.Hints, hint) {
				why.Hints = append(why.Hints, hint)
			}
		}
		for _, name := range explained.Lenient {
			if !slices.Contains(why.Lenient, name) {
				why.Lenient = append(why.Lenient, name)
			}
		}
		explained.Hints = nil
		why.ByPart = append(why.ByPart, explained)

		// A failed selection leaves the call its 200, and the caller without what it asked for.
		if findings.Failure != nil && c.Found.Root.Failure == nil {
			why.Allowed = false
			if why.Reason == "" {
				why.Reason = explained.Reason
				why.Message = findings.Place + ": " + explained.Message
			}
		}
	}
}

func describeParts(inner []*found.Part) string {
	if len(inner) == 1 {
		return "The body has 1 part, which is authorized as a call of its own."
	}
	return fmt.Sprintf("The body has %d parts. Each is authorized as a call of its own, and all commit or none.", len(inner))
}
