package pipeline

import (
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// checkConstraints checks the query and the body against the limits in the API definition.
// A violation is the leniency "constraint", so it is refused only if the server is configured to refuse that leniency.
func (c *Call) checkConstraints(p *part) error {
	if p.Operation.Constraints == nil {
		return nil
	}
	violations := p.Operation.Constraints.CheckQuery(p.query.Values(), c.nowForLimits(p))
	violations = append(violations, p.body.Violations...)
	if len(violations) == 0 {
		return nil
	}
	refusal := problem.BadBody(violations)
	p.Violations = trace.Keep(refusal.Message)
	if err := c.checkLeniencies(p, []lenient.Name{lenient.Constraint}); err == nil {
		return nil
	}
	refusal.Reason = lenient.Reason
	refusal.Message += ". " + lenient.Constraint.Refusal()
	return refusal
}

// nowForLimits reads the clock only for a part that can have a date to check. The offline tools have no session, and so no clock.
func (c *Call) nowForLimits(p *part) time.Time {
	hasInput := p.rawQuery != "" || p.Operation.TakesBody()
	if p.Operation.Constraints == nil || !hasInput || c.findings.Session == nil {
		return time.Time{}
	}
	return c.findings.Session.Now()
}

// storedSubtype returns the discriminator value of the record that a PATCH changes.
// It returns "" if the caller cannot view the discriminator, because an error about the subtype would reveal the value.
func (c *Call) storedSubtype(p *part) string {
	if p.Operation.Kind != resource.Update || p.Operation.Constraints == nil {
		return ""
	}
	discriminator := p.Endpoint.Resource.Field(p.Operation.Constraints.Discriminator())
	if discriminator == nil {
		return ""
	}
	viewer := c.editorFor(p).Viewer
	return viewer.View(discriminator, storedValue(discriminator, p.record)).Text
}
