package unverified

import (
	"fmt"
	"slices"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// describeCall writes the tenant's answer into the explanation, after the steps about the caller.
func (d *diagnosis) describeCall(result tenant.Result) {
	setOutcome(&d.why, result.Outcome)
	d.why.Steps = append(d.why.Steps, d.stepsOf(result, d.describeResourceAccess())...)
	d.why.HiddenFields = result.Fields.HiddenFields
	d.warnOfOmittedFields("The response", result)

	d.why.Parts = len(result.Parts)
	for _, checked := range result.Parts {
		part := trace.Part{Place: checked.Part.Place, Method: checked.Part.Method, URI: checked.Part.URI}
		part.Unverified = true
		setOutcome(&part.Explanation, checked.Outcome)
		part.Steps = d.stepsOf(checked.Result, "Resource access was not checked.")
		part.HiddenFields = checked.Fields.HiddenFields
		if checked.Part.NotInComposite {
			part.Lenient = []string{string(lenient.CompositePart)}
			d.why.Lenient = part.Lenient
			d.warn("%s relies on the leniency %s. %s", part.Place, lenient.CompositePart, lenient.CompositePart.Rule().Advice)
		}
		d.why.ByPart = append(d.why.ByPart, part)
		d.warnOfOmittedFields("The response of "+part.Place, checked.Result)
	}
	d.why.Grant = d.grant.String()
}

func setOutcome(why *trace.Explanation, outcome tenant.Outcome) {
	why.Allowed = outcome.Answer == tenant.Allowed
	why.CannotTell = outcome.Answer == tenant.CannotTell
	why.Status = outcome.Status
	why.Reason = outcome.Reason
	why.Message = outcome.Message
}

func (d *diagnosis) warnOfOmittedFields(response string, result tenant.Result) {
	if result.Answer == tenant.Allowed && len(result.Fields.Omitted) > 0 {
		d.warn("%s will be missing these fields, because the roles hide them: %s.", response, list(result.Fields.Omitted))
	}
}

// stepsOf returns the steps of a call or a part, and adds their hints and missing entries to the diagnosis.
func (d *diagnosis) stepsOf(result tenant.Result, aboutResourceAccess string) []trace.Step {
	own := result.Access.Own
	if own.Method == "" || own.Endpoint.Kind == tenant.WithoutAPI || own.Endpoint.Route.Short {
		return nil // the path could not be used
	}
	steps := []trace.Step{d.routeStep(own)}
	if own.Endpoint.Kind == tenant.NoSuchPath {
		return steps
	}
	steps = append(steps, d.accessStep(trace.EndpointAccess, own))
	if own.Answer != tenant.Allowed {
		return steps
	}
	steps = append(steps, newStep(trace.ResourceAccess, trace.NotChecked, aboutResourceAccess))
	for _, include := range result.Access.Includes {
		steps = append(steps, d.accessStep(trace.FieldsIn, include))
	}
	if result.Access.Answer == tenant.Refused && len(result.Fields.Steps) == 0 {
		return steps
	}
	return append(steps, d.fieldSteps(result)...)
}

func newStep(stage trace.Stage, outcome trace.Outcome, details ...string) trace.Step {
	return trace.Step{Stage: stage, Outcome: outcome, Details: details}
}

func (d *diagnosis) routeStep(decision tenant.Decision) trace.Step {
	switch decision.Endpoint.Kind {
	case tenant.KnownRoute:
		return newStep(trace.Route, trace.Passed, "Matched "+decision.Endpoint.Route.Template+".")
	case tenant.NoSuchPath:
		return newStep(trace.Route, trace.Refused, decision.Message)
	}
	details := []string{"This server does not have the path, so it is matched against the role patterns as written."}
	if nearest := d.tenant.NearestPath(decision.Endpoint); nearest != "" {
		details = append(details, "The closest built-in path is "+nearest+". Pass --definitions to check that the tenant has yours.")
	}
	return newStep(trace.Route, trace.NotChecked, details...)
}

// accessStep says what each party's roles decide.
func (d *diagnosis) accessStep(stage trace.Stage, decision tenant.Decision) trace.Step {
	if decision.Answer == tenant.CannotTell {
		return newStep(stage, trace.NotChecked, decision.Message)
	}
	var details []string
	if decision.Endpoint.Route.Open {
		details = append(details, "The API definitions are open to every caller.")
	}
	for i, verdict := range decision.Verdicts {
		details = append(details, describeVerdict(tenant.PartyName(d.caller, i), verdict))
	}
	if decision.Answer == tenant.Allowed {
		return newStep(stage, trace.Passed, details...)
	}
	if !decision.IsUndefined {
		d.hintAtPatterns(decision)
		d.hintAtGuessedIDs(decision.Endpoint)
		d.grant.Allow(decision.Endpoint.Pattern, decision.Method)
	}
	return newStep(stage, trace.Refused, append(details, decision.Message)...)
}

func (d *diagnosis) hintAtGuessedIDs(endpoint tenant.Endpoint) {
	if endpoint.Kind == tenant.KnownRoute {
		return
	}
	for i, segment := range endpoint.Path.Segments {
		if endpoint.Path.IsLikelyID(i) && !endpoint.Path.IsCertain(i) {
			d.hint("%s looks like an id, so the suggested entry has * for it. If it is a name, write the name instead.", safetext.Quote(segment))
		}
	}
}

func describeVerdict(who string, verdict tenant.Verdict) string {
	switch {
	case verdict.Unrestricted:
		return fmt.Sprintf("Granted to %s, who is an unrestricted user and needs no role entry.", who)
	case verdict.Allows():
		entry := verdict.Granting[0]
		return fmt.Sprintf("Granted to %s by %s: %s %v.", who, entry.Place(), entry.Endpoint, entry.Methods)
	case verdict.Nearest != nil:
		entry := verdict.Nearest
		return fmt.Sprintf("Refused to %s: %s has %s with %v only.", who, entry.Place(), entry.Endpoint, entry.Methods)
	}
	return fmt.Sprintf("Refused to %s: no role entry matches the path.", who)
}

// fieldSteps returns the steps from fieldsIn to fieldsOut.
func (d *diagnosis) fieldSteps(result tenant.Result) []trace.Step {
	for _, hint := range result.Fields.AllHints() {
		d.hint("%s", hint)
	}
	for _, fields := range result.Fields.Missing.Types {
		d.grant.Grant(fields)
	}
	d.grant.Permissions = append(d.grant.Permissions, result.Fields.Missing.Permissions...)

	steps := slices.Clone(result.Fields.Steps)
	if len(steps) == 0 {
		steps = append(steps, newStep(trace.FieldsIn, trace.NotChecked, "Fields were not checked. "+result.Fields.Message))
	}
	if result.Answer != tenant.Allowed {
		return steps[:1]
	}
	rules := newStep(trace.DomainRules, trace.NotChecked,
		"Business rules, system permissions and authority limits were not checked. They depend on the tenant's records and users.")
	return slices.Insert(steps, 1, rules)
}
