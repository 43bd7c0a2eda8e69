package explain

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

type stage struct {
	name    trace.Stage
	details func() []string
}

func (p part) steps() []trace.Step {
	stages := []stage{
		{trace.Authenticate, p.caller},
		{trace.Route, p.route},
		{trace.EndpointAccess, p.endpoint},
		{trace.Session, p.session},
		{trace.ResourceAccess, p.resource},
		{trace.FieldsIn, p.fieldsIn},
		{trace.DomainRules, p.rules},
		{trace.FieldsOut, p.fieldsOut},
	}
	if p.Place != "" { // authentication and the session are shown once, for the whole call
		stages = slices.DeleteFunc(stages, func(s stage) bool { return s.name == trace.Authenticate || s.name == trace.Session })
	}
	var steps []trace.Step
	ended := p.Stage == trace.InjectedFault
	if ended {
		steps = append(steps, trace.Step{Stage: p.Stage, Outcome: trace.Refused, Details: []string{p.Failure.Message}})
	}
	for _, stage := range stages {
		if ended {
			steps = append(steps, trace.Step{Stage: stage.name, Outcome: trace.Skipped})
			continue
		}
		steps = append(steps, p.step(stage.name, stage.details()))
		ended = stage.name == p.Stage
	}
	return steps
}

func (p part) step(stage trace.Stage, details []string) trace.Step {
	step := trace.Step{Stage: stage, Outcome: trace.Passed, Details: details}
	if stage == trace.DomainRules && p.NeedsApproval && !p.BodyOmitted && p.Failure == nil {
		step.NeedsApproval = true
		step.Details = append([]string{p.describeApproval()}, step.Details...)
	}
	if slices.Contains(p.Relaxed, stage) {
		step.Outcome = trace.Relaxed
		step.Details = append(step.Details, "Learn mode let the call through.")
	}
	if p.failedAt(stage) {
		step.Outcome = trace.Refused
		step.Details = append(step.Details, p.Failure.Message)
	}
	return step
}

func (p part) failedAt(stage trace.Stage) bool { return p.Failure != nil && p.Stage == stage }

func list(items []string) string {
	if len(items) == 0 {
		return "none"
	}
	return strings.Join(items, ", ")
}

// partyName returns the name that messages use for the party at an index.
func partyName(caller *auth.Caller, index int) string {
	switch {
	case len(caller.Parties) < 2:
		return "the caller"
	case index == 0:
		return "the service"
	}
	return "the context user"
}

func (p part) caller() []string {
	c := p.call.Caller
	var details []string
	if c.Kind != "" {
		details = append(details, fmt.Sprintf("Caller: %s, because %s.", c.Kind, p.recognisedBy()))
	}
	if p.call.Sub != "" || p.call.ClientID != "" {
		details = append(details, fmt.Sprintf("Token: sub %s, cid %s.", p.call.Sub, p.call.ClientID))
	}
	if len(c.Scopes) > 0 {
		details = append(details, "Scopes: "+list(c.Scopes)+".")
	}
	if len(c.Expanded) > 0 {
		details = append(details, "Token expansion added "+list(c.Expanded)+".")
	}
	for i, party := range c.Parties {
		var names []string
		for _, held := range party.Roles {
			names = append(names, held.Name)
		}
		line := fmt.Sprintf("Roles of %s: %s.", partyName(c, i), list(names))
		if len(party.Missing) > 0 {
			line += " Not found: " + list(party.Missing) + "."
		}
		details = append(details, line)
		if party.Unrestricted {
			details = append(details, "The user is unrestricted, and so passes the endpoint and field checks whatever these roles are. "+
				"Being unrestricted does not grant resource access, system permissions or a payment limit.")
		}
	}
	return details
}

func (p part) recognisedBy() string {
	app, c := p.server.App, p.call.Caller
	claim := app.StrategyClaim(c.Strategy.Name())
	switch c.Kind {
	case auth.StandaloneService:
		return "scp has " + app.ServiceScope()
	case auth.ServiceWithUserContext:
		return fmt.Sprintf("scp has %s and %s, and GW-User-Context names %s with %s",
			app.ServiceScope(), app.UserContextScope(), p.call.User, claim)
	case auth.ServiceAccount:
		return "the client is mapped to the user " + p.call.User
	case auth.InternalUser:
		return fmt.Sprintf("scp has %s, and that claim names %s", claim, p.call.User)
	case auth.BasicUser:
		return "the password belongs to " + p.call.User
	case auth.ExternalUser:
		return fmt.Sprintf("scp has %s; that claim holds the IDs, and the groups claim holds the roles", claim)
	case auth.AnonymousUser:
		return "the application itself issued the token, when the caller opened an account"
	case auth.NoStrategy:
		return "scp names no resource access strategy"
	default:
		return "there is no Authorization header"
	}
}

func (p part) route() []string {
	if p.Endpoint == nil {
		return nil
	}
	return []string{"Matched " + p.Endpoint.Path + "."}
}

func (p part) endpoint() []string {
	if p.Endpoint.Open {
		return []string{"The API definitions are open to every caller."}
	}
	var details []string
	for i, verdict := range p.Decision.Verdicts {
		switch who, entry := partyName(p.call.Caller, i), verdict.Entry; {
		case verdict.Unrestricted:
			details = append(details, fmt.Sprintf("Granted to %s: %s is an unrestricted user, and needs no role entry.", who, p.call.User))
		case verdict.ByAlias && isRefusedForShortPattern(p.Part):
			details = append(details, fmt.Sprintf("Refused to %s: %s has only the short path, %s.", who, entry.Place(), entry.Endpoint))
		case verdict.Allowed:
			details = append(details, fmt.Sprintf("Granted to %s by %s: %s %v.", who, entry.Place(), entry.Endpoint, entry.Methods))
		case entry != nil:
			details = append(details, fmt.Sprintf("Refused to %s. Closest match: %s has %s with %v only.",
				who, entry.Place(), entry.Endpoint, entry.Methods))
		default:
			details = append(details, fmt.Sprintf("Refused to %s: no role entry matches the path.%s", who, p.nearestEntry(p.call.Caller.Parties[i])))
		}
	}
	return details
}

