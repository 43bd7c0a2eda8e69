package generate

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// reference returns nil if there is no record to refer to.
func (v *values) reference(s slot) *parsetree.Node {
	switch kind := s.kind.(type) {
	case field.Reference:
		return v.outsideReference(string(kind))
	case field.Link:
		return v.link(kind.To, s)
	case field.AnyReference:
		return v.loadedReference(kind, s)
	}
	return v.link("AccountContact", s) // an account's holder, whose type is private to package builtin
}

// loadedReference returns a reference that has only the members that the definition declares, including all required members.
func (v *values) loadedReference(kind field.AnyReference, s slot) *parsetree.Node {
	reference := v.link(kind.To, s)
	if reference == nil || kind.Members.Field("id") == nil {
		return nil
	}
	isUndeclared := func(member *parsetree.Node) bool { return kind.Members.Field(member.Key) == nil }
	reference.Items = slices.DeleteFunc(reference.Items, isUndeclared)
	for _, f := range kind.Members.Fields {
		if !f.Is(field.Required) || reference.Member(f.Name) != nil {
			continue
		}
		value := v.value(slot{name: f.Name, holder: s.name, kind: f.Type, isRequired: true, depth: s.depth + 1})
		if value == nil {
			return nil
		}
		reference.Items = append(reference.Items, named(f.Name, value))
	}
	if kind.To != "" && !kind.IsStored(kind.To) && kind.Members.Field("type") != nil && reference.Member("type") == nil {
		reference.Items = append(reference.Items, named("type", v.text(kind.To)))
	}
	return reference
}

// describeTarget corrects an object that has the members of a reference, such as a product, but is not marked as one.
func (v *values) describeTarget(object *parsetree.Node, members *field.Table, s slot) {
	const mostMembers = 5 // id, displayName, type, uri and refid
	looksLikeReference := members.Field("id") != nil && members.Field("displayName") != nil && len(members.Fields) <= mostMembers
	if !looksLikeReference || s.property == nil || s.name == "" {
		return
	}
	typeName := cmp.Or(s.property.Target, strings.ToUpper(s.name[:1])+strings.TrimSuffix(s.name[1:], "_Ext"))
	for name, text := range map[string]string{"type": typeName, "displayName": v.nameFor(typeName)} {
		member := object.Member(name)
		if member != nil && member.Kind == parsetree.String && v.obeysLimits(slot{property: s.property.Shape.Property(name)}, v.text(text)) {
			member.Text = text
		}
	}
}

// nameFor returns a display name that fits a type, such as "Cedar product".
func (v *values) nameFor(typeName string) string {
	switch lower := strings.ToLower(typeName); {
	case containsAny(lower, "organization", "company", "agency", "vendor"):
		return v.pick(lastNames) + " " + v.pick(trades)
	case typeName == "" || containsAny(lower, "contact", "person", "user", "insured", "driver", "holder"):
		return v.newPerson().fullName()
	}
	return v.pick(streets) + " " + strings.ToLower(wordStart.ReplaceAllString(typeName, "$1 $2"))
}

var wordStart = regexp.MustCompile(`([a-z])([A-Z])`)

func (v *values) link(typeName string, s slot) *parsetree.Node {
	if typeName == "" { // the reference can point to any type
		root := v.record.root()
		typeName = root.of.endpoint.Resource.Name
		if root.of.isSingleton() || v.Catalogue.ResolveTarget(&field.Target{Type: typeName}) != nil ||
			s.name != "relatedTo" && !s.isRequired {
			return nil
		}
		return v.object(named("id", v.text(root.id)), named("type", v.text(typeName)))
	}
	if to := v.Catalogue.Resource(typeName); to != nil && typeName != "User" && typeName != "ProducerCode" {
		if id := v.targetID(to, s); id != "" {
			return v.object(named("id", v.text(id)))
		}
		if v.Catalogue.IsStored(typeName) || !s.isRequired {
			return nil
		}
	}
	return v.outsideReference(typeName)
}

// targetID prefers a parent, then a record under the same root, and then another root.
func (v *values) targetID(to *resource.Resource, s slot) string {
	table := to.Kind.Table
	root := v.record.root()
	for above := v.record; above != root; {
		if above = above.parent; above.of.table == table && !above.of.isSingleton() {
			return above.id
		}
	}
	if ids := root.appendIDs(nil, table, v.record); len(ids) > 0 {
		return v.pick(ids)
	}
	if table == v.record.of.table {
		if s.isRequired {
			return v.record.id
		}
		return ""
	}
	if !to.IsRoot() && s.isRequired && root.of.table != domain.ClaimTable && root.of.table != domain.AccountTable {
		return v.idBelowAccount(table)
	}
	return v.otherRootID(to)
}

// idBelowAccount returns a record of the account that the current record belongs with, such as one of its contacts.
func (v *values) idBelowAccount(table string) string {
	account := v.rootOfFamily(v.record, domain.AccountTable)
	if account == nil {
		return ""
	}
	if account.children == nil {
		v.grow(account)
	}
	return v.pick(account.appendIDs(nil, table, nil))
}

func (v *values) otherRootID(to *resource.Resource) string {
	table := to.Kind.Table
	own := v.record.family
	roots := rootOfTable(v.roots, table)
	switch {
	case roots == nil || !to.IsRoot():
		return ""
	case own.rootIDs[table] != "":
		return own.rootIDs[table]
	case v.count > 0 && !roots.isDropped && (own.index >= 0 || !resource.IsRoot(table)):
		return v.rootKey(table, max(own.index, 0)).id()
	case len(v.existing.roots[table]) > 0 && !resource.IsRoot(table):
		return v.existing.roots[table][0].id
	}
	return ""
}

// outsideReference returns a reference to something that the server does not store as a record, such as a user.
func (v *values) outsideReference(typeName string) *parsetree.Node {
	switch typeName {
	case "User":
		user := v.Users.Named(v.pick(v.Usernames))
		if user == nil {
			return nil
		}
		return v.object(named("id", v.text(user.ID)))
	case "ProducerCode":
		return v.object(named("id", v.text(v.producerCode())))
	}
	return v.object(named("id", v.text("ext:"+v.digits(8))), named("displayName", v.text(v.nameFor(typeName))))
}

// producerCode is the same for an account and its policy.
func (v *values) producerCode() string {
	return "GEN-" + strconv.Itoa(1+max(v.record.family.index, 0)%10)
}

// isAnchor reports whether a field is a reference through which the record gets its root.
func (r *record) isAnchor(name string) bool {
	loaded := r.of.endpoint.Resource.Loaded
	return loaded != nil && slices.ContainsFunc(loaded.Anchors, func(anchor resource.Anchor) bool { return anchor.Field == name })
}
