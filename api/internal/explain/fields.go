package explain

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// FieldRefusal words what the roles lack for a part on a resource, for the caller.
func FieldRefusal(lack findings.MissingGrant, caller *auth.Caller, of *resource.Resource) *problem.Error {
	const mend = "%s needs the special permission %s. Add it to a role's permissions."
	special := lack.Special
	switch {
	case lack.Include != nil:
		return EndpointRefusal(lack.Decision, caller, http.MethodGet, lack.Include)
	case lack.Reason == auth.PermissionMissing:
		return problem.Refused(lack.Reason, mend, "This "+special.Field, special.Permission)
	case special.Permission != "":
		return problem.Refused(lack.Reason, mend, "A filter or sort on the masked field "+special.Field, special.Permission)
	}

	of = cmp.Or(lack.Of, of)
	cause := "Not editable"
	if lack.Reason == auth.FieldNotViewable {
		cause = "Not viewable, so not for a filter, sort or search"
	}
	names := of.NamesOf(lack.Fields)
	refusal := problem.Refused(lack.Reason, "%s: %s. Leave them out, or add them to accessibleFields.%s.%s in a role.",
		cause, strings.Join(names, ", "), of.Name, listKey(lack))
	for _, name := range names {
		properties := map[string]string{"type": of.Name, "field": name}
		refusal.Details = append(refusal.Details, problem.Detail{Message: cause + ": " + name, Properties: properties})
	}
	return refusal
}

// listKey returns the list of a role file in which the fields are lacking.
func listKey(lack findings.MissingGrant) string {
	if lack.Reason == auth.FieldNotViewable {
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
		for _, lack := range p.Fields.Missing {
			if what := p.partyLacks(party, lack); what != "" {
				details = append(details, fmt.Sprintf("No role of %s %s.", partyName(p.call.Caller, i), what))
			}
		}
	}
	return details
}

// partyLacks words one party's share of a lack, or returns "".
func (p part) partyLacks(party auth.Party, lack findings.MissingGrant) string {
	if permission := lack.Special.Permission; permission != "" && !party.Has(permission) {
		return "has the special permission " + permission
	}
	of := cmp.Or(lack.Of, p.Endpoint.Resource)
	access := party.FieldAccess(of.Key)
	names := of.NamesWhere(func(f *field.Field) bool {
		if lack.Reason == auth.FieldNotViewable {
			return lack.Fields.Has(f.Index) && !access.View.Has(f.Index)
		}
		return lack.Fields.Has(f.Index) && !p.mayEdit(access.Edit, f.Index)
	})
	if len(names) == 0 {
		return ""
	}
	return "may " + listKey(lack) + " " + list(names)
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

// hiddenFields returns the fields that this answer could hold, and that the caller may not view.
func (p part) hiddenFields() []string {
	return p.Endpoint.Resource.NamesWhere(func(f *field.Field) bool {
		inThisAnswer := f.Is(field.WriteOnly) == (p.Operation.Kind == resource.Content)
		return inThisAnswer && !p.Fields.Viewable.Has(f.Index)
	})
}

// levelHints says why a security level granted nothing, where a field was hidden or refused.
func (p part) levelHints() []string {
	if slices.ContainsFunc(p.call.Caller.Parties, func(party auth.Party) bool { return party.Unrestricted }) {
		return nil
	}
	missesFields := len(p.Fields.Missing) > 0 || p.showsRecords() && len(p.hiddenFields()) > 0
	if !missesFields || !p.Endpoint.Resource.IsUnmarked() {
		return nil
	}
	return []string{"*public, *internal and *sensitive grant nothing of " + p.Endpoint.Resource.Name + ": " + suggest.NoLevels + "."}
}
