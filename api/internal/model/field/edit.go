package field

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// Editor applies the edit rules to a PATCH: it must not change or erase a value that its caller could not set directly.
//
// An object that is sent replaces the stored one, except for the protected members that it leaves out, which are kept.
// A protected value cannot be kept if its object is set to null, is a map entry that was left out, or is in a list.
type Editor struct {
	Viewer   Viewer
	Editable role.Allowlist
}

// Edit is the result for one top-level field.
type Edit struct {
	// Value is the value to store.
	Value Value
	// DroppedLevels has the security level of each stored value that cannot be kept. The caller must be allowed to edit those levels.
	DroppedLevels []role.Level
	// CreateOnlyPath, if not empty, is the path of a create-only value that would change. The request must then be refused.
	CreateOnlyPath string
}

// HasEditRules is false for a field whose sent value always replaces the stored one, so that Edit can be skipped.
func (f *Field) HasEditRules() bool {
	_, isContainer := f.Type.(Container)
	return isContainer || f.Is(CreateOnly|LenientInFiles) // in a data file, a LenientInFiles value may have members
}

// Edit computes the result of sending a value for a field that has a stored value. It modifies neither value.
func (e *Editor) Edit(f *Field, stored, sent Value, path string) Edit {
	run := editRun{Editor: e, top: f}
	run.result.Value = run.edit(f, stored, sent, position{path: path, isViewable: true, canKeep: true})
	return run.result
}

type editRun struct {
	*Editor
	top    *Field
	result Edit
}

// position is where a value is inside a top-level field.
type position struct {
	path string
	// isViewable is false if the caller cannot view some object that holds the value.
	isViewable bool
	// canKeep is false inside a list. List items have no identity, so nothing can be carried over to a new item.
	canKeep bool
}

func (p position) at(step string) position {
	p.path += step
	return p
}

// edit is the one function that applies the edit rules, at every depth. It returns the value to store.
func (r *editRun) edit(f *Field, stored, sent Value, at position) Value {
	at.isViewable = at.isViewable && r.Viewer.canView(r.top, f)
	edited := sent
	switch {
	case !stored.Valid:
	case !isSameContainer(f, stored, sent):
		r.dropContents(f, stored, at)
	case f.Type.Kind().outer() == listKind:
		edited.Items = r.editItems(f, stored.Items, sent.Items, at)
	default:
		edited.Items = r.editMembers(f, stored.Items, sent.Items, at)
	}
	if !f.Is(CreateOnly) || !stored.Valid && !at.canKeep {
		return edited
	}
	// Clients send back what they have read, so an unchanged value is allowed.
	// A caller who cannot view it is always refused. Otherwise the caller could find the value by guessing.
	if !at.isViewable || !r.canViewAll(f, sent) || !Equal(f, stored, edited) {
		r.refuse(at)
	}
	return stored
}

// isSameContainer reports whether a sent value updates the stored object, list or map, rather than replacing it with something else.
func isSameContainer(f *Field, stored, sent Value) bool {
	_, isContainer := f.Type.(Container)
	isVerbatim := stored.Wrapped && stored.Items[0].Field.Is(verbatim)
	if !isContainer || !sent.Valid || isVerbatim || stored.Wrapped != sent.Wrapped {
		return false
	}
	return f.Type.Kind() != ReferenceKind || sent.Target == nil && isSameTarget(f, stored, sent)
}

func (r *editRun) editItems(list *Field, stored, sent Input, at position) Input {
	if !holdsLevelOrCreateOnly(list, stored) { // the usual case, even for long lists
		return sent
	}
	at.canKeep = false
	edited := slices.Clone(sent)
	for i, old := range stored {
		itemAt := at.at("[" + strconv.Itoa(i) + "]")
		if i < len(sent) {
			edited[i].Value = r.edit(sent[i].Field, old.Value, sent[i].Value, itemAt)
		} else {
			r.drop(fieldOf(list, old), old.Value, itemAt)
		}
	}
	return edited
}

func holdsLevelOrCreateOnly(container *Field, stored Input) bool {
	return slices.ContainsFunc(stored, func(item Attribute) bool {
		f := fieldOf(container, item)
		return f.HasOwnLevel() || f.Is(CreateOnly) || holdsLevelOrCreateOnly(f, item.Value.Items)
	})
}

