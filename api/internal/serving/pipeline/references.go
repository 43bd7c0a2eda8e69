package pipeline

import (
	"errors"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// refIDs maps each refid in a call to the record that it names.
type refIDs map[string]field.Target

// resolveLinks determines which record each reference in a part's body points to. It runs before the write, and leaves only the
// new references in p.body.Links, for checkLinks to check.
func (c *Call) resolveLinks(p *part, known refIDs) error {
	var changed []field.SentLink
	kept := c.viewableReferences(p)
	for _, link := range p.body.Links {
		if err := known.resolve(link); err != nil {
			return err
		}
		if err := c.pipeline.Catalogue.ResolveTarget(link.Target); err != nil {
			return problem.Bad(link.Path, "%v", err)
		}
		if !kept[link.Ref] {
			changed = append(changed, link)
		}
	}
	p.body.Links = changed
	return nil
}

func (known refIDs) resolve(link field.SentLink) error {
	if link.RefID == "" {
		return nil
	}
	entry, exists := known[link.RefID]
	if !exists {
		return problem.Bad(link.Path+".refid", "is %s, but no included entry has that refid", safetext.Quote(link.RefID))
	}
	if link.Type != "" && link.Type != entry.Type {
		return problem.Bad(link.Path+".refid", "names an entry of the type %s, but must name an entry of the type %s",
			entry.Type, safetext.Plain(safetext.Clip(link.Type, 100)))
	}
	*link.Target = entry
	return nil
}

// viewableReferences returns the record's existing references that the caller can view. The caller may send these back
// unchanged, even if it cannot access their targets. References that the caller cannot view are not exempt, because accepting
// one would tell the caller that it had guessed the hidden value.
func (c *Call) viewableReferences(p *part) map[domain.Ref]bool {
	if p.record == nil || len(p.body.Links) == 0 || !p.Operation.SetsFields() {
		return nil
	}
	references := map[domain.Ref]bool{}
	viewer := c.editorFor(p).Viewer
	for _, sent := range p.body.Input {
		visible := field.Input{{Field: sent.Field, Value: viewer.View(sent.Field, storedValue(sent.Field, p.record))}}
		for _, target := range visible.References() {
			references[target] = true
		}
	}
	return references
}

// checkLinks checks the target of each new reference. It runs after the write, when every target has been stored.
// The response is the same whether the target is inaccessible, is missing, or belongs to another root record, such as another claim.
func (c *Call) checkLinks(p *part) error {
	for _, link := range p.body.Links {
		err := c.pipeline.Catalogue.CheckTarget(c.tables, p.Endpoint.Resource, p.record, link.Target)
		if err == nil {
			continue
		}
		bad := problem.Bad(link.Path, "does not name any %s that the caller can access and that belongs with this record", link.Type)
		bad.Hidden = errors.Is(err, domain.ErrHidden)
		return bad
	}
	return nil
}
