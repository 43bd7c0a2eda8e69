package render

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// View is how one caller sees the records of one endpoint. The zero View shows nothing.
type View struct {
	field.Viewer
	// NamedOnly shows only the fields in Named, with no checksum or links.
	NamedOnly bool
	Named     bitset.Set
	// Omit has the same meaning as in query.Query.
	Omit field.Flag
	// OmitsDetail leaves the fields with field.DetailOnTenant out of a summary. ShowedDetail is set if a summary had such a value.
	OmitsDetail  bool
	ShowedDetail bool

	Endpoint *resource.Endpoint
	// Written collects the fields that had a value.
	Written bitset.Set
}

// Shown describes the fields that a View has written to the response.
type Shown struct {
	Endpoint *resource.Endpoint
	// Written has the fields that had a value, and Masked those in which some value was masked.
	Written bitset.Set
	Masked  bitset.Set
	// Unmasked has the special permissions that caused a value to be shown unmasked.
	Unmasked []string
}

// Shown returns what the View has written so far.
func (v *View) Shown() Shown {
	return Shown{Endpoint: v.Endpoint, Written: v.Written, Masked: v.Masked, Unmasked: v.Unmasked}
}

// showsIDs reports whether the records in a list may have links, which hold their ids. If a type has no id attribute, its links are
// the only way to its records, so a caller who can view all of its attributes gets them.
func (v *View) showsIDs() bool {
	of := v.Endpoint.Resource
	if of.ID != nil {
		return v.CanView(of.ID)
	}
	isHidden := func(f *field.Field) bool { return !v.Viewable.Has(f.Index) }
	return of.Loaded != nil && len(of.Fields) > 0 && v.Endpoint.SharesPathWithElement && !slices.ContainsFunc(of.Fields, isHidden)
}

func (v *View) isAskedFor(f *field.Field) bool {
	isOmitted := v.NamedOnly || v.Omit != 0 && f.Flags&v.Omit == v.Omit
	return !isOmitted || v.Named.Has(f.Index)
}

// isUnaskedDetail reports whether a tenant would leave a field of a built-in type out of this view.
func (v *View) isUnaskedDetail(f *field.Field) bool {
	return f.Is(field.DetailOnTenant) && v.Omit == field.NotInSummary && !v.Named.Has(f.Index)
}

// read is the only place where a record's value is read for a response.
func (w *Writer) read(view *View, f *field.Field, record domain.Entity) field.Value {
	if !view.CanView(f) || !view.isAskedFor(f) {
		return field.Value{}
	}
	isUnaskedDetail := view.isUnaskedDetail(f)
	if isUnaskedDetail && view.OmitsDetail {
		return field.Value{}
	}
	value := f.Read(w.Tables, record)
	if !value.Valid && f.Summary != nil {
		value = w.summarize(view, f.Summary, record)
	}
	if !value.Valid {
		return value
	}
	if isUnaskedDetail {
		view.ShowedDetail = true
	}
	view.Written = view.Written.With(f.Index)
	w.of = view.Endpoint.Resource
	w.record = record
	return view.View(f, value)
}

// summarize returns the start of what the caller may see of another field.
func (w *Writer) summarize(view *View, summary *field.Summary, record domain.Entity) field.Value {
	whole := view.Endpoint.Resource.Field(summary.Of)
	if whole == nil || whole.Get == nil {
		return field.Value{}
	}
	visible := view.View(whole, whole.Get(record))
	if visible.Valid {
		view.Written = view.Written.With(whole.Index)
	}
	return summary.Shorten(visible)
}

// DisplayName returns what a reference shows of its target, or "" if the caller cannot access the target.
func (w *Writer) DisplayName(target *field.Target) string {
	found := w.Catalogue.FindTarget(w.Tables, w.of, w.record, target)
	if found == nil {
		return ""
	}
	if account, isAccount := found.(*domain.Account); isAccount && w.showsAccountNumbers() {
		return safetext.Clip(account.Number, resource.MaxLabel)
	}
	return w.Catalogue.Resource(target.Type).DisplayName(found)
}

// showsAccountNumbers is true only for a type from a loaded definition. The number is a field of Account, which a role may hide.
func (w *Writer) showsAccountNumbers() bool {
	number := w.Catalogue.AccountNumber
	return w.of.Loaded != nil && number != nil && w.Linker.CanView(number)
}
