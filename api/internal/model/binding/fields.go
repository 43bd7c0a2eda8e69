package binding

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
)

// fieldsOf returns the fields of a variant's response, and the fields that only its requests have.
func (b *builder) fieldsOf(v *variant, anchors []resource.Anchor) []*field.Field {
	builtIn := builtInFields(v.base)
	var fields []*field.Field
	for _, property := range b.propertiesOf(v) {
		f := b.types.field(property.Property)
		if b.hasNoSecurityLevels(v.first.api) {
			f.Flags |= field.Restricted
		}
		if property.isWriteOnly {
			f.Flags |= field.WriteOnly
		}
		switch anchor := slices.IndexFunc(anchors, func(a resource.Anchor) bool { return a.Field == f.Name }); {
		case v.use == forNothing:
			f.Get = nothing
		case v.use == forDownload:
			readFromFile(f, v.base)
			if own := v.schema.Property(f.Name); f.Name == "contents" && own != nil && !own.WriteOnly {
				f.Flags &^= field.WriteOnly // an upload's schema may call the file write-only, although the download returns it
			}
		case builtIn[f.Name] != nil && b.overlay(f, builtIn[f.Name], property.Shape):
		case anchor >= 0:
			b.makeAnchor(f, anchors[anchor])
		case f.Is(field.ReadOnly):
			b.showParent(f)
			f.Summary = summaryOf(property.Property, v.schema)
		}
		fields = append(fields, f)
	}
	return fields
}

// summaryOf returns nil unless a property is a text such as bodySummary, and its schema has a text body.
func summaryOf(p definition.Property, schema *definition.Shape) *field.Summary {
	const defaultLength = 255
	name, isSummary := strings.CutSuffix(p.Name, "Summary")
	whole := schema.Property(name)
	if !isSummary || whole == nil || whole.Shape.Kind != definition.Text || p.Shape.Kind != definition.Text {
		return nil
	}
	_, most := p.CountLimits("minLength", "maxLength")
	return &field.Summary{Of: name, Length: min(most, defaultLength)}
}

type property struct {
	definition.Property
	isWriteOnly bool
}

// propertiesOf returns the variant's properties, each with the protections that any other schema of the type in its API gives it.
func (b *builder) propertiesOf(v *variant) []property {
	properties := v.properties()
	var responses, requests []*definition.Shape
	for _, sibling := range b.siblings[v.siblingKey()] {
		responses = append(responses, sibling.schema)
		requests = slices.Concat(requests, sibling.creates, sibling.updates)
	}
	b.budget -= (len(responses) - 1 + len(requests)) * len(properties) / 16
	for i := 0; i < len(properties) && b.budget >= 0; i++ {
		own := &properties[i].Property
		for _, response := range responses {
			if shown := response.Property(own.Name); shown != nil && response != v.schema {
				*own = b.withProtectionsOf(*own, *shown, false)
			}
		}
		for _, request := range requests {
			if sent := request.Property(own.Name); sent != nil {
				*own = b.withProtectionsOf(*own, *sent, true)
			}
		}
		isReadOnlyIn := func(request *definition.Shape) bool {
			sent := request.Property(own.Name)
			return sent != nil && sent.ReadOnly
		}
		own.CreateOnly = own.CreateOnly || slices.ContainsFunc(v.updates, isReadOnlyIn)
	}
	return properties
}

// properties returns the properties of the variant's response and requests. If the create requests have their own schemas,
// those schemas decide which properties are required.
func (v *variant) properties() []property {
	var all []property
	seen := map[string]bool{}
	for _, schema := range slices.Concat([]*definition.Shape{v.schema}, v.creates, v.updates) {
		for _, given := range usable(schema) {
			if seen[given.Name] {
				continue
			}
			seen[given.Name] = true
			if len(v.creates) > 0 || schema != v.schema {
				given.Required = false
				given.IsRequiredElsewhere = slices.ContainsFunc(v.creates, requiresElsewhere(given.Name))
				given.RequiredToCreate = len(v.creates) > 0 && !slices.ContainsFunc(v.creates, doesNotNeed(given.Name))
			}
			all = append(all, property{given, schema != v.schema})
		}
	}
	return all
}

func requiresElsewhere(name string) func(*definition.Shape) bool {
	return func(request *definition.Shape) bool {
		sent := request.Property(name)
		return sent != nil && sent.IsRequiredElsewhere
	}
}

func doesNotNeed(name string) func(*definition.Shape) bool {
	return func(request *definition.Shape) bool {
		sent := request.Property(name)
		return sent == nil || !sent.Required && !sent.RequiredToCreate
	}
}