func (p part) session() []string {
	if p.call.Session == nil {
		return nil
	}
	user := p.call.Session.User()
	kind, limit := "an internal user", "none, so every payment needs approval"
	if p.call.Session.IsProxy() {
		kind = fmt.Sprintf("the %s proxy user", p.call.Session.Proxy())
	}
	if user.PaymentLimit != nil {
		limit = user.PaymentLimit.StringFixed(2) + " " + domain.Currency + " for each claim"
	}
	var permissions []string
	for _, permission := range user.Permissions {
		permissions = append(permissions, string(permission))
	}
	return []string{
		fmt.Sprintf("Session user: %s, %s.", user.Username, kind),
		fmt.Sprintf("System permissions: %s. Payment limit: %s.", list(permissions), limit),
	}
}

func (p part) resource() []string {
	if p.Operation.ReadsAsyncResult() {
		return []string{"Only the caller who made an asynchronous call can read its result."}
	}
	if p.Endpoint.Resource == nil {
		return nil
	}
	var keys []string
	for _, key := range p.call.Scope.Keys {
		keys = append(keys, describeKey(key))
	}
	records := "no record"
	if p.call.Scope.All {
		records = "every record"
	} else if len(keys) > 0 {
		records = "the records with " + strings.Join(keys, " or ")
	}
	if p.call.Scope.Internal && !p.call.Scope.All && p.Endpoint.Resource.Kind.Audience.HasAllInternal() {
		records += "; and, because the user is internal, every " + p.Endpoint.Resource.Name
	}
	if p.call.IsVendor() && p.Endpoint.Loaded {
		records += ", read-only, except that a vendor can PATCH its own service request, call an action on it, and create a child of it"
	} else if p.call.Scope.ReadOnly {
		records += ", read-only"
	}
	details := []string{fmt.Sprintf("Strategy %s gives access to %s.", p.call.Caller.Strategy.Name(), records)}
	switch {
	case errors.Is(p.Lookup.Err, domain.ErrSensitive):
		return append(details, "The document exists, but it is sensitive, so external users cannot access it.")
	case errors.Is(p.Lookup.Err, domain.ErrAudience) && p.Operation.Kind == resource.Create:
		return append(details, "This kind of caller cannot create any "+p.Endpoint.Resource.Name+", regardless of its IDs.")
	case errors.Is(p.Lookup.Err, domain.ErrAudience):
		return append(details, "This kind of caller cannot access any "+p.Endpoint.Resource.Name+", regardless of its IDs.")
	case errors.Is(p.Lookup.Err, domain.ErrHidden):
		return append(details, "The record exists, but the caller cannot access it. The response is the same as for a missing record.")
	case errors.Is(p.Lookup.Err, resource.ErrOtherParent):
		return append(details, "The record belongs to a different parent from the parent in the path.")
	case errors.Is(p.Lookup.Err, resource.ErrInsured):
		return append(details, "This is the claim's insured, which can only be read or referenced.")
	case p.Lookup.Err != nil:
		return append(details, "No record has this id.")
	case p.Lookup.Via != domain.Key{}:
		details = append(details, "The caller can access this record through "+describeKey(p.Lookup.Via)+".")
	}
	if !p.call.Scope.Internal && p.call.Caller.User != "" && p.addressesChildOfClaim() {
		details = append(details,
			"A tenant's access files may still hide the record: they hide many of a claim's children from external users.")
	}
	return details
}

func (p part) addressesChildOfClaim() bool {
	isBelowClaim := func(child *resource.Endpoint) bool {
		return p.server.Catalogue.IsBelow(child.Resource, domain.ClaimTable)
	}
	return isBelowClaim(p.Endpoint) || slices.ContainsFunc(p.Needs.Includes, isBelowClaim)
}

func describeKey(key domain.Key) string { return string(key.Index) + " " + key.Value }

func (p part) rules() []string {
	details := p.auditFields()
	for _, effect := range p.Effects {
		details = append(details, "The "+effect+".")
	}
	if p.Place == "" && len(p.call.Inner) > 0 {
		details = append(details, describeParts(p.Part, p.call.Inner))
	}
	return details
}

func (p part) describeApproval() string {
	const outcome = ", so the payment needs approval. It is stored as unapproved, with an approval activity."
	user := p.call.Session.User()
	if user.PaymentLimit == nil {
		return "The session user " + user.Username + " has no payment limit" + outcome
	}
	limit := user.PaymentLimit.StringFixed(2) + " " + domain.Currency
	return "The amount, together with the claim's approved payments, exceeds the limit of " + limit + " for " + user.Username + outcome
}

func (p part) auditFields() []string {
	switch {
	case p.failedAt(trace.DomainRules):
		return nil
	case p.BodyOmitted:
		return []string{"The rest depends on the body."}
	case !p.Operation.Writes():
		return nil
	case p.Operation.IsActionWithoutRule() && len(p.Effects) == 0:
		return []string{"No business rule ran, so no attribute changed. updateUser is set to " + p.call.SessionUser + "."}
	case p.Operation.Kind == resource.Create:
		return []string{"createUser and updateUser are set to " + p.call.SessionUser + "."}
	case p.Operation.Status == http.StatusNoContent:
		return []string{"The record is deleted."}
	}
	return []string{"updateUser is set to " + p.call.SessionUser + "."}
}
