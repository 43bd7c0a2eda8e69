package explain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// Verdict reports whether every part passed every access check. reason is the reason code of the first failure.
func (c *Call) Verdict() (allowed bool, reason string) {
	root := &c.Found.Root
	allowed = true
	for _, p := range c.Found.All() {
		if p.Stage == "" { // the part was skipped, so it was never checked
			allowed = false
		}
		if p.Failure == nil {
			continue
		}
		reason = cmp.Or(reason, p.Failure.LogReason())
		passed, _ := c.part(p).allowedDespiteFailure()
		// If a selection or a request of a batch fails, the call still returns 200, but the caller does not get what it requested.
		isFailedSelection := p != root && root.Failure == nil
		allowed = allowed && passed && !isFailedSelection
	}
	return allowed, reason
}

// Granting returns the role entries that allowed the call's parts and their included children.
func (c *Call) Granting() []*role.Entry {
	var granting []*role.Entry
	for _, p := range c.Found.All() {
		for _, decision := range append([]auth.Decision{p.Decision}, p.Fields.Includes...) {
			for _, verdict := range decision.Verdicts {
				if verdict.Allowed && !verdict.Unrestricted {
					granting = append(granting, verdict.Entry)
				}
			}
		}
	}
	return granting
}

// addParts explains each inner part.
func (c *Call) addParts(why *trace.Explanation) {
	why.Parts = len(c.Found.Inner)
	for _, findings := range c.Found.Inner {
		explained := trace.Part{Place: findings.Place, Method: findings.Method, URI: findings.URI}
		if findings.Stage == "" {
			explained.Skipped = true
			why.ByPart = append(why.ByPart, explained)
			continue
		}
		explained.Explanation = c.part(findings).explain()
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
		explained.RolledBack = c.Found.Root.Failure != nil && findings.Failure == nil && findings.Operation.Writes()
		why.ByPart = append(why.ByPart, explained)

		if findings.Failure != nil && why.Message == "" { // a selection or a request of a batch failed, so the call itself has no message
			why.Message = findings.Place + ": " + explained.Message
		}
	}
}

func describeParts(root *findings.Part, inner []*findings.Part) string {
	if root.Operation.Kind == resource.Batch {
		return "Each request of the batch is authorized as a separate call, and commits by itself."
	}
	if len(inner) == 1 {
		return "The body has 1 part, which is authorized as a separate call."
	}
	return fmt.Sprintf("The body has %d parts. Each is authorized as a separate call, and either all are committed or none is.", len(inner))
}
