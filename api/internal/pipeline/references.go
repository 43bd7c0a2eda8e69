package pipeline

import (
	"errors"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// refIDs has the record that each refid of a call names.
type refIDs map[string]field.Target

// resolveLinks finds, for each reference in a part's body, which record it means. It runs before the write.
func (c *Call) resolveLinks(p *part, known refIDs) error {
	var changed []field.SentLink
	kept := c.viewableReferences(p)
	for _, link := range p.body.Links {
		if err := known.resolve(link); err != nil {
			return err
		}
		if err := c.pipeline.Catalogue.Aim(link.Target); err != nil {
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
		return problem.Bad(link.Path+".refid", "is %s, which no included entry has", safetext.Quote(link.RefID))
	}
	if link.Type != "" && link.Type != entry.Type {
		return problem.Bad(link.Path+".refid", "names an entry of the type %s, and must name one of the type %s",
			entry.Type, safetext.Plain(safetext.Clip(link.Type, 100)))
	}
	*link.Target = entry
	return nil
}

// viewableReferences returns what the caller can read that the record refers to. Such a reference may be
// sent back even if the caller cannot access its target. Any other would tell the caller that it had guessed right.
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

// checkLinks checks the target of each new reference. It runs after the write, when every target is stored.
// A hidden target, a missing one and one on another root get the same response.
func (c *Call) checkLinks(p *part) error {
	for _, link := range p.body.Links {
		err := c.pipeline.Catalogue.CheckTarget(c.tables, p.Endpoint.Resource, p.record, link.Target)
		if err == nil {
			continue
		}
		bad := problem.Bad(link.Path, "names no %s that the caller reaches and that belongs with this record", link.Type)
		bad.Hidden = errors.Is(err, domain.ErrHidden)
		return bad
	}
	return nil
}
