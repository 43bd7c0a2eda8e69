package field

import (
	"cmp"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

const referenceShape = `an object such as {"id":"..."}`

// Reference is a Type whose values refer to something that is not checked like a Link: a user, a contact outside the store, or
// the record's own parent. The value is stored as it was sent.
type Reference string

// Decode implements Type. A data file may contain just the id.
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
	if r == "User" && value.Valid { // only a data file can set a user; in the API, user fields are read-only
		user := d.Users.Find(value.Text)
		if user == nil {
			d.Fail(id, path, "refers to an unknown user: %s", suggest.Unknown("user", value.Text, d.Users.Names()))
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
	// To is the type of the target record. If it is empty, each value states its own type.
	To string
}

// Target is the record that a Link's value refers to. It must not change after the record that contains it is stored.
type Target struct {
	// Ref has the id that was sent. Its Table, and the id that a RefID resolves to, are filled in before the write.
	domain.Ref
	Type  string
	RefID string
}

// LinkValue returns a reference to a stored record whose table has the same name as its type. It returns null for an empty id.
func LinkValue(typeName, id string) Value {
	return LinkTo(typeName, domain.Ref{Table: typeName, ID: id})
}

// LinkTo is like LinkValue, for a type whose table may have any name.
func LinkTo(typeName string, record domain.Ref) Value {
	if record.ID == "" {
		return Value{}
	}
	return Value{Valid: true, Text: record.ID, Target: &Target{Ref: record, Type: typeName}}
}

// SentLink is a Target that has not been checked yet, together with its position in the input.
type SentLink struct {
	*Target
	Path string
	Line int
}

// Decode implements Type. A data file may contain just the id.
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

// linking is implemented by Link and by every Type that embeds Link.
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
		d.Fail(node, path, "has both an id and a refid; send only one of the two")
	case target.Type == "" && target.RefID == "":
		d.Fail(node, path+".type", "is required when the reference has an id")
	}
}

// Append implements Type. The value has a Label only if the caller can access its target.
func (l Link) Append(out []byte, value Value) []byte {
	if value.Target == nil { // another type on the same table stored it as it was sent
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
	schema.Description = "A reference to a record, by its id and type, or by the refid of an included entry."
	if l.To != "" {
		schema.Description = "A reference to a record of type " + l.To + ", by its id, or by the refid of an included entry."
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
