package field

import (
	"slices"
	"unicode"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// Viewer applies the view rules for one caller to the values of one resource type. The zero Viewer shows nothing.
// A field that the caller may not view is not an error: the response omits it.
type Viewer struct {
	// Viewable has the fields that the caller's API roles list under view. It comes from Caller.FieldAccess in auth/authorize.go.
	Viewable role.Allowlist
	// Caller's special permissions decide what is masked.
	Caller interface{ Has(permission string) bool }
	// Labels looks up the display name of a reference's target. It may be nil.
	Labels interface{ DisplayName(target *Target) string }

	// Masked collects the fields in which a value was masked. Unmasked collects the special permissions that unmasked a value.
	Masked   bitset.Set
	Unmasked []string
}

// CanView reports whether the caller may view a top-level field, or at least a part of it.
func (v *Viewer) CanView(f *Field) bool { return v.canView(f, f) }

// View returns what the caller may see of a top-level field's value. It does not change the stored value.
func (v *Viewer) View(f *Field, stored Value) Value { return v.view(f, f, stored) }

// canView is the rule for one field. top is the top-level field that holds it, or the field itself.
func (v *Viewer) canView(top, f *Field) bool {
	if f.Is(WriteOnly) {
		return false
	}
	if f == top {
		return v.Viewable.Has(top.Index)
	}
	return !f.HasOwnLevel() || v.Viewable.HasNested(top.Index, f.Level())
}

// view is the one function that applies the view rules, at every depth. It returns the zero Value for a value that is hidden.
func (v *Viewer) view(top, f *Field, value Value) Value {
	if !value.Valid || !v.canView(top, f) {
		return Value{}
	}
	if f.MaskedUnless != "" && !v.noteUnmasking(top, f.MaskedUnless) {
		if f.Type.Kind() != TextKind || value.Wrapped { // a tax ID may be anywhere inside it
			return Value{}
		}
		value.Text = mask(value.Text)
	}
	if value.Target != nil && v.Labels != nil {
		value.Label = v.Labels.DisplayName(value.Target)
	}
	if value.Label != "" && !v.canViewLabel(top, f) {
		value.Label = ""
	}
	if f.Declared != nil {
		value = f.asDeclared(value)
	}
	if len(value.Items) == 0 {
		return value
	}

	items := make(Input, 0, len(value.Items))
	for _, item := range value.Items {
		member := memberOf(f, item.Field)
		if member == nil {
			continue
		}
		visible := v.view(top, member, item.Value)
		isNullInList := !item.Value.Valid && f.Type.Kind().outer() == listKind
		if visible.Valid || isNullInList {
			items = append(items, Attribute{member, visible})
		}
	}
	value.Items = items
	value.Valid = !value.Wrapped || len(items) > 0
	return value
}

// canViewLabel applies the rule of a reference's displayName to a display name that is not stored as a member.
func (v *Viewer) canViewLabel(top, f *Field) bool {
	reference, isReference := f.Type.(AnyReference)
	if !isReference {
		return true
	}
	displayName := reference.Members.Field("displayName")
	return displayName == nil || v.canView(top, displayName)
}

// noteUnmasking reports whether the caller has the permission to see a masked value in full.
func (v *Viewer) noteUnmasking(top *Field, permission string) bool {
	if !v.Caller.Has(permission) {
		v.Masked = v.Masked.With(top.Index)
		return false
	}
	if !slices.Contains(v.Unmasked, permission) {
		v.Unmasked = append(v.Unmasked, permission)
	}
	return true
}

// mask hides all but the last four digits, and the dashes.
func mask(text string) string {
	runes := []rune(text)
	shown := 0
	for i := len(runes) - 1; i >= 0; i-- {
		if unicode.IsDigit(runes[i]) && shown < 4 {
			shown++
		} else if runes[i] != '-' {
			runes[i] = '*'
		}
	}
	return string(runes)
}