// editMembers applies the edit rules to the members of an object, reference, map or union.
func (r *editRun) editMembers(object *Field, stored, sent Input, at position) Input {
	omitted := make(map[string]Attribute, len(stored))
	for _, old := range stored {
		if old.Value.Valid && !old.Field.Is(Computed) {
			omitted[old.Field.Name] = old
		}
	}
	edited := make(Input, 0, len(sent))
	for _, member := range sent {
		memberAt := at.at(stepTo(member.Field))
		old, wasStored := omitted[member.Field.Name]
		delete(omitted, member.Field.Name)
		if wasStored && old.Field.Type.Kind() != member.Field.Type.Kind() {
			r.drop(fieldOf(object, old), old.Value, memberAt)
			old.Value = Value{}
		}
		edited = append(edited, Attribute{member.Field, r.edit(member.Field, old.Value, member.Value, memberAt)})
	}
	for _, old := range stored {
		if _, isOmitted := omitted[old.Field.Name]; !isOmitted {
			continue
		}
		switch {
		case !at.canKeep || object.Type.Kind().outer() == mapKind:
			r.drop(fieldOf(object, old), old.Value, at.at(r.stepToStored(object, old, at)))
		case r.isProtected(object, old):
			edited = append(edited, old)
		}
	}
	slices.SortStableFunc(edited, byName)
	return edited
}

// isProtected reports whether a stored member is, or holds, a value that the caller could not set directly.
func (r *editRun) isProtected(object *Field, stored Attribute) bool {
	member := memberOf(object, stored.Field)
	switch {
	case !stored.Value.Valid || stored.Field.Is(Computed):
		return false
	case member == nil: // it was stored through another schema of the same type
		return true
	case member.Is(ReadOnly | CreateOnly | KeptIfOmitted):
		return true
	case member.HasOwnLevel() && !r.Editable.HasNested(r.top.Index, member.Level()):
		return true
	}
	return slices.ContainsFunc(stored.Value.Items, func(item Attribute) bool { return r.isProtected(member, item) })
}

// drop records which protected values are lost when a stored value is removed. A read-only member may be removed with its object.
func (r *editRun) drop(f *Field, stored Value, at position) {
	if !stored.Valid {
		return
	}
	if f.Is(CreateOnly) {
		r.refuse(at)
	}
	if f.HasOwnLevel() && !slices.Contains(r.result.DroppedLevels, f.Level()) {
		r.result.DroppedLevels = append(r.result.DroppedLevels, f.Level())
	}
	at.isViewable = at.isViewable && r.Viewer.canView(r.top, f)
	r.dropContents(f, stored, at)
}

func (r *editRun) dropContents(f *Field, stored Value, at position) {
	for _, item := range stored.Items {
		r.drop(fieldOf(f, item), item.Value, at.at(r.stepToStored(f, item, at)))
	}
}

func (r *editRun) refuse(at position) {
	r.result.CreateOnlyPath = cmp.Or(r.result.CreateOnlyPath, at.path)
}

// stepToStored is like stepTo, for a value that is not in the request. A map's keys are data, so a hidden key is shown as *.
func (r *editRun) stepToStored(container *Field, stored Attribute, at position) string {
	if stored.Field.Name != "" && (!at.isViewable || !r.Viewer.canView(r.top, fieldOf(container, stored))) && stored.Field.Is(mapKey) {
		return ".*"
	}
	return stepTo(stored.Field)
}

func stepTo(member *Field) string {
	if member.Name == "" {
		return ""
	}
	return "." + safetext.Clip(member.Name, 100)
}

// fieldOf returns the field whose protections apply to a stored item.
func fieldOf(container *Field, stored Attribute) *Field {
	return cmp.Or(memberOf(container, stored.Field), stored.Field)
}

// canViewAll reports whether the caller would see every part of a sent value, unmasked.
func (r *editRun) canViewAll(f *Field, sent Value) bool {
	if !r.Viewer.canView(r.top, f) || f.MaskedUnless != "" && !r.Viewer.Caller.Has(f.MaskedUnless) {
		return false
	}
	return !slices.ContainsFunc(sent.Items, func(item Attribute) bool { return !r.canViewAll(item.Field, item.Value) })
}
