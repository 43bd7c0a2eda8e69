package explain

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

func (f *Facts) steps() []trace.Step {
	var steps []trace.Step
	ended := f.Stage == trace.InjectedFault
	if ended {
		steps = append(steps, trace.Step{Stage: f.Stage, Outcome: trace.Refused, Details: []string{f.Failure.Message}})
	}
	for _, stage := range []struct {
		name    trace.Stage
		details func() []string
	}{
		{trace.Authenticate, f.caller}, {trace.Route, f.route}, {trace.EndpointAccess, f.endpoint}, {trace.Session, f.session},
		{trace.ResourceAccess, f.resource}, {trace.FieldsIn, f.fieldsIn}, {trace.DomainRules, f.rules}, {trace.FieldsOut, f.fieldsOut},
	} {
		step := trace.Step{Stage: stage.name, Outcome: trace.Skipped}
		if !ended {
			step.Outcome, step.Details = trace.Passed, stage.details()
			if slices.Contains(f.Relaxed, stage.name) {
				step.Outcome, step.Details = trace.Relaxed, append(step.Details, "Learn mode let the call through.")
			}
			if ended = f.failedAt(stage.name); ended {
				step.Outcome, step.Details = trace.Refused, append(step.Details, f.Failure.Message)
			}
		}
		steps = append(steps, step)
	}
	return steps
}

func (f *Facts) failedAt(stage trace.Stage) bool { return f.Failure != nil && f.Stage == stage }

func list(items []string) string {
	if len(items) == 0 {
		return "none"
	}
	return strings.Join(items, ", ")
}

// partyName says whose roles the party at an index holds.
func partyName(caller *auth.Caller, index int) string {
	switch {
	case len(caller.Parties) < 2:
		return "the caller"
	case index == 0:
		return "the service"
	}
	return "the context user"
}

func (f *Facts) caller() []string {
	c := f.Caller
	var details []string
	if c.Kind != "" {
		details = append(details, fmt.Sprintf("Caller: %s, because %s.", c.Kind, f.recognisedBy()))
	}
	if f.Sub != "" || f.ClientID != "" {
		details = append(details, fmt.Sprintf("Token: sub %s, cid %s.", f.Sub, f.ClientID))
	}
	if len(c.Scopes) > 0 {
		details = append(details, "Scopes: "+list(c.Scopes)+".")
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
	}
	return details
}

func (f *Facts) recognisedBy() string {
	app, c := f.Server.App, f.Caller
	claim := app.StrategyClaim(c.Strategy.Name())
	switch c.Kind {
	case auth.StandaloneService:
		return "scp has " + app.ServiceScope()
	case auth.ServiceWithUserContext:
		return fmt.Sprintf("scp has %s and %s, and GW-User-Context names %s with %s", app.ServiceScope(), app.UserContextScope(), f.User, claim)
	case auth.ServiceAccount:
		return "the client is mapped to the user " + f.User
	case auth.InternalUser:
		return fmt.Sprintf("scp has %s, and that claim names %s", claim, f.User)
	case auth.BasicUser:
		return "the password is that of " + f.User
	case auth.ExternalUser:
		return fmt.Sprintf("scp has %s; that claim holds the IDs, and groups the roles", claim)
	case auth.NoStrategy:
		return "scp names no resource access strategy"
	default:
		return "there is no Authorization header"
	}
}

func (f *Facts) route() []string {
	if f.Endpoint == nil {
		return nil
	}
	return []string{"Matched " + f.Endpoint.Path + "."}
}

func (f *Facts) endpoint() []string {
	if f.Endpoint.Resource == nil {
		return []string{"The API definitions are open to every caller."}
	}
	var details []string
	for i, verdict := range f.Decision.Verdicts {
		switch who, entry := partyName(f.Caller, i), verdict.Entry; {
		case verdict.Allowed:
			details = append(details, fmt.Sprintf("Granted to %s by %s: %s %v.", who, entry.Place(), entry.Endpoint, entry.Methods))
		case entry != nil:
			details = append(details, fmt.Sprintf("Refused to %s. Nearest miss: %s has %s with %v only.", who, entry.Place(), entry.Endpoint, entry.Methods))
		default:
			details = append(details, fmt.Sprintf("Refused to %s: no entry matches the path.%s", who, f.nearestEntry(f.Caller.Parties[i])))
		}
	}
	return details
}

