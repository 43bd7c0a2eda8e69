package field

import (
	"cmp"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

const referenceShape = `an object such as {"id":"..."}`

// Reference is a Type whose values name something that is no attribute's to check: a user, a contact
// outside the store, or the record's own parent. It is kept as it is sent.
type Reference string

// Decode implements Type. A file may give the id alone.
func (r Reference) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	var value Value
	id := node
	if !d.FromFile() || !node.IsScalar() {
		if !d.Object(node, path, referenceShape, "id", "displayName", "type", "uri") {
			return value
		}
		value.Label = d.OptionalText(node, path, "displayName")
		if id = d.Require(node, path, "id"); id == nil {
			return value
		}
		path += ".id"
	}
	value.Text = d.Name(id, path)
	value.Valid = value.Text != ""
	if r == "User" && value.Valid { // only a file can set one: the API's are read-only
		user := d.Users.Find(value.Text)
		if user == nil {
			d.Fail(id, path, "names nobody: %s", suggest.Unknown("user", value.Text, d.Users.Names()))
		}
		return UserValue(user)
	}
	return value
}

// Append implements Type.
func (r Reference) Append(out []byte, value Value) []byte {
	return appendReference(out, cmp.Or(value.Label, value.Text), value.Text, string(r))
}

func appendReference(out []byte, displayName, id, typeName string) []byte {
	out = append(out, '{')
	if displayName != "" {
		out = append(out, `"displayName":`...)
		out = AppendString(out, displayName)
		out = append(out, ',')
	}
	out = append(out, `"id":`...)
	out = AppendString(out, id)
	if typeName != "" {
		out = append(out, `,"type":`...)
		out = AppendString(out, typeName)
	}
	return append(out, '}')
}

// Parse implements Comparable: references compare by id.
func (Reference) Parse(text string) (Value, error) { return String{}.Parse(text) }

// Kind implements Type.
func (Reference) Kind() Kind { return ReferenceKind }

// Schema implements Type.
func (Reference) Schema() Schema {
	return Object(stringsNamed("id", "displayName", "type", "uri"), "id")
}

// Link is a Type whose values refer to a stored record.
type Link struct {
	// To is the record's type. Without it, each value names its own.
	To string
}

// Target is the record that a Link's value refers to. It changes only until its record is stored.
type Target struct {
	// Ref has the id that was sent. Its Table, and the id behind a RefID, are filled in before the write.
	domain.Ref
	Type  string
	RefID string
}

// LinkValue returns a reference to a stored record of a type whose table has its name. An empty id gives null.
func LinkValue(typeName, id string) Value {
	return LinkTo(typeName, domain.Ref{Table: typeName, ID: id})
}

// LinkTo is LinkValue for a type of any table.
func LinkTo(typeName string, record domain.Ref) Value {
	if record.ID == "" {
		return Value{}
	}
	return Value{Valid: true, Text: record.ID, Target: &Target{Ref: record, Type: typeName}}
}

// SentLink is a Target that has yet to be checked, and where it was sent.
type SentLink struct {
	*Target
	Path string
	Line int
}

// Decode implements Type. A file may give the id alone.
func (l Link) Decode(d *Decoder, node *parsetree.Node, path string) Value {
	errorsBefore := len(d.Errors)
	target := &Target{Type: l.To}
	if d.FromFile() && node.IsScalar() && l.To != "" {
		target.ID = d.Name(node, path)
	} else if d.Object(node, path, l.shape(), "id", "refid", "displayName", "type", "uri") {
		l.readTarget(d, node, path, target)
	}
	if len(d.Errors) > errorsBefore {
		return Value{}
	}
	d.Links = append(d.Links, SentLink{Target: target, Path: path, Line: node.Line})
	return Value{Valid: true, Target: target}
}

// linking is Link, and every Type that embeds it.
type linking interface{ shape() string }

func (l Link) shape() string {
	if l.To == "" {
		return `an object such as {"id":"...","type":"Claim"}`
	}
	return referenceShape
}

func (l Link) readTarget(d *Decoder, node *parsetree.Node, path string, target *Target) {
	target.ID = d.OptionalText(node, path, "id")
	target.RefID = d.OptionalText(node, path, "refid")
	if l.To == "" {
		target.Type = d.OptionalText(node, path, "type")
	}
	switch {
	case target.ID == "" && target.RefID == "":
		d.Fail(node, path, "needs an id, or the refid of an included entry")
	case target.ID != "" && target.RefID != "":
		d.Fail(node, path, "has both an id and a refid; give one")
	case target.Type == "" && target.RefID == "":
		d.Fail(node, path+".type", "is required beside an id")
	}
}

// Append implements Type. The value has a Label only if the caller reaches its target.
func (l Link) Append(out []byte, value Value) []byte {
	if value.Target == nil { // another type on the same table has kept it as it was sent
		return appendReference(out, "", value.Text, l.To)
	}
	return appendReference(out, value.Label, value.Target.ID, value.Target.Type)
}

// Parse implements Comparable: links compare by id.
func (Link) Parse(text string) (Value, error) { return String{}.Parse(text) }

// Kind implements Type.
func (Link) Kind() Kind { return ReferenceKind }

// Schema implements Type.
func (l Link) Schema() Schema {
	schema := Object(stringsNamed("id", "refid", "displayName", "type", "uri"))
	schema.Description = "A record, by its id and type, or by the refid of an included entry."
	if l.To != "" {
		schema.Description = "A " + l.To + ", by its id, or by the refid of an included entry."
	}
	return schema
}

// References returns the stored records that the values refer to.
func (in Input) References() []domain.Ref {
	var targets []domain.Ref
	for attribute := range in.AtAnyDepth() {
		if target := attribute.Value.Target; target != nil {
			targets = append(targets, target.Ref)
		}
	}
	return targets
}
