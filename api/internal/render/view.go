package render

import (
	"slices"
	"unicode"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// View is how one caller sees the records of one endpoint. The zero View shows nothing.
type View struct {
	Viewable role.Allowlist
	// Caller's special permissions decide what is masked.
	Caller *auth.Caller
	// Bare shows the fields in Named alone, and no checksum or links.
	Bare  bool
	Named bitset.Set
	// Omit is as in a query.Query.
	Omit field.Flag

	Shown
}

// Shown is what a View has let out.
type Shown struct {
	Endpoint *resource.Endpoint
	// Written has the fields that had a value, and Masked those in which some value was masked.
	Written bitset.Set
	Masked  bitset.Set
	// Unmasked has the special permissions by which a value was shown whole.
	Unmasked []string
}

// showsIDs reports whether the records in a list may have links, which hold their ids.
func (v *View) showsIDs() bool {
	id := v.Endpoint.Resource.ID
	return id != nil && v.Viewable.Has(id.Index)
}

func (v *View) isAskedFor(f *field.Field) bool {
	isOmitted := v.Bare || v.Omit != 0 && f.Flags&v.Omit == v.Omit
	return !isOmitted || v.Named.Has(f.Index)
}

// read is the one place where a value leaves a record for an answer.
func (w *Writer) read(view *View, f *field.Field, record domain.Entity) field.Value {
	if !view.Viewable.Has(f.Index) || !view.isAskedFor(f) {
		return field.Value{}
	}
	value := f.Read(w.Tables, record)
	if value.Valid {
		view.Written = view.Written.With(f.Index)
		w.screen(view, f.Index, f, &value)
	}
	return value
}

// screen makes a copy of a stored value fit for the caller. within is the top-level field that holds it.
func (w *Writer) screen(view *View, within int, f *field.Field, value *field.Value) {
	if f.MaskedUnless != "" {
		view.maskUnlessPermitted(within, f.MaskedUnless, value)
	}
	if value.Target != nil {
		value.Label = w.Catalogue.DisplayName(w.Tables, value.Target)
	}
	if len(value.Items) == 0 {
		return
	}
	container, holdsItems := f.Type.(field.Container)
	if !holdsItems {
		return
	}
	items := make(field.Input, 0, len(value.Items))
	for _, item := range value.Items {
		member := container.Member(item.Field)
		if member == nil || !item.Value.Valid || member.Is(field.WriteOnly) {
			continue
		}
		if member.HasOwnLevel() && !view.Viewable.HasNested(within, member.Level()) {
			continue
		}
		items = append(items, field.Attribute{Field: member, Value: item.Value})
		w.screen(view, within, member, &items[len(items)-1].Value)
	}
	value.Items = items
}

func (v *View) maskUnlessPermitted(within int, permission string, value *field.Value) {
	if !v.Caller.Has(permission) {
		value.Text = mask(value.Text)
		v.Masked = v.Masked.With(within)
	} else if !slices.Contains(v.Unmasked, permission) {
		v.Unmasked = append(v.Unmasked, permission)
	}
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
