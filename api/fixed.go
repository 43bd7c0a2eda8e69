package api

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// checkFixed lets a field that is set at creation be sent again unchanged, as clients do that send
// back what they read. One who may not view it is refused either way, or could find it by guessing.
func (p *part) checkFixed(record domain.Entity) error {
	isNew := p.Operation.Kind == resource.Create || record.Meta().Version == 0 // a singleton's first PATCH creates it
	for i := range p.body.Input {
		sent := &p.body.Input[i]
		if !sent.Field.Is(field.Fixed) && len(sent.Value.Items) == 0 {
			continue
		}
		var current field.Value
		if sent.Field.Get != nil {
			current = sent.Field.Get(record)
		}
		path := p.attributesPath + "." + sent.Field.Name
		if isNew {
			if sent.Field.Is(field.Fixed) && current.Valid && field.Compare(current, sent.Value) != 0 {
				return problem.Bad(path, "differs from the one in the path; leave it out")
			}
			continue
		}
		isViewable := p.Fields.Viewable.Has(sent.Field.Index) && !sent.Field.Is(field.WriteOnly)
		if err := keepFixed(sent, current, isViewable, path); err != nil {
			return err
		}
		if sent.Field.Is(field.Fixed) {
			p.Fields.Relied = p.Fields.Relied.With(sent.Field.Index)
		}
	}
	return nil
}

// keepFixed holds a value against the stored one. Within an object, what is fixed and was not sent stays.
func keepFixed(sent *field.Attribute, current field.Value, isViewable bool, path string) error {
	if sent.Field.Is(field.Fixed) {
		if !isViewable || mayHideSomething(sent) || field.Compare(current, sent.Value) != 0 {
			return problem.Bad(path, "cannot change after creation; leave it out")
		}
		return nil
	}
	object, isObject := sent.Field.Type.(field.Nested)
	if !isObject || !current.Valid || !sent.Value.Valid {
		return nil
	}
	members := sent.Value.Items
	for i := range members {
		name := members[i].Field.Name
		if err := keepFixed(&members[i], current.Items.Get(name), isViewable && !members[i].Field.HasOwnLevel(), path+"."+name); err != nil {
			return err
		}
	}
	for _, stored := range current.Items {
		if own := object.Member(stored.Field); own != nil && own.Is(field.Fixed) && !members.Get(own.Name).Valid {
			members = append(members, field.Attribute{Field: own, Value: stored.Value})
		}
	}
	slices.SortFunc(members, func(a, b field.Attribute) int { return a.Field.Index - b.Field.Index })
	sent.Value.Items = members
	return nil
}

// mayHideSomething reports whether a caller who views a field may still not see all of this value.
func mayHideSomething(sent *field.Attribute) bool {
	for within := range sent.Value.Items.AtAnyDepth() {
		if within.Field.HasOwnLevel() || within.Field.MaskedUnless != "" {
			return true
		}
	}
	return sent.Field.MaskedUnless != ""
}
