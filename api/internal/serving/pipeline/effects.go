package pipeline

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/effects"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/domain"
)

// An effect is a rule in the server's config that says what a write requires of a record and which values the write sets.

// appliedEffects holds the checks that remain after a part's effects have been applied.
type appliedEffects struct {
	part *part
	// unmet is the first requirement that the record did not meet, or the first value that was invalid, or nil.
	unmet *problem.Error
	links []effects.Link
}

// applyEffects applies a part's effects to the record that is about to be stored.
// An unmet requirement is recorded here and reported later by checkEffects, because a refusal by a later access check takes priority.
func (c *Call) applyEffects(p *part, record domain.Entity) error {
	if c.pipeline.Effects == nil {
		return nil
	}
	applied := appliedEffects{part: p}
	for _, effect := range c.pipeline.Effects.For(p.Endpoint, p.Operation.Method, p.IDs) {
		p.Effects = append(p.Effects, effect.Describe())
		applied.unmet = effect.Check(p.record, c.viewerOf)
		isMet := applied.unmet == nil
		if !isMet {
			break
		}
		links, err := effect.Apply(c.tx, record, c.findings.Session.Now())
		if invalid, isInvalid := errors.AsType[*problem.Error](err); isInvalid {
			applied.unmet = invalid
			break
		}
		if err != nil {
			return err
		}
		applied.links = append(applied.links, links...)
	}
	c.appliedEffects = append(c.appliedEffects, applied)
	return nil
}

// checkEffects reports an unmet requirement or an invalid reference.
// It runs after a part and its included resources have passed every access check.
func (c *Call) checkEffects(root *part) error {
	for _, applied := range c.appliedEffects {
		refusal := cmp.Or(applied.unmet, c.checkLinksOfEffects(applied))
		if refusal == nil {
			continue
		}
		root.AccessChecked = true
		applied.part.AccessChecked = true
		if applied.part != root {
			return c.fail(applied.part, refusal).At(applied.part.Place)
		}
		return refusal
	}
	return nil
}

// checkLinksOfEffects checks a reference that an effect sets in the same way as a reference in a request.
// The message omits the target's id, because the caller may not be allowed to see it.
func (c *Call) checkLinksOfEffects(applied appliedEffects) *problem.Error {
	p := applied.part
	for _, link := range applied.links {
		if err := c.pipeline.Catalogue.CheckTarget(c.tables, p.Endpoint.Resource, p.record, link.Target); err != nil {
			refusal := problem.New(http.StatusBadRequest, problem.BadInput,
				"An effect in the server's config sets %s to a record that does not exist, that the caller cannot access, "+
					"or that does not belong with this record.", link.Attribute)
			refusal.Hidden = errors.Is(err, domain.ErrHidden)
			return refusal
		}
	}
	return nil
}

// viewerOf returns the caller's view of a resource type.
func (c *Call) viewerOf(of *resource.Resource) field.Viewer {
	return field.Viewer{Viewable: c.roles.FieldAccess(of.Key).View, Caller: c.findings.Caller}
}
