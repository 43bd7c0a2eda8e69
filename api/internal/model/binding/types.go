package binding

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/constraint"
	"github.com/cloudapi/cloudapi/domain"
)

// variant is a type as one schema describes it. Each variant becomes a resource. Variants with the same name share a table, and
// therefore share their records.
type variant struct {
	variantKey
	first *route
	// creates and updates are the request bodies that create or change the records, if their schemas differ from the response's.
	creates  []*definition.Shape
	updates  []*definition.Shape
	uploads  bool
	resource *resource.Resource
}

type variantKey struct {
	name   string
	schema *definition.Shape // nil if no operation returns the type
	table  string
	base   *resource.Resource
	use    use
}

// siblingKey is the same for variants that show the same values in one API, such as a list's variant and an element's variant.
type siblingKey struct {
	api         *definition.API
	name, table string
}

func (v *variant) siblingKey() siblingKey { return siblingKey{v.first.api, v.name, v.table} }

// use says what a variant's fields read.
type use uint8

const (
	forRecords  use = iota
	forResponse     // an action's response, which has its record's type but another schema
	forDownload     // its owner's file
	forNothing      // a response that only a business rule could fill in
)

func builtInVariant(builtIn *resource.Resource) *variant {
	return &variant{variantKey: variantKey{name: builtIn.Name, table: builtIn.Kind.Table, base: builtIn}, resource: builtIn}
}

// noteTypes finds the built-in resource for each type name: the resource with the same name, or else the resource at the same path.
func (b *builder) noteTypes(routes []*route) {
	for _, builtIn := range b.catalogue.Resources {
		if builtIn.Kind.Table != "" {
			b.bases[builtIn.Name] = builtIn
		}
	}
	for _, r := range routes {
		main := r.main()
		if base := r.baseByPath(); base != nil && base.Kind.Table != "" && b.bases[main.Type] == nil {
			b.bases[main.Type] = base
		}
		if main.Method == http.MethodGet && (main.Lists || strings.HasSuffix(r.pattern, "/*")) {
			b.hasReadPath[main.Type] = true
		}
	}
}

func (r *route) baseByPath() *resource.Resource {
	if r.builtIn == nil || r.builtIn.Has(resource.Action) || r.builtIn.Has(resource.Content) {
		return nil
	}
	return r.builtIn.Resource
}

func (b *builder) baseOf(r *route, typeName string) *resource.Resource {
	if base := r.baseByPath(); base != nil {
		return base
	}
	return b.bases[typeName]
}

func (b *builder) tableOf(r *route, typeName string) string {
	if base := b.baseOf(r, typeName); base != nil {
		return base.Kind.Table
	}
	return typeName
}

// giveType sets a route's variant. It also creates a variant for each type that is not served, so that a role can name its fields.
func (b *builder) giveType(r *route) {
	main := r.main()
	for _, operation := range r.operations {
		if hasType(operation) && (operation.Type != main.Type || r.shape == unknown || r.shape == protocol) {
			b.variantFor(r, variantKey{name: operation.Type, schema: operation.Response, table: operation.Type, use: forNothing})
		}
	}
	key := variantKey{name: main.Type, schema: main.Response, table: b.tableOf(r, main.Type), base: b.baseOf(r, main.Type)}
	switch r.shape {
	case unknown, protocol:
		return
	case action, download:
		key = r.keyOnOwner(key)
	}
	if r.shape == action && main.Response == nil {
		r.of = r.owner.of
		return
	}
	r.of = b.variantFor(r, key)
	if r.shape != collection && !r.namesRecord() {
		return
	}
	for _, operation := range r.operations {
		r.of.uploads = r.of.uploads || operation.IsUpload
		switch {
		case operation.Body == nil || operation.Body == main.Response || operation.Type != main.Type:
		case operation.Method == http.MethodPost && !slices.Contains(r.of.creates, operation.Body):
			r.of.creates = append(r.of.creates, operation.Body)
		case operation.Method == http.MethodPatch && !slices.Contains(r.of.updates, operation.Body):
			r.of.updates = append(r.of.updates, operation.Body)
		}
	}
}

// keyOnOwner makes the type of an action or a download read its owner's record. The response shows that record's attributes
// only if it has the record's own type. Otherwise a role could read them through a grant on another type.
func (r *route) keyOnOwner(key variantKey) variantKey {
	owner := r.owner.of
	switch {
	case r.shape == download:
		key.use = forDownload
	case key.table != owner.table:
		key.use = forNothing
	case key.schema != owner.schema && r.owner.api == r.api && owner.schema != nil:
		key.use = forResponse
	}
	key.table = owner.table
	key.base = owner.base
	return key
}