// usable returns a schema's properties, except those whose name a role or a query would treat as a wildcard.
func usable(schema *definition.Shape) []definition.Property {
	if schema == nil {
		return nil
	}
	isWildcard := func(p definition.Property) bool { return p.Name == "" || strings.HasPrefix(p.Name, "*") }
	if !slices.ContainsFunc(schema.Properties, isWildcard) {
		return schema.Properties
	}
	return slices.DeleteFunc(slices.Clone(schema.Properties), isWildcard)
}

func nothing(domain.Entity) field.Value { return field.Value{} }

func builtInFields(base *resource.Resource) map[string]*field.Field {
	all := field.AuditFields()
	if base != nil {
		all = slices.Concat(all, base.Declared.Fields, base.Declared.Guarded)
	}
	byName := map[string]*field.Field{}
	for _, f := range all {
		byName[f.Name] = f
	}
	return byName
}

// overlay replaces a loaded field with the built-in field, if both have the same kind. The definition's attributes apply, and
// so do the flags that the built-in rules depend on.
func (b *builder) overlay(f, builtIn *field.Field, shape *definition.Shape) bool {
	if builtIn.Type == nil { // a rule reads it, whatever type the definition gives it
		f.Flags |= builtIn.Flags
		return true
	}
	kind := f.Type.Kind()
	isReadByARule := builtIn.Get == nil && builtIn.Set != nil
	if kind != builtIn.Type.Kind() && !isReadByARule {
		return false
	}
	loaded := *f
	*f = *builtIn
	f.Flags = loaded.Flags | builtIn.Flags&(field.ReadOnly|field.CreateOnly|field.WriteOnly|field.Indexed)
	f.MaskedUnless = cmp.Or(builtIn.MaskedUnless, loaded.MaskedUnless)
	if !builtIn.IsPlain() {
		f.Flags &^= field.LenientInFiles
	}
	if builtIn.Is(field.ReadOnly) {
		f.Flags = f.Flags&^field.Required | field.ServerSets
	}
	if isReadByARule {
		f.Flags |= builtIn.Flags & field.Required
	}
	if builtIn.Is(field.Required) {
		f.Flags = f.Flags&^field.Clearable | field.NotNull
	}
	isCode := (kind == field.TextKind || kind == field.TypekeyKind) && builtIn.MaskedUnless == ""
	if !isReadByARule && (isCode || builtIn.IsPlain()) { // the tenant has its own codes, and its own members of an object
		f.Type = withTargetOf(builtIn.Type, loaded.Type)
	} else {
		b.types.protectBuiltIn(f, loaded.Type, shape)
	}
	return true
}

// withTargetOf copies the target type of a built-in reference, so that the reference is checked even if the definition names no target.
func withTargetOf(builtIn, loaded field.Type) field.Type {
	link, isLink := builtIn.(field.Link)
	reference, isReference := loaded.(field.AnyReference)
	if !isLink || !isReference || link.To == "" {
		return loaded
	}
	reference.To = link.To
	return reference
}

// makeAnchor ties a reference to the root that decides who can access the record.
func (b *builder) makeAnchor(f *field.Field, anchor resource.Anchor) {
	f.Type = withTargetOf(field.Link{To: anchor.Table}, f.Type)
	f.Flags |= field.CreateOnly
	b.showParent(f)
}

// showParent makes a reference show the record's parent by default, if the field is named after the parent's type. An example
// is the hangar field of a kite.
func (b *builder) showParent(f *field.Field) {
	reference, isReference := f.Type.(field.AnyReference)
	if !isReference || !isNamedFor(f, reference.To) {
		return
	}
	catalogue := b.catalogue
	f.Default = func(record domain.Entity) field.Value {
		parent := record.Meta().Parent()
		if to := catalogue.Resource(reference.To); to == nil || to.Kind.Table != parent.Table {
			return field.Value{}
		}
		return field.LinkTo(reference.To, parent)
	}
}

func isNamedFor(f *field.Field, typeName string) bool {
	return strings.HasSuffix(strings.ToLower(typeName), strings.ToLower(f.Name))
}

// labelOf returns the field that a reference shows for its target. Anyone who can view the reference sees it, so it must be public.
func labelOf(r *resource.Resource) *field.Field {
	label := r.Field("displayName")
	if label == nil || label.Get == nil || label.Level() != role.Public ||
		label.Is(field.WriteOnly) || label.Type.Kind() != field.TextKind {
		return nil
	}
	return label
}
