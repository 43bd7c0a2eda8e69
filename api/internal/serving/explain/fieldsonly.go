package explain

import "github.com/cloudapi/cloudapi/internal/trace"

// ExplainFields is like Explain, for a call in which only the fields were checked.
func (c *Call) ExplainFields() trace.Explanation {
	p := c.part(&c.Found.Root)
	why := trace.Explanation{Hints: p.levelHints(), Grant: c.MissingGrants().String()}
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
		details := p.fieldsOut()
		if !p.Needs.Named.Empty() {
			details = []string{"Fields in the fields parameter that the roles hide: " + list(c.OmittedFields()) + "."}
		}
		why.Steps = append(why.Steps, trace.Step{Stage: trace.FieldsOut, Outcome: trace.Passed, Details: details})
	}
	return why
}

// OmittedFields returns the fields that the fields parameter names, but that the roles hide.
func (c *Call) OmittedFields() []string {
	root := &c.Found.Root
	of := root.Endpoint.Resource
	return of.NamesOf(of.NotGranted(root.Needs.Named, root.Fields.Viewable))
}
