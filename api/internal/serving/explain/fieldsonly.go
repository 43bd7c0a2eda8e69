package explain

import "github.com/cloudapi/cloudapi/internal/trace"

// ExplainFields is like Explain, for a call in which only the fields were checked.
func (c *Call) ExplainFields() trace.Explanation {
	p := c.part(&c.Found.Root)
	why := trace.Explanation{Hints: p.levelHints(), Grant: c.grant()}
	fieldsIn := trace.Step{Stage: trace.FieldsIn, Outcome: trace.Passed, Details: p.fieldsIn()}
	if len(p.Fields.Missing) > 0 {
		refusal := FieldRefusal(p.Fields.Missing[0], p.call.Caller, p.Endpoint.Resource)
		why.Status = refusal.Status
		why.Reason = refusal.Reason
		why.Message = refusal.Message
		fieldsIn.Outcome = trace.Refused
		fieldsIn.Details = append(fieldsIn.Details, refusal.Message)
		why.Steps = []trace.Step{fieldsIn}
		return why
	}
	why.Allowed = true
	why.Steps = []trace.Step{fieldsIn}
	if p.showsRecords() {
		why.HiddenFields = p.hiddenFields()
		why.Steps = append(why.Steps, trace.Step{Stage: trace.FieldsOut, Outcome: trace.Passed, Details: p.fieldsOut()})
	}
	return why
}
