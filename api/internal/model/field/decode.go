package field

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// Decoder reads attributes strictly and collects every error.
type Decoder struct {
	// Users is set only when reading a data file. In a data file, read-only attributes may be set, any scalar is accepted as
	// text, and a typekey or reference may be just a code or id.
	Users *domain.Users
	// SkipUnknown moves unknown names from Errors to Skipped.
	SkipUnknown bool
	// File is the text of the body's only Base64 value, if the parser extracted it separately. See parsetree.Limit.
	File []byte

	Errors []parsetree.Error
	// AccessNeutralErrors counts the Errors whose fix could not change an access decision, such as a missing attribute.
	AccessNeutralErrors int
	Skipped             []string
	// Links has every reference to a stored record, at any depth.
	Links []SentLink
	// Declared has a second copy of each built-in value whose members a tenant's definition protects. See Field.Declared.
	Declared Input
	// Warnings has the errors of a data file that do not stop it from loading.
	Warnings []parsetree.Error

	// isTrying is set while a value is being tested against one of several candidate fields.
	isTrying bool
}

// FromFile reports whether the decoder is reading a data file rather than a request.
func (d *Decoder) FromFile() bool { return d.Users != nil }

// Fail records an error. The message is printed after the path, and must not repeat the value.
func (d *Decoder) Fail(node *parsetree.Node, path, format string, args ...any) {
	if len(d.Errors) < parsetree.MaxErrors {
		d.Errors = append(d.Errors, parsetree.Error{Line: node.Line, Path: path, Message: fmt.Sprintf(format, args...)})
	}
}

// Unknown records that the object at path has a member whose name is not in known.
func (d *Decoder) Unknown(member *parsetree.Node, path, kind string, known iter.Seq[string]) {
	if len(d.Errors)+len(d.Skipped) >= parsetree.MaxErrors {
		return
	}
	if path = join(path, safetext.Clip(member.Key, 100)); d.SkipUnknown {
		d.Skipped = append(d.Skipped, path)
	} else {
		d.Fail(member, path, "is not a known %s%s", kind, suggest.DidYouMean(member.Key, known))
	}
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}

// Text reads a string.
func (d *Decoder) Text(node *parsetree.Node, path string) (text string, ok bool) {
	if node.Kind == parsetree.String || d.FromFile() && node.IsScalar() {
		return node.Text, true
	}
	d.Fail(node, path, "must be a string, not %v", node.Kind)
	return "", false
}

// Name reads a string that must not be empty, such as an id.
func (d *Decoder) Name(node *parsetree.Node, path string) string {
	text, isText := d.Text(node, path)
	if isText && text == "" {
		d.Fail(node, path, "must not be empty")
	}
	return text
}

// OptionalText reads a string member. It returns "" if the member is missing or null.
func (d *Decoder) OptionalText(object *parsetree.Node, path, key string) string {
	member := object.Member(key)
	if member == nil || member.Kind == parsetree.Null {
		return ""
	}
	text, _ := d.Text(member, join(path, key))
	return text
}

func (d *Decoder) parsed(kind Comparable, node *parsetree.Node, path string) Value {
	text, ok := d.Text(node, path)
	if !ok {
		return Value{}
	}
	value, err := kind.Parse(text)
	if err != nil && d.FromFile() { // the author of a data file is allowed to see its values
		d.Fail(node, path, "%s %v", safetext.Quote(text), err)
	} else if err != nil {
		d.Fail(node, path, "%v", err)
	}
	return value
}

// Object checks that a node is an object; want describes the object in errors. If keys are given, no other keys are allowed.
func (d *Decoder) Object(node *parsetree.Node, path, want string, keys ...string) bool {
	if node.Kind != parsetree.Map {
		d.Fail(node, path, "must be %s, not %v", want, node.Kind)
		return false
	}
	for _, member := range node.Items {
		if keys != nil && !slices.Contains(keys, member.Key) {
			d.Unknown(member, path, "key of "+want, slices.Values(keys))
		}
	}
	return true
}

// Require returns a member of an object, or records that it is missing.
func (d *Decoder) Require(object *parsetree.Node, path, key string) *parsetree.Node {
	member := object.Member(key)
	if member == nil || member.Kind == parsetree.Null {
		d.Fail(object, join(path, key), "is required")
		return nil
	}
	return member
}

// Attributes reads an object that contains a table's attributes. If create is set, the required attributes must be present.
func (d *Decoder) Attributes(table *Table, object *parsetree.Node, path string, create bool) Input {
	return d.AppendAttributes(make(Input, 0, len(object.Items)), table, object, path, create)
}

