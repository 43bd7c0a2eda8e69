package api

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/api/internal/render"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// checkFields refuses a part for the first of its demands that the roles do not meet.
func checkFields(roles *auth.Caller, route findings.Route, demands findings.Demands) (findings.FieldVerdict, error) {
	verdict := judgeFields(roles, route, demands)
	if len(verdict.Lacks) == 0 {
		return verdict, nil
	}
	verdict.Lacks = verdict.Lacks[:1]
	return verdict, explain.FieldRefusal(verdict.Lacks[0], roles, route.Endpoint.Resource)
}

// judgeFields holds what a part asks for against the allowlists. It is pure.
func judgeFields(roles *auth.Caller, route findings.Route, demands findings.Demands) findings.FieldVerdict {
	of := route.Endpoint.Resource
	if of == nil {
		return findings.FieldVerdict{}
	}
	access := roles.FieldAccess(of.Key)
	var lacks []findings.Lack

	if refused := notEditable(of, demands, access.Edit); !refused.Empty() {
		lacks = append(lacks, findings.Lack{Reason: auth.FieldNotEditable, Fields: refused})
	}
	for _, special := range demands.ToSend {
		if !roles.Has(special.Permission) {
			lacks = append(lacks, findings.Lack{Reason: auth.PermissionMissing, Special: special})
		}
	}

	// The result of a filter or a sort would reveal what the caller may not view.
	if refused := outside(of, demands.Compared, access.View); !refused.Empty() {
		lacks = append(lacks, findings.Lack{Reason: auth.FieldNotViewable, Fields: refused})
	}
	for _, special := range demands.ToCompare {
		if !roles.Has(special.Permission) {
			lacks = append(lacks, findings.Lack{Reason: auth.FieldNotViewable, Special: special})
		}
	}

	var includes []auth.Decision
	for _, child := range demands.Includes {
		decision := authorizeInclude(roles, route, child)
		includes = append(includes, decision)
		if !decision.Allowed {
			lacks = append(lacks, findings.Lack{Reason: decision.Reason, Include: child, Decision: decision})
		}
	}
	asked := demands.Named.Union(demands.Compared)
	relied := asked.Without(outside(of, asked, access.View))
	return findings.FieldVerdict{Viewable: access.View, Relied: relied, Includes: includes, Lacks: lacks}
}

func notEditable(of *resource.Resource, demands findings.Demands, edit role.Allowlist) bitset.Set {
	refused := outside(of, demands.Sent, edit)
	for _, nested := range demands.Nested {
		if !edit.HasNested(nested.Within, nested.Level) {
			refused = refused.With(nested.Within)
		}
	}
	return refused
}

// outside returns those of some fields that an allowlist does not have.
func outside(of *resource.Resource, fields bitset.Set, allowed role.Allowlist) bitset.Set {
	if fields.Empty() {
		return fields
	}
	return of.Where(func(f *field.Field) bool { return fields.Has(f.Index) && !allowed.Has(f.Index) })
}

// authorizeInclude demands GET on the child endpoint. A list needs it for any parent, so that the
// answer does not depend on which records are on the page.
func authorizeInclude(roles *auth.Caller, route findings.Route, child *resource.Endpoint) auth.Decision {
	ids := make([]string, child.IDCount)
	if route.Endpoint.OnBranch {
		copy(ids, route.IDs)
	}
	return auth.Authorize(roles, auth.Request{Method: http.MethodGet, Endpoint: child.Path, IDs: ids})
}

// render writes a part's answer, through a View that has only the viewable fields.
func (c *call) render(p *part) ([]render.Shown, error) {
	w := &c.answer
	*w = render.Writer{Out: w.Out[:0], Catalogue: c.api.catalogue, Tables: c.tables, Linker: c}
	if p.Operation.Kind == resource.Definition {
		definitions, err := c.api.definitions()
		for _, piece := range definitions[p.Endpoint.Path] {
			w.Out = append(w.Out, piece...)
		}
		return nil, err
	}

	view := c.viewOf(p.Endpoint, p.Fields.Viewable)
	view.Bare = p.query.NamedOnly
	view.Named = p.query.Named
	view.Omit = p.query.Omit
	for _, child := range p.query.Includes {
		childView := c.viewOf(child, c.roles.FieldAccess(child.Resource.Key).View)
		childView.Omit = query.DefaultView(!child.NamesRecord)
		w.Children = append(w.Children, &render.Children{View: childView})
	}

	switch {
	case p.Operation.Lists():
		records := resource.Collection{Endpoint: p.Endpoint, Tables: c.tables, Parent: p.at.Parent}
		w.Collection(&view, p.IDs, p.query.Page(records))
	case p.Operation.Kind == resource.Content:
		w.Content(&view, p.IDs, p.record)
	case p.Operation.Status != http.StatusNoContent && p.record != nil:
		w.Element(&view, p.IDs, p.record)
	}

	shown := []render.Shown{view.Shown}
	for _, children := range w.Children {
		shown = append(shown, children.Shown)
	}
	return shown, nil
}

func (c *call) viewOf(endpoint *resource.Endpoint, viewable role.Allowlist) render.View {
	return render.View{Viewable: viewable, Caller: c.found.Caller, Shown: render.Shown{Endpoint: endpoint}}
}
