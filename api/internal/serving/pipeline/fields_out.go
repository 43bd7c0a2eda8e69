package pipeline

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/render"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// render is the fieldsOut stage. It writes a part's response through a View, which omits every field that the caller's roles do
// not allow it to view. The view rules themselves are in model/field/view.go.
func (c *Call) render(p *part) error {
	w := &c.response
	*w = render.Writer{Out: w.Out[:0], Catalogue: c.pipeline.Catalogue, Tables: c.tables, Linker: c}
	if p.Operation.Kind == resource.Definition {
		return c.renderDefinition(p)
	}

	if p.Operation.ReadsAsyncResult() {
		return c.renderAsyncResult(p)
	}
	view := c.viewOf(p.Endpoint, p.Fields.Viewable)
	view.NamedOnly = p.query.NamedOnly
	view.Named = p.query.Named
	view.Omit = p.query.Omit
	w.Children = c.includedChildren(p)

	switch {
	case p.Operation.Lists():
		records := resource.Collection{Endpoint: p.Endpoint, Tables: c.tables, Parent: p.location.Parent}
		w.Collection(&view, p.IDs, p.query.Page(records))
	case p.Operation.Kind == resource.Content:
		w.Content(&view, p.IDs, p.record)
	case p.Operation.Status != http.StatusNoContent && p.record != nil:
		w.Element(&view, p.IDs, p.record)
	}

	noteDetailInList(p, &view, w.Children)
	p.Shown = []render.Shown{view.Shown()}
	for _, children := range w.Children {
		p.Shown = append(p.Shown, children.Shown())
	}
	return nil
}

// includedChildren returns a view of each child type in ?include=. The roles have a separate allowlist for each type.
func (c *Call) includedChildren(p *part) []*render.Children {
	var included []*render.Children
	for i, child := range p.query.Includes {
		asked := &p.query.Children[i]
		childView := c.viewOf(child, c.roles.FieldAccess(child.Resource.Key).View)
		childView.NamedOnly = asked.NamedOnly
		childView.Named = asked.Named
		childView.Omit = asked.Omit
		childView.Written = viewableOf(child.Resource, asked.Named.Union(asked.Compared), childView.Viewable) // a suggested role needs them
		children := &render.Children{View: childView, Query: asked}
		if len(child.Parents) == len(p.Endpoint.Parents) && p.Endpoint.Find != nil {
			children.Owner = p.location.Owner // for example, the children of a claim's policy belong to the claim
		}
		included = append(included, children)
	}
	return included
}

func (c *Call) viewOf(endpoint *resource.Endpoint, viewable role.Allowlist) render.View {
	viewer := field.Viewer{Viewable: viewable, Caller: c.findings.Caller, Labels: &c.response}
	return render.View{Viewer: viewer, Endpoint: endpoint, OmitsDetail: c.pipeline.Refused.Has(lenient.DetailInList)}
}