// AppendAttributes is like Attributes, but appends to a slice that the caller has already allocated.
func (d *Decoder) AppendAttributes(input Input, table *Table, object *parsetree.Node, path string, create bool) Input {
	if !d.Object(object, path, "an object") {
		return nil
	}
	for _, member := range object.Items {
		switch f := table.member(member.Key); {
		case f == nil:
			d.Unknown(member, path, "attribute of "+table.Name, table.Names())
		case f.Is(ReadOnly) && !d.FromFile():
			d.Fail(member, join(path, f.Name), "is read-only; leave it out")
			d.AccessNeutralErrors++
		default:
			f = d.fieldThatReads(f, member)
			input = append(input, Attribute{f, d.value(f, member, join(path, safetext.Clip(f.Name, 100)), create)})
			if f.Declared != nil && !d.FromFile() {
				d.Declared = append(d.Declared, Attribute{f, keepVerbatimAs(f.Declared, member)})
			}
		}
	}
	for _, f := range table.Fields {
		if create && f.Is(Required) && object.Member(f.Name) == nil {
			d.failMissing(f, object, join(path, f.Name))
		}
		if create && f.Instead != "" && !d.FromFile() {
			d.requireOneOfTwo(f, object, path)
		}
	}
	return input
}

func (d *Decoder) failMissing(f *Field, object *parsetree.Node, path string) {
	if d.FromFile() && f.Is(OptionalInFiles) {
		d.warn(parsetree.Error{Line: object.Line, Path: path, Message: "is required"})
		return
	}
	d.Fail(object, path, "is required")
	d.AccessNeutralErrors++
}

func (d *Decoder) warn(warning parsetree.Error) {
	if len(d.Warnings) < parsetree.MaxErrors {
		d.Warnings = append(d.Warnings, warning)
	}
}

func (d *Decoder) requireOneOfTwo(f *Field, object *parsetree.Node, path string) {
	isSent := func(name string) bool {
		member := object.Member(name)
		return member != nil && member.Kind != parsetree.Null
	}
	switch {
	case isSent(f.Name) && isSent(f.Instead):
		d.Fail(object, join(path, f.Name), "cannot be sent together with %s; send only one of the two", f.Instead)
	case !isSent(f.Name) && !isSent(f.Instead):
		d.Fail(object, join(path, f.Name), "is required, unless %s has the refid of an included entry", f.Instead)
		d.AccessNeutralErrors++
	}
}

// fieldThatReads returns the first field that accepts the value, trying f and then its chain of Otherwise fields. If no field
// accepts it, the result is the first field that is LenientInFiles, or else the last field.
func (d *Decoder) fieldThatReads(f *Field, node *parsetree.Node) *Field {
	if f.Otherwise == nil {
		return f
	}
	var lenient, last *Field
	for ; f != nil; f = f.Otherwise {
		scratch := Decoder{Users: d.Users, isTrying: true}
		if scratch.value(f, node, "", true); len(scratch.Errors) == 0 {
			return f
		}
		if lenient == nil && f.Is(LenientInFiles) {
			lenient = f
		}
		last = f
	}
	return cmp.Or(lenient, last)
}

// Value reads the value of one attribute of an existing record.
func (d *Decoder) Value(f *Field, node *parsetree.Node) Value { return d.value(f, node, f.Name, false) }

// value decodes one value. It returns null if the value has an error.
func (d *Decoder) value(f *Field, node *parsetree.Node, path string, create bool) Value {
	var value Value
	errorsBefore := len(d.Errors)
	linksBefore := len(d.Links)
	switch {
	case node.Kind == parsetree.Null && d.FromFile() && f.Is(OptionalInFiles):
		d.failMissing(f, node, path)
	case f.Is(Required) && (create || !f.Is(Clearable)):
		value = d.present(f.Type, node, path, "is required, and cannot be null or empty")
	case node.Kind != parsetree.Null:
		value = f.Type.Decode(d, node, path)
	case f.Is(NotNull) && !d.FromFile():
		d.Fail(node, path, "cannot be null; give it a value, or leave it out")
	}
	if len(d.Errors) == errorsBefore {
		return value
	}
	if d.FromFile() && f.Is(LenientInFiles) && !d.isTrying && node.Kind != parsetree.Null {
		d.warn(d.Errors[errorsBefore])
		d.Errors = d.Errors[:errorsBefore]
		d.Links = d.Links[:linksBefore]
		return keepMismatched(f, node)
	}
	if !f.valueDecidesAccess() {
		d.AccessNeutralErrors += len(d.Errors) - errorsBefore
	}
	return Value{}
}

// valueDecidesAccess reports whether an access check could allow some values of the field and refuse others.
func (f *Field) valueDecidesAccess() bool {
	switch f.Type.(type) {
	case linking, Nested, List, Map, *Union:
		return true
	}
	isArgumentOrNested := f.Set == nil
	return isArgumentOrNested || f.Needs != nil || f.Declared != nil || f.Is(CreateOnly)
}

// present reads a value that must not be null. It reports ifNull only if the value has no other error.
func (d *Decoder) present(kind Type, node *parsetree.Node, path, ifNull string) Value {
	var value Value
	errorsBefore := len(d.Errors)
	if node.Kind != parsetree.Null {
		value = kind.Decode(d, node, path)
	}
	if !value.Valid && len(d.Errors) == errorsBefore {
		d.Fail(node, path, "%s", ifNull)
	}
	return value
}
