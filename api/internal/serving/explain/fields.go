package explain

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// FieldRefusal returns the error response for a field, special permission or included resource that the roles do not grant.
func FieldRefusal(missing findings.MissingGrant, caller *auth.Caller, of *resource.Resource) *problem.Error {
	const format = "%s needs the special permission %s. Add it to a role's permissions."
	special := missing.Special
	switch {
	case missing.Include != nil:
		return EndpointRefusal(missing.Decision, caller, http.MethodGet, missing.Include)
	case missing.Reason == auth.PermissionMissing:
		return problem.Refused(missing.Reason, format, "This "+special.Field, special.Permission)
	case special.Permission != "":
		return problem.Refused(missing.Reason, format, "A filter or sort on the masked field "+special.Field, special.Permission)
	}

	of = cmp.Or(missing.Of, of)
	cause := "Not editable"
	if missing.Reason == auth.FieldNotViewable {
		cause = "Not viewable, so not allowed in a filter, sort or search"
	}
	names := of.NamesOf(missing.Fields)
	refusal := problem.Refused(missing.Reason,
		"%s: %s. Remove these fields from the request, or add them to accessibleFields.%s.%s in a role.",
		cause, strings.Join(names, ", "), of.Name, listKey(missing))
	for _, name := range names {
		properties := map[string]string{"type": of.Name, "field": name}
		refusal.Details = append(refusal.Details, problem.Detail{Message: cause + ": " + name, Properties: properties})
	}
	return refusal
}

// listKey returns the key of the role file's list ("view" or "edit") that is missing the fields.
func listKey(missing findings.MissingGrant) string {
	if missing.Reason == auth.FieldNotViewable {
		return "view"
	}
	return "edit"
}

func (p part) fieldsIn() []string {
	of := p.Endpoint.Resource
	if of == nil {
		return nil
	}
	var details []string
	if p.BodyOmitted && p.Operation.SetsFields() {
		edit := p.call.Caller.FieldAccess(of.Key).Edit
		editable := of.NamesWhere(func(f *field.Field) bool { return edit.Has(f.Index) && !f.Is(field.ReadOnly) })
		details = append(details, "No body was given. The caller may edit: "+list(editable)+".")
	} else if !p.Needs.Sent.Empty() {
		details = append(details, "Sent: "+list(of.NamesOf(p.Needs.Sent))+".")
	}
	if p.Violations != "" && p.Failure == nil {
		details = append(details, "A tenant would likely refuse this: "+p.Violations+".")
	}
	for i, party := range p.call.Caller.Parties {
		for _, missing := range p.Fields.Missing {
			if what := p.partyLacks(party, missing); what != "" {
				details = append(details, fmt.Sprintf("No role of %s %s.", partyName(p.call.Caller, i), what))
			}
		}
	}
	return details
}

// partyLacks describes what one party (the service or the user) lacks of a missing grant, or returns "".
func (p part) partyLacks(party auth.Party, missing findings.MissingGrant) string {
	if permission := missing.Special.Permission; permission != "" && !party.Has(permission) {
		return "has the special permission " + permission
	}
	of := cmp.Or(missing.Of, p.Endpoint.Resource)
	access := party.FieldAccess(of.Key)
	names := of.NamesWhere(func(f *field.Field) bool {
		if missing.Reason == auth.FieldNotViewable {
			return missing.Fields.Has(f.Index) && !access.View.Has(f.Index)
		}
		return missing.Fields.Has(f.Index) && !p.mayEdit(access.Edit, f.Index)
	})
	if len(names) == 0 {
		return ""
	}
	return "may " + listKey(missing) + " " + list(names)
}

func (p part) mayEdit(edit role.Allowlist, index int) bool {
	for _, nested := range p.Needs.Nested {
		if nested.Within == index && !edit.HasNested(index, nested.Level) {
			return false
		}
	}
	return edit.Has(index)
}

func (p part) fieldsOut() []string {
	if !p.showsRecords() {
		return nil
	}
	of := p.Endpoint.Resource
	details := []string{fmt.Sprintf("Fields of %s that the roles hide: %s.", of.Name, list(p.hiddenFields()))}
	if len(p.Shown) > 0 && !p.Shown[0].Masked.Empty() {
		details = append(details, "Masked: "+list(of.NamesOf(p.Shown[0].Masked))+".")
	}
	return details
}

// hiddenFields returns the fields that this response could contain but that the caller cannot view.
func (p part) hiddenFields() []string {
	return p.Endpoint.Resource.NamesWhere(func(f *field.Field) bool {
		inThisResponse := f.Is(field.WriteOnly) == (p.Operation.Kind == resource.Content)
		return inThisResponse && !p.Fields.Viewable.Has(f.Index)
	})
}

// levelHints explains why a security level granted nothing, if a field was hidden or refused.
func (p part) levelHints() []string {
	if slices.ContainsFunc(p.call.Caller.Parties, func(party auth.Party) bool { return party.Unrestricted }) {
		return nil
	}
	missesFields := len(p.Fields.Missing) > 0 || p.showsRecords() && len(p.hiddenFields()) > 0
	if !missesFields || !p.Endpoint.Resource.HasNoSecurityLevels() {
		return nil
	}
	return []string{"*public, *internal and *sensitive grant no fields of " + p.Endpoint.Resource.Name + ": " + suggest.NoLevels + "."}
}