func (f *Facts) session() []string {
	if f.Session == nil {
		return nil
	}
	user := f.Session.User()
	kind, limit := "an internal user", "none, so every payment needs approval"
	if f.Session.IsProxy() {
		kind = fmt.Sprintf("the %s proxy user", f.Session.Proxy())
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

func (f *Facts) resource() []string {
	if f.Endpoint.Resource == nil {
		return nil
	}
	var keys []string
	for _, key := range f.Scope.Keys {
		keys = append(keys, describeKey(key))
	}
	reach := "no record"
	if f.Scope.All {
		reach = "every record"
	} else if len(keys) > 0 {
		reach = "the records with " + strings.Join(keys, " or ")
	}
	if f.Scope.ReadOnly {
		reach += ", to read only"
	}
	details := []string{fmt.Sprintf("Strategy %s reaches %s.", f.Caller.Strategy.Name(), reach)}
	switch {
	case errors.Is(f.Unreached, domain.ErrSensitive):
		return append(details, "The document exists, and is sensitive: no external user reaches it.")
	case errors.Is(f.Unreached, domain.ErrHidden):
		return append(details, "The record exists, and is not among those. The caller is told the same as for a missing one.")
	case errors.Is(f.Unreached, ErrOtherClaim):
		return append(details, "The record belongs to another claim than the one in the path.")
	case f.Unreached != nil:
		return append(details, "No record has this id.")
	case f.Via != domain.Key{}:
		return append(details, "This record is reached through "+describeKey(f.Via)+".")
	}
	return details
}

func describeKey(key domain.Key) string { return string(key.Index) + " " + key.Value }

func (f *Facts) fieldsIn() []string {
	if f.BodyOmitted {
		editable := f.Caller.Fields(f.Endpoint.Resource.Name).Edit & f.Endpoint.Resource.Where(func(x *field.Field) bool { return !x.Is(field.ReadOnly) })
		return []string{"No body was given. The caller may edit: " + list(f.Endpoint.Resource.NamesOf(editable)) + "."}
	}
	var details []string
	if f.Sent != 0 {
		details = append(details, "Sent: "+list(f.Endpoint.Resource.NamesOf(f.Sent))+".")
	}
	for i, party := range f.Caller.Parties {
		who := partyName(f.Caller, i)
		if f.NotEditable|f.NotViewable != 0 {
			of := f.Endpoint.Resource
			if lacking := f.NotEditable &^ party.Fields(of.Name).Edit; lacking != 0 {
				details = append(details, fmt.Sprintf("No role of %s may edit %s.", who, list(of.NamesOf(lacking))))
			}
			if lacking := f.NotViewable &^ party.Fields(of.Name).View; lacking != 0 {
				details = append(details, fmt.Sprintf("No role of %s may view %s.", who, list(of.NamesOf(lacking))))
			}
		}
		for _, permission := range f.Special {
			if !party.Has(permission) {
				details = append(details, fmt.Sprintf("No role of %s has the special permission %s.", who, permission))
			}
		}
	}
	return details
}

func (f *Facts) rules() []string {
	switch {
	case !f.Operation.Writes() || f.failedAt(trace.DomainRules):
		return nil
	case f.BodyOmitted:
		return []string{"The rest depends on the body."}
	case f.Operation.Kind == resource.Create:
		return []string{"createUser and updateUser are stamped " + f.SessionUser + "."}
	case f.Status == http.StatusNoContent:
		return []string{"The record is erased."}
	}
	return []string{"updateUser is stamped " + f.SessionUser + "."}
}

func (f *Facts) fieldsOut() []string {
	if f.Endpoint.Resource == nil || f.Status == http.StatusNoContent || f.Failure != nil {
		return nil
	}
	of := f.Endpoint.Resource
	details := []string{fmt.Sprintf("Fields of %s that the roles hide: %s.", of.Name, list(f.hiddenFields()))}
	if masked := f.Masked & f.Viewable; masked != 0 {
		details = append(details, "Masked: "+list(of.NamesOf(masked))+".")
	}
	return details
}

// hiddenFields returns the fields that this answer could hold, and that the caller may not view.
func (f *Facts) hiddenFields() []string {
	of := f.Endpoint.Resource
	return of.NamesOf(^f.Viewable & of.Where(func(x *field.Field) bool {
		return x.Is(field.WriteOnly) == (f.Operation.Kind == resource.Content)
	}))
}
