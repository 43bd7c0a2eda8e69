package pipeline

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// checkInput is the fieldsIn stage. It reads the query and the body (input.go). Then it checks that the roles allow every field
// that the part sends, filters on or sorts on, and every child resource that the part includes.
func (c *Call) checkInput(p *part) error {
	var err error
	p.Needs, err = c.readInput(p)
	if err != nil {
		return err
	}
	p.Fields = AuthorizeFields(c.roles, p.Route, p.Needs)
	if len(p.Fields.Missing) > 0 {
		p.Fields.Missing = p.Fields.Missing[:1] // only the first missing grant is reported
		return explain.FieldRefusal(p.Fields.Missing[0], c.roles, p.Endpoint.Resource)
	}
	if err := c.checkSpecialistUnchanged(p); err != nil {
		return err
	}
	if err := c.checkLeniencies(p, c.lenienciesOfInput(p)); err != nil {
		return err
	}
	return c.checkConstraints(p)
}

// AuthorizeFields compares what a part needs with what the caller's API roles allow. It has no side effects.
//
// Needs (findings/findings.go) lists the fields that the part sends (Sent), filters or sorts on (Compared), and requests by
// name (Named). ToSend and ToCompare are the special permissions that some of those fields require.
func AuthorizeFields(caller *auth.Caller, route router.Route, needs findings.Needs) findings.FieldVerdict {
	resourceType := route.Endpoint.Resource
	if resourceType == nil {
		return findings.FieldVerdict{}
	}
	access := caller.FieldAccess(resourceType.Key)
	var missing []findings.MissingGrant

	// Every field in the body must be editable.
	if refused := notEditable(resourceType, needs, access.Edit); !refused.Empty() {
		missing = append(missing, findings.MissingGrant{Reason: auth.FieldNotEditable, Fields: refused})
	}
	for _, special := range needs.ToSend {
		if !caller.Has(special.Permission) {
			missing = append(missing, findings.MissingGrant{Reason: auth.PermissionMissing, Special: special})
		}
	}

	// Every field in a filter or a sort must be viewable. Otherwise the results would reveal the field's value.
	if refused := resourceType.NotGranted(needs.Compared, access.View); !refused.Empty() {
		missing = append(missing, findings.MissingGrant{Reason: auth.FieldNotViewable, Fields: refused})
	}
	if other := needs.Revealed; other != nil && !other.IsViewable(caller.FieldAccess(other.Of.Key).View) {
		refused := bitset.Set{}.With(other.Field.Index)
		missing = append(missing, findings.MissingGrant{Reason: auth.FieldNotViewable, Fields: refused, Of: other.Of})
	}
	for _, special := range needs.ToCompare {
		if !caller.Has(special.Permission) {
			missing = append(missing, findings.MissingGrant{Reason: auth.FieldNotViewable, Special: special})
		}
	}

	// Every child resource in ?include= requires its own endpoint access.
	var includes []auth.Decision
	for _, child := range needs.Includes {
		decision := authorizeInclude(caller, route, child)
		includes = append(includes, decision)
		if !decision.Allowed {
			missing = append(missing, findings.MissingGrant{Reason: decision.Reason, Include: child, Decision: decision})
		}
	}

	for _, child := range needs.ComparedInChildren {
		if refused := child.Of.NotGranted(child.Fields, caller.FieldAccess(child.Of.Key).View); !refused.Empty() {
			missing = append(missing, findings.MissingGrant{Reason: auth.FieldNotViewable, Fields: refused, Of: child.Of})
		}
	}

	// Requesting a field that is not viewable is not an error. The response omits the field.
	askedAndViewable := viewableOf(resourceType, needs.Named.Union(needs.Compared), access.View)
	return findings.FieldVerdict{Viewable: access.View, Requested: askedAndViewable, Includes: includes, Missing: missing}
}

func viewableOf(of *resource.Resource, fields bitset.Set, viewable role.Allowlist) bitset.Set {
	return fields.Without(of.NotGranted(fields, viewable))
}

// notEditable returns the sent fields that the allowlist does not cover. A field is also refused if it contains a nested value
// whose security level is not editable.
func notEditable(of *resource.Resource, needs findings.Needs, edit role.Allowlist) bitset.Set {
	refused := of.NotGranted(needs.Sent, edit)
	for _, nested := range needs.Nested {
		if !edit.HasNested(nested.Within, nested.Level) {
			refused = refused.With(nested.Within)
		}
	}
	return refused
}

// authorizeInclude requires GET on the child endpoint.
func authorizeInclude(roles *auth.Caller, route router.Route, child *resource.Endpoint) auth.Decision {
	return auth.Authorize(roles, auth.Request{Method: http.MethodGet, Endpoint: child.Path, IDs: IncludedIDs(route, child)})
}

// IncludedIDs returns the ids for which the roles must grant an included child. An empty id stands for every id: a list needs
// the child of every parent, so that the decision does not depend on which records are on the page.
func IncludedIDs(route router.Route, child *resource.Endpoint) []string {
	ids := make([]string, child.IDCount)
	if route.Endpoint.SharesPathWithElement {
		copy(ids, route.IDs)
	}
	return ids
}
