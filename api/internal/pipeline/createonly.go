package pipeline

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
)

// checkCreateOnly lets a field that is set at creation be sent again unchanged, as clients do that send
// back what they read. One who may not view it is refused either way, or could find it by guessing.
func (p *part) checkCreateOnly(record domain.Entity, editable role.Allowlist) error {
	for i := range p.body.Input {
		sent := &p.body.Input[i]
		if !sent.Field.Is(field.CreateOnly) && sent.Field.Type.Kind() != field.ObjectKind {
			continue
		}
		var current field.Value
		if sent.Field.Get != nil {
			current = sent.Field.Get(record)
		}
		path := p.attributesPath + "." + sent.Field.Name
		isFirstOfSingleton := p.Endpoint.Find != nil && !current.Valid // which no POST creates
		if p.Operation.Kind == resource.Create || isFirstOfSingleton {
			if sent.Field.Is(field.CreateOnly) && current.Valid && field.Compare(current, sent.Value) != 0 {
				return problem.Bad(path, "differs from the one in the path; leave it out")
			}
			continue
		}
		isViewable := p.Fields.Viewable.Has(sent.Field.Index) && !sent.Field.Is(field.WriteOnly)
		mayEdit := func(level role.Level) bool { return editable.HasNested(sent.Field.Index, level) }
		if err := keepCreateOnly(sent, current, isViewable, mayEdit, path); err != nil {
			return err
		}
		if sent.Field.Is(field.CreateOnly) {
			p.Fields.Relied = p.Fields.Relied.With(sent.Field.Index)
		}
	}
	return nil
}

// keepCreateOnly holds a value against the stored one. An object is replaced, but for what the caller could not
// change by sending it: members that are fixed, or of a level that it may not edit.
func keepCreateOnly(sent *field.Attribute, current field.Value, isViewable bool, mayEdit func(role.Level) bool, path string) error {
	if sent.Field.Is(field.CreateOnly) {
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
		isShown := isViewable && !members[i].Field.HasOwnLevel()
		if err := keepCreateOnly(&members[i], current.Items.Get(name), isShown, mayEdit, path+"."+name); err != nil {
			return err
		}
	}
	for _, stored := range current.Items {
		own := object.Member(stored.Field)
		if own == nil || !stored.Value.Valid || members.Get(own.Name).Valid {
			continue
		}
		if own.Is(field.CreateOnly) || own.HasOwnLevel() && !mayEdit(own.Level()) {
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