func (b *builder) variantFor(r *route, key variantKey) *variant {
	if b.byKey[key] == nil {
		b.byKey[key] = &variant{variantKey: key, first: r}
		b.variants = append(b.variants, b.byKey[key])
		siblings := b.byKey[key].siblingKey()
		b.siblings[siblings] = append(b.siblings[siblings], b.byKey[key])
	}
	return b.byKey[key]
}

func (b *builder) addResources(routes []*route) error {
	anchors := anchorsByTable(routes)
	for _, v := range b.variants {
		declared := resource.Declaration{Name: v.name, Table: v.table, NoInclusion: v.uploads}
		if v.base != nil {
			from := v.base.Declared
			declared.Typed = from.Typed
			declared.Audience = from.Audience
			declared.NoInclusion = declared.NoInclusion || from.NoInclusion
		}
		loaded := &resource.Loaded{Base: v.base, IsView: v.use != forRecords, HasNoSecurityLevels: b.hasNoSecurityLevels(v.first.api)}
		loaded.Constraints = &constraint.Operation{Body: v.schema}
		if v.base == nil && v.use == forRecords {
			loaded.Anchors = v.present(anchors[v.table])
		}
		fields := b.fieldsOf(v, loaded.Anchors)
		if b.budget -= len(fields); b.budget < 0 {
			return errTooManyFields(v.first.place)
		}
		v.resource = b.catalogue.AddResource(declared, fields)
		v.resource.Loaded = loaded
		v.resource.Label = labelOf(v.resource)
		if v.uploads {
			v.resource.File = fileOf(v.base)
		}
	}
	b.hideProtectedLabels()
	return nil
}

func (b *builder) hasNoSecurityLevels(api *definition.API) bool {
	return !api.HasSecurityLevels && !b.AssumePublic
}

// anchorsByTable returns the references that can link a record to its root, for each table whose records may have no parent in
// their path. If any path puts a type under a claim, the type can belong only to claims.
func anchorsByTable(routes []*route) map[string][]resource.Anchor {
	hasOwner := map[string]bool{}
	isUnderClaim := map[string]bool{}
	isMadeWithoutOwner := map[string]bool{}
	for _, r := range routes {
		holdsRecords := r.shape == collection || r.namesRecord()
		switch {
		case r.shape == factory, r.shape == collection && r.owner == nil && r.operation(http.MethodPost) != nil:
			isMadeWithoutOwner[r.of.table] = true
		case holdsRecords && r.owner != nil:
			hasOwner[r.of.table] = true
			isUnderClaim[r.of.table] = isUnderClaim[r.of.table] || r.isBelow(domain.ClaimTable)
		}
	}
	anchors := map[string][]resource.Anchor{}
	for _, r := range routes {
		switch {
		case r.of == nil, hasOwner[r.of.table] && !isMadeWithoutOwner[r.of.table]:
		case isUnderClaim[r.of.table]:
			anchors[r.of.table] = []resource.Anchor{{Field: "claim", Table: domain.ClaimTable}}
		default:
			anchors[r.of.table] = []resource.Anchor{{Field: "policy", Table: domain.PolicyTable}, {Field: "account", Table: domain.AccountTable}}
		}
	}
	return anchors
}

func (r *route) isBelow(table string) bool {
	return r.owner != nil && (r.owner.of.table == table || r.owner.isBelow(table))
}

// present returns the anchors that the variant has as references.
func (v *variant) present(anchors []resource.Anchor) []resource.Anchor {
	properties := v.properties()
	return slices.DeleteFunc(slices.Clone(anchors), func(anchor resource.Anchor) bool {
		isAnchor := func(p property) bool { return p.Name == anchor.Field && p.Shape.Kind == definition.Reference }
		return !slices.ContainsFunc(properties, isAnchor)
	})
}

// setAudiences sets the resource access rules for the loaded types, because a definition does not describe resource access.
func (b *builder) setAudiences() {
	for _, v := range b.variants {
		kind := &v.resource.Kind
		switch {
		case v.base != nil:
		case v.resource.IsRoot():
			kind.Audience = domain.AllInternal
		case b.catalogue.IsBelow(v.resource, domain.ClaimTable):
			kind.Audience = domain.ParentOrInternalRoot
		default:
			kind.Audience = domain.ParentOrInternal
		}
	}
}

// hideProtectedLabels keeps a reference from showing a displayName that a definition protects.
// A reference may find its target through any type on the target's table, including a built-in one.
func (b *builder) hideProtectedLabels() {
	isProtected := map[string]bool{}
	for _, v := range b.variants {
		if label := v.schema.Property("displayName"); label != nil && label.Hides() && v.use == forRecords {
			isProtected[v.table] = true
		}
	}
	for _, r := range b.catalogue.Resources {
		if isProtected[r.Kind.Table] {
			r.Label = nil
		}
	}
}
